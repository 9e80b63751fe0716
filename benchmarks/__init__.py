"""Speed and memory, each beside a baseline measured in the same run. Run `make bench` on an idle machine."""
