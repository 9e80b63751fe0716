"""A job that the machine has no room for is refused at once, with a size that fits."""

import json
import re
import sys

import pytest

import mse
from mse.analysis.sweeps import memory_needs
from mse.analysis.sweeps.plan import CheckedSweep
from mse.core import memory
from mse.inputs.sweep import load_sweep
from tests.capped import printed_by

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the caps")

SWEEP = {"format": 1, "job": "grid", "scenarios": ["mauritania"], "policies": "mauritania-sizes"}
TOO_LARGE = {
    "grid('mauritania', 'mauritania-sizes', draws=694_444)": "--draws 694444",
    "grid('mauritania', 'mauritania-sizes', draws=50_000, segments=True)": "--draws 50000",
    "grid('mauritania', 'mauritania-sizes', draws=80_000, also=['mauritania'] * 5)": "--draws 80000",
    "run('mauritania', 'mauritania-fixed', replicates=1_000_000, years=5)": "--replicates 1000000",
    "run('mauritania', 'mauritania-fixed', replicates=15_000, segments=True)": "--replicates 15000",
    "run('morocco', 'morocco-sharing', replicates=800, vessels=True)": "--replicates 800",
    "tune('morocco', policy='fixed quota', replicates=50_000)": "--replicates 50000",
    "advise('mauritania', draws=600_000)": "--draws 600000",
    "advise('mauritania', replicates=40_000)": "--replicates 40000",
    "sensitivity('mauritania', 'mauritania-sizes', samples=2**21)": "--samples 2097152",
    "study('robert-2010', seasons=1_000_000)": "--seasons 1000000",
    f"sweep({SWEEP | {'draws': 600_000}})": "draws = 600000",
    f"sweep({SWEEP | {'job': 'run', 'replicates': 200_000}})": "replicates = 200000",
    f"sweep({SWEEP | {'samples': 900_000, 'sample': {'stock.natural_mortality': [0.1, 0.2]}}})": "cells = 900000",
}
REFUSALS = """
import json, mse
refusals = {}
for call in sys.argv[1:]:
    try:
        eval("mse." + call)
    except (mse.InputError, MemoryError) as error:
        refusals[call] = str(error)
print(json.dumps(refusals))
"""


@pytest.fixture(scope="module")
def refusals():
    return json.loads(printed_by(REFUSALS, *TOO_LARGE, most_bytes=2_000_000_000))


@pytest.mark.parametrize("call", TOO_LARGE)
def test_under_a_cap_of_2_gb_each_large_job_is_refused(refusals, call):
    name = TOO_LARGE[call].rpartition(" ")[0]
    assert re.search(rf"{TOO_LARGE[call]} needs about .* is free. Use {name} \d+ or fewer", refusals[call])


def test_the_sampler_refuses_before_it_compiles(monkeypatch):
    from mse.assessment.mcmc import SamplerSettings, sample_density

    monkeypatch.setattr(memory, "free_bytes", lambda: 1e8)
    with pytest.raises(mse.InputError, match=r"--draws 1000000 needs about .* Fewer --chains"):
        sample_density(lambda x, _: (-x @ x, x), 0.0, [[0.0]] * 4, SamplerSettings(draws=1_000_000))


@pytest.mark.slow
def test_a_fit_with_too_many_draws_is_refused():
    call = "fit('depletion', 'data/examples/depletion.csv', chains=64, draws=1_000_000)"
    assert "--draws 1000000 needs about" in printed_by(REFUSALS, call)


def test_reference_points_of_too_many_age_classes_are_refused(monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: 100e6)
    with pytest.raises(mse.InputError, match=r"growth_groups 51 needs about .* Use stock.growth_groups \d+"):
        mse.reference("mauritania", settings={"stock.weight_cv": 0.3, "stock.growth_groups": 51})


@pytest.mark.slow
@pytest.mark.parametrize(
    "job, option",
    [("grid mauritania mauritania-sizes", "draws"), ("run mauritania mauritania-fixed", "replicates")],
)
def test_the_size_that_is_offered_runs_under_the_same_cap(job, option, tmp_path):
    code = f"""
import re, mse
name, *files = {job!r}.split()
try:
    getattr(mse, name)(*files, {option}=300_000 if name == "grid" else 150_000, threads=1)
except mse.InputError as error:
    offered = int(re.findall(r"(\\d+) or fewer", str(error))[0])
getattr(mse, name)(*files, {option}=offered, threads=1, out=sys.argv[1])
print(offered)
"""
    assert int(printed_by(code, tmp_path, most_bytes=2_200_000_000)) > 1000


def test_a_cap_on_address_space_counts():
    code = """
import psutil, resource
from mse.core.memory import free_bytes
cap = psutil.Process().memory_info().vms + 100_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
print(free_bytes())
"""
    assert 90e6 < float(printed_by(code)) <= 100e6


def test_charts_that_would_abort_under_a_cap_on_address_space_are_refused_first(tmp_path):
    code = "import resource\nresource.setrlimit(resource.RLIMIT_AS, (8 * 10**9,) * 2)\n" + REFUSALS
    call = f"grid('mauritania', out={str(tmp_path / 'out')!r}, progress=sys.exit)"
    assert "Limit memory with `ulimit -d`" in printed_by(code, call, MSE_CACHE_DIR=tmp_path / "cache")


@pytest.mark.parametrize(
    "own, files",
    [
        (
            "0::/batch/job",
            {
                "batch/job/memory.max": "max",
                "batch/job/memory.current": "1",
                "batch/memory.max": "9000",
                "batch/memory.current": "5000",
                "batch/memory.stat": "anon 4000\nactive_file 400\ninactive_file 600",
            },
        ),
        (
            "5:cpu:/\n4:memory:/docker/not-seen-from-inside",
            {
                "memory/memory.limit_in_bytes": "9000",
                "memory/memory.usage_in_bytes": "5000",
                "memory/memory.stat": "total_inactive_file 1000",
            },
        ),
    ],
)
def test_a_containers_limit_counts_but_its_cached_files_do_not(tmp_path, monkeypatch, own, files):
    for name, text in (files | {"own": own}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n", encoding="ascii")
    monkeypatch.setattr(memory, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    assert memory.free_bytes() == 9000 - 5000 + 1000


def test_a_job_that_just_fits_is_not_refused(monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: 1e9)
    memory.require_memory("here", "--draws", 1000, lambda draws: 1e6 * draws)
    with pytest.raises(mse.InputError, match=r"Use --draws \d+ or fewer"):
        memory.require_memory("here", "--draws", 1001, lambda draws: 1e6 * draws)
    with pytest.raises(mse.InputError, match="Lowering it is not enough"):
        memory.require_memory("here", "--draws", 10, lambda draws: 2e9 + draws)


@pytest.mark.parametrize("draws, processes", [(20, 8), (100_000, 2)])
def test_a_sweep_takes_fewer_workers_when_memory_is_short(monkeypatch, draws, processes):
    """Measured, a worker takes 0.4 GB, and 1.0 GB more with 100,000 draws."""
    for module, name in [(memory_needs, "shared_free_bytes"), (memory, "free_bytes")]:
        monkeypatch.setattr(module, name, lambda: 3.5e9)
    loaded = load_sweep(SWEEP | {"draws": draws})
    assert CheckedSweep.of(*loaded, seed=1, settings=None, processes=8).processes == processes


def test_a_clusters_cells_are_not_held_to_this_machines_memory(monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: 1e9)
    loaded = load_sweep(SWEEP | {"draws": 600_000})
    CheckedSweep.of(*loaded, seed=1, settings=None, processes=1, computed_here=False)


def test_memory_that_runs_out_all_the_same_ends_in_a_message(command, monkeypatch):
    monkeypatch.setattr("mse.api.fit.run_fit", lambda *_, **__: bytearray(2**62))
    status, _, error = command("fit", "leslie", "data/examples/leslie.csv")
    assert status == 2 and error.startswith("Error: the machine ran out of memory")
