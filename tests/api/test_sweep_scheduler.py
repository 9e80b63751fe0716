"""A Dask scheduler that has no workers, or that is lost."""

import pytest
from distributed import LocalCluster

import mse
from mse.analysis.sweeps import workers

SWEEP = {
    "format": 1,
    "job": "grid",
    "scenarios": ["mauritania"],
    "policies": "mauritania-sizes",
    "draws": 20,
    "vary": {"stock.natural_mortality": [0.05 + step / 100 for step in range(12)]},
}


@pytest.fixture
def cluster():
    """On the loopback address, with no workers yet. They would be threads of this process."""
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "scheduler_port": 0}
    with LocalCluster(n_workers=0, threads_per_worker=1, processes=False, **options) as cluster:
        yield cluster


def test_without_workers_it_says_so_and_gives_up_in_the_end(cluster, monkeypatch, caplog):
    monkeypatch.setattr(workers, "_WAIT_FOR_WORKERS_SECONDS", 0.1)
    with pytest.raises(mse.InputError, match=f"no workers.*dask worker {cluster.scheduler_address}"):
        mse.sweep(SWEEP, scheduler=cluster.scheduler_address)
    assert caplog.text.count("The scheduler has no workers. Waiting") == 1


def test_a_worker_that_comes_late_is_used(cluster, monkeypatch):
    monkeypatch.setattr(workers._log, "warning", lambda _: cluster.scale(1))
    assert mse.sweep(SWEEP, scheduler=cluster.scheduler_address).equals(mse.sweep(SWEEP, threads=1))


def test_a_lost_scheduler_is_named_and_finished_cells_are_kept(cluster, tmp_path):
    cluster.scale(1)
    address = cluster.scheduler_address

    def stop(done, total):
        if done == 2:
            cluster.close()

    with pytest.raises(
        mse.InputError, match=f"--scheduler {address}: the connection to the scheduler was lost"
    ):
        mse.sweep(SWEEP, scheduler=address, out=tmp_path, progress=stop)
    resumed = mse.sweep(SWEEP, out=tmp_path, threads=1).facts
    assert resumed["computed"] <= 10 and resumed["failed"] == 0
