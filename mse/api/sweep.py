"""``mse sweep``: many variants of a job, each done once."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from mse.analysis.sweeps.plan import CheckedSweep, SweepPlan, plan_of
from mse.analysis.sweeps.result import sweep_result
from mse.analysis.sweeps.store import CellStore, check_folder, opened
from mse.analysis.sweeps.workers import connected
from mse.analysis.unused.sweep import unused_in_sweep
from mse.api.limits import with_max_effort
from mse.core import defaults
from mse.core.result import Result
from mse.core.threads import Progress, no_progress, thread_count
from mse.inputs.load import PoliciesLike, ScenarioLike, Settings
from mse.inputs.sweep import Sweep, load_sweep
from mse.reporting.folder import write_files
from mse.reporting.report import check_charts

SweepLike = str | Path | Mapping[str, object]


def sweep(
    file: SweepLike,
    *,
    scenario: ScenarioLike | None = None,
    policies: PoliciesLike | None = None,
    objective: str | None = None,
    scheduler: str | None = None,
    max_effort: float | None = None,
    seed: int = defaults.SEED,
    settings: Settings | None = None,
    threads: int | None = None,
    out: str | Path | None = None,
    force: bool = False,
    progress: Progress = no_progress,
) -> Result:
    """Run :func:`mse.grid` or :func:`mse.run` over many scenarios and settings, and find the robust policy.

    A cell is one scenario with one combination of settings. Every cell is checked before any is computed. One that
    then fails does not stop the others.

    Parameters
    ----------
    file : str, Path or mapping
        The sweep: a shipped name, a TOML file, or a mapping laid out like the file.
    scenario : str, Path, mapping or Scenario, optional
        The one scenario to sweep, in place of the file's.
    policies : str, Path, mapping or PolicySet, optional
        The policy set for every scenario, in place of the file's or the scenarios' own.
    objective : str, optional
        The metric to rank by, in place of the file's, such as ``npv`` or ``catch_change``, each in its own
        direction; ``max:`` or ``min:`` before it sets the direction. Default: value, or profit with costs.
    scheduler : str, optional
        The address of a Dask scheduler whose workers are to compute the cells. Default: this machine.
    max_effort : float, optional
        The most effort in a year that a recommendation may use, as a multiple of the reference's; see
        :func:`mse.run`.
    seed : int, default 1
        Every cell uses this seed, so that cells differ in their settings alone.
    settings : mapping, optional
        Values to replace in every scenario, by dotted key: ``{"stock.natural_mortality": 0.15}``.
    threads : int, optional
        Processes on this machine. Default: one for each core. It never changes the result.
    out : str or Path, optional
        A folder that keeps each finished cell, and then the result. Running again computes only the cells that
        it lacks. Default: nothing is kept.
    force : bool, default False
        Compute the finished cells in ``out`` again.
    progress : callable, optional
        Called with the cells computed so far, and the number to compute.

    Returns
    -------
    Result
        The summary of each cell's job, after a column ``scenario`` and one for each key that was varied.

        ``tables["cells"]``
            A row for each cell, with its ``best`` policy within the limit, and its ``error`` if it failed.
        ``tables["cases"]``
            With ``[cases]``: each policy's ``risk`` in each, whether it ``fails``, and its ``relative_yield``.
        ``tables["robustness"]``
            A row for each policy, least regret first; see :func:`mse.analysis.metrics.robustness.robustness`.
            ``max_regret_amount`` and ``mean_regret_amount`` are in money, or the metric's own unit. They are
            empty if a scale is arbitrary, or the currencies differ.
        ``tables["choices"]``
            A row for each policy, with its mean ``gain`` and ``chance`` over the cells; its ``worst_gain``,
            ``effort``, ``spawners`` and ``risk`` in any; and the conditions for a recommendation that it ``fails``.
        ``facts``
            ``recommended`` names the policy that meets every limit and loses in no cell, or is None, and
            ``least_regret`` the leader on ``ranked_by``. Then come the number of ``cells``, how many were
            ``computed`` now and how many ``failed``, and the ``cell_seconds`` that computing took.

    Raises
    ------
    InputError
        If the sweep or any cell is not valid, ``out`` holds other work or is in use, or no scheduler answers.

    Examples
    --------
    >>> import mse
    >>> file = {
    ...     "format": 1,
    ...     "job": "grid",
    ...     "scenarios": ["mauritania"],
    ...     "policies": "mauritania-sizes",
    ...     "draws": 50,
    ...     "vary": {"stock.natural_mortality": [0.05, 0.1, 0.2]},
    ... }
    >>> mse.sweep(file, threads=1).facts["cells"]
    3
    """
    checked = _checked(
        load_sweep(file, objective, scenario, policies),
        seed,
        with_max_effort(settings, max_effort),
        threads,
        computed_here=scheduler is None,
    )
    if out is not None:
        check_charts()
    with connected(scheduler) as client, opened(out) as store:
        result = sweep_result(checked, store, client=client, force=force, progress=progress)
        idle_threads = scheduler is not None and threads is not None
        result.add_notes(unused_in_sweep(checked, result.note_data, idle_threads=idle_threads))
        if out is not None:
            store.publish(partial(write_files, result))
    return result


def plan_sweep(
    file: SweepLike,
    *,
    scenario: ScenarioLike | None = None,
    policies: PoliciesLike | None = None,
    objective: str | None = None,
    seed: int = defaults.SEED,
    settings: Settings | None = None,
    threads: int | None = None,
    out: str | Path | None = None,
) -> SweepPlan:
    """``mse sweep --dry-run``: check every cell, and time one of each scenario. Nothing is written."""
    checked = _checked(load_sweep(file, objective, scenario, policies), seed, settings, threads)
    if out is None:
        return plan_of(checked, None)
    check_folder(Path(out))
    return plan_of(checked, CellStore(Path(out)))


def _checked(
    loaded: tuple[Sweep, str],
    seed: int,
    settings: Settings | None,
    threads: int | None,
    computed_here: bool = True,
) -> CheckedSweep:
    spec, source = loaded
    return CheckedSweep.of(
        spec,
        source,
        seed=seed,
        settings=settings,
        processes=thread_count(threads),
        computed_here=computed_here,
    )
