"""What a sweep adds to its cells' own time, on one core and two, and its memory as it grows."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import tomlkit

from benchmarks.measure import Row, mse_command


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:

        def swept(cells: int, draws: int, threads: int) -> tuple[float, float, float]:
            path, out = Path(folder, "sweep.toml"), Path(folder, f"{cells}-{draws}-{threads}")
            sweep = {
                "format": 1,
                "job": "grid",
                "scenarios": ["mauritania"],
                "policies": "mauritania-sizes",
                "draws": draws,
            }
            sample = {"samples": cells, "sample": {"stock.natural_mortality": [0.0, 0.2]}}
            path.write_text(tomlkit.dumps(sweep | sample), encoding="utf-8")
            seconds, peak_gb = mse_command("sweep", path, "--out", out, "--threads", threads, "--quiet")
            return (
                seconds,
                peak_gb,
                json.loads((out / "run.json").read_text(encoding="utf-8"))["facts"]["cell_seconds"],
            )

        draws = round(2000 * 0.1 / (swept(40, 2000, 1)[2] - 0.5) * 40)  # less the kernels' loading
        (one, _, own), (two, _, _) = swept(1000, draws, 1), swept(1000, draws, 2)
        yield Row(
            f"1,000 cells of {own / 1000:.2f} s, one core",
            f"{one:.0f} s, {one / own:.2f}× their own time",
            "1.2×",
            one / own <= 1.2,
        )
        yield Row("Two cores", f"{two:.0f} s, {one / two:.2f}× as fast", "1.7×", one / two >= 1.7)
        few, many = (swept(cells, 5, 2)[1] for cells in (500, 5000))
        yield Row("Memory at 500 and at 5,000 cells", f"{few:.2f} and {many:.2f} GB", "flat")
