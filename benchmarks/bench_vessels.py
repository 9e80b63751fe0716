"""Vessels as agents: one policy, and its growth with the fleet."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Row, mse_command

POLICY = """format = 1
reference = "transferable"
[[policy]]
name = "transferable"
min_weight_g = 400
closed_months = [9, 10]
sharing = "transferable"
rule = { kind = "constant_catch", catch_t = 40000 }
"""


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "one.toml")
        path.write_text(POLICY, encoding="utf-8")

        def timed(vessels: int, replicates: int) -> tuple[float, float]:
            sizes = [
                f"--set=fleet.segments.{name}.vessels={vessels // 3}"
                for name in ("offshore", "coastal", "artisanal")
            ]
            more = ["--years=20", f"--replicates={replicates}", "--set=fleet.exit_rate=0", "--quiet"]
            return mse_command("run", "morocco", path, "--vessels", *sizes, *more)

        seconds, peak_gb = timed(300, 50)
        yield Row(
            "300 vessels × 20 years × 50 replicates",
            f"{seconds:.0f} s, {peak_gb:.2f} GB",
            "60 s, 1 GB",
            seconds < 60 and peak_gb < 1,
        )
        yield Row(
            "Ten times the vessels, a tenth of the replicates",
            f"{timed(3000, 5)[0] / seconds:.1f}× the time",
            "about 1×",
        )
