"""`python -m benchmarks [NAME ...]` prints the table that docs/performance.md holds."""

import pkgutil
import sys
from importlib import import_module

import benchmarks

if __name__ == "__main__":
    found = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
    names = sys.argv[1:] or [name.removeprefix("bench_") for name in found if name.startswith("bench_")]
    print("| Benchmark | What | Measured | Target |\n|---|---|---|---|")
    for name in names:
        for row in import_module(f"benchmarks.bench_{name}").rows():
            target = row.target + {True: "", False: " (missed)", None: ""}[row.met]
            print(f"| `{name}` | {row.what} | {row.measured} | {target} |", flush=True)
