"""The parts of ``mse sweep``: its cells, where they are kept, and who computes them."""
