"""Each main command from the prompt: the first time, and once its kernels are compiled."""

import os
import tempfile
from collections.abc import Iterator

from benchmarks.measure import Row, from_the_prompt, mse_command

COMMANDS = (
    "grid mauritania",
    "run asturias",
    "reference asturias",
    "fit leslie data/examples/leslie.csv",
    "sensitivity mauritania mauritania-sizes",
)


def rows() -> Iterator[Row]:
    libraries = min(from_the_prompt("-c", "import pandas, numba, scipy.special, altair")[0] for _ in range(3))
    yield Row("Importing pandas, Numba, SciPy and Altair alone", f"{libraries:.1f} s")
    seconds = min(mse_command("--help")[0] for _ in range(3))
    yield Row("`mse --help`", f"{seconds:.2f} s", "1 s", seconds < 1)
    for command in COMMANDS:
        with tempfile.TemporaryDirectory() as cache:
            environment = os.environ | {"MSE_CACHE_DIR": cache}
            cold, *warm = (mse_command(*command.split(), "--quiet", env=environment)[0] for _ in range(3))
        measured = f"{cold:.0f} s cold; {min(warm):.1f} s warm, {min(warm) / libraries:.1f}× those imports"
        target = ("about 2 s warm", min(warm) < 2.5) if command == COMMANDS[0] else ("", None)
        yield Row(f"`mse {command}`", measured, *target)
