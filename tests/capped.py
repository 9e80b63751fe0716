"""Run Python in a process of its own, under a cap on memory and time."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
_CAP = """
import sys
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_DATA, ({0}, {0}))
"""


def run_capped(code, *arguments, most_bytes=3_000_000_000, path=(), cwd=ROOT, **variables):
    """The finished process. ``path`` comes before the checkout, and ``variables`` are added to the environment."""
    clean = {name: value for name, value in os.environ.items() if not name.startswith(("JAX_", "XLA_"))}
    clean |= {"PYTHONPATH": os.pathsep.join(map(str, [*path, ROOT])), "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run(
        [sys.executable, "-c", _CAP.format(most_bytes) + code, *map(str, arguments)],
        cwd=cwd,
        env=clean | {name: str(value) for name, value in variables.items()},
        capture_output=True,
        text=True,
        timeout=600,
    )


def printed_by(code, *arguments, **options):
    """What it prints. It must end well, and say nothing on standard error."""
    done = run_capped(code, *arguments, **options)
    assert (done.returncode, done.stderr) == (0, ""), done.stderr
    return done.stdout.strip()
