"""``mse tune``: the best settings of a management procedure within a limit."""

from collections.abc import Mapping
from pathlib import Path

from mse.analysis.closed_loop.runs import RunOptions
from mse.analysis.tuning.result import TuningGoal, tune_result
from mse.analysis.unused.notes import note_unused
from mse.api.limits import with_max_effort
from mse.api.saving import check_out, saved
from mse.core import defaults
from mse.core.result import Result
from mse.core.threads import Progress, no_progress
from mse.inputs.load import PoliciesLike, ScenarioLike, Settings, load_scenario, policies_for


def tune(
    scenario: ScenarioLike,
    policies: PoliciesLike | None = None,
    *,
    policy: str,
    vary: Mapping[str, tuple[float, float]] | None = None,
    objective: str | None = None,
    limit: str | None = None,
    replicates: int = defaults.REPLICATES,
    years: int = defaults.YEARS,
    segments: bool = False,
    max_effort: float | None = None,
    seed: int = defaults.SEED,
    settings: Settings | None = None,
    threads: int | None = None,
    out: str | Path | None = None,
    force: bool = False,
    progress: Progress = no_progress,
) -> Result:
    """Tune a management procedure: find the settings that give the best of one metric within a limit on another.

    Four rounds of settings close in on the best, all on the same replicates. The winner is then confirmed on
    fresh ones, from the next seed. The search is local after its first round.

    Parameters
    ----------
    scenario : str, Path, mapping or Scenario
        The operating model: a shipped name, a TOML file, or a mapping laid out like the file.
    policies : str, Path, mapping or PolicySet, optional
        The set that holds ``policy``. Its reference fishes the history. Default: the scenario's own.
    policy : str
        The name of the policy to tune.
    vary : mapping, optional
        The lowest and highest value of each setting, in that setting's unit: ``{"catch_t": (10000, 60000)}``.
        A setting is the rule's, or ``f_month``, ``effort``, ``min_weight_g``, ``max_change``, ``carry_over``,
        ``days_per_week``, ``vessels``, ``trip_limit_kg``, ``max_weight_g`` or ``min_length_mm``. Days and vessels
        are tried as whole numbers. Default: a wide range of the rule's main setting.
    objective : str, optional
        The metric of :func:`mse.run` whose mean is to be best: the most ``npv``, say, or the least ``catch_change``.
        ``max:`` or ``min:`` before it sets the direction. Default: ``value``, or ``profit`` with costs.
    limit : str, optional
        A bound on a metric's mean, such as ``"risk3<=0.05"`` or ``"yield_t>=100"``. Default: ``risk3`` at most
        the scenario's ``management.max_risk``. Where the unfished stock breaks a limit on ``risk3``, it
        applies to the risk that a policy adds.
    replicates : int, default 500
        Futures to simulate for each setting.
    years : int, default 30
        Years to project after the history.
    segments : bool, default False
        Use the fleet segments of a scenario that keeps them ``on_request``.
    max_effort : float, optional
        The most effort in a year that a recommendation may use, as a multiple of the reference's; see
        :func:`mse.run`.
    seed : int, default 1
        The same seed gives the same result.
    settings : mapping, optional
        Values of the scenario to replace, by dotted key: ``{"stock.natural_mortality": 0.15}``.
    threads : int, optional
        Default: every core. It never changes the result.
    out : str or Path, optional
        A folder to save the result and its report in. Default: nothing is written.
    force : bool, default False
        Replace an earlier result in ``out``.
    progress : callable, optional
        Called with the work done so far and the work in all.

    Returns
    -------
    Result
        The summary of :func:`mse.run` on the fresh replicates, for the reference, the policy and its tuned form.

        ``tables["tried"]``
            Each setting tried, with the means ``objective`` and ``limited``, and ``within_limit``.
        ``tables["choices"]``, ``tables["comparison"]``
            The tuned policy against the reference: the conditions for a recommendation that it ``fails``, and
            its change in value or profit and in spawners.
        ``facts``
            ``tuned`` names the tuned policy, and ``settings`` holds its values. ``found`` says whether any
            setting kept the metric ``limited`` within ``bound``, and ``confirmed`` whether the fresh
            replicates agree. If none did, ``settings`` are those that came nearest. ``recommended`` is the
            tuned policy if it is confirmed and meets every condition for a recommendation, or else None.
        ``files["tuned.toml"]``
            A policy set with the winner, if one was found and the scenario has no blocking note.

    Raises
    ------
    InputError
        If an input is not valid; the policy, a setting or a metric is not known; a range or the limit cannot be
        read; or ``out`` is taken.

    Examples
    --------
    >>> import mse
    >>> vary = {"catch_t": (10_000, 60_000)}
    >>> result = mse.tune("morocco", policy="fixed quota", vary=vary, replicates=20, years=10)
    >>> result.facts["tuned"]
    'fixed quota, tuned'
    """
    loaded = load_scenario(scenario, with_max_effort(settings, max_effort))
    policy_set = policies_for(loaded, policies, "run")
    goal = TuningGoal(policy=policy, vary=vary, objective=objective, limit=limit)
    options = RunOptions(replicates=replicates, years=years, segments=segments, seed=seed, threads=threads)
    check_out(out, force)
    result = tune_result(loaded, policy_set, goal, options, progress)
    changed = [*(settings or ()), *(f"policy.{policy}.{key}" for key in vary or ())]
    return saved(note_unused(result, loaded, policy_set, changed), out, force)
