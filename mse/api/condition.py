"""``mse condition``: a scenario that draws, row by row, from a fit."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from mse.analysis.assumptions import assumptions
from mse.analysis.stock_calendar import generation_notes
from mse.api.policy_sets import any_policy_set
from mse.api.run import run
from mse.assessment.conditioning.conditioner import conditioner_of
from mse.assessment.conditioning.options import ConditionOptions
from mse.assessment.conditioning.scenario import Conditioned, ScenarioFile, condition_scenario
from mse.assessment.conditioning.task import ConditioningTask
from mse.core import defaults
from mse.core.durable import write_whole
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.paths import legible
from mse.core.result import Result, assemble, new_record, plain_json
from mse.core.threads import Progress, no_progress
from mse.inputs.load import (
    PoliciesLike,
    ScenarioLike,
    Settings,
    document_of,
    load_policies,
    load_scenario,
)
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.inputs.validate import validate
from mse.reporting.folder import check_destination, check_writable, load_result, save_result

_CHECK_REPLICATES = 200
_CHECK_YEARS = 20


def condition(
    scenario: ScenarioLike,
    fit: Result | str | Path,
    *,
    policies: PoliciesLike | None = None,
    exploitation_rate: float | None = None,
    min_weight: float | None = None,
    closed_months: Sequence[int | str] | None = None,
    closed: str | Sequence[str | Mapping[str, str]] | None = None,
    days_per_week: float | None = None,
    vessels: float | None = None,
    trip_limit: float | None = None,
    trips: float | Sequence[float] | None = None,
    trip_cv: float | None = None,
    max_weight: float | None = None,
    min_length: float | None = None,
    seed: int = defaults.SEED,
    settings: Settings | None = None,
    threads: int | None = None,
    out: str | Path | None = None,
    force: bool = False,
    progress: Progress = no_progress,
) -> Result:
    """Condition an operating model on an assessment, and compare it with the data.

    The new scenario draws what the fit estimated from up to 1,000 rows of its posterior, so that correlations are
    kept. From a fit to catches it also takes today's fishery: in each row, F is solved so that the stock gives the
    observed catch. To use several fits, condition on one after another, with the fit to the catches last.

    Parameters
    ----------
    scenario : str, Path, mapping or Scenario
        The scenario to start from: a shipped name, a file, or its content. It supplies whatever the fit does not.
    fit : Result, str or Path
        A result of :func:`mse.fit`, or its folder.
    policies : str, Path, mapping or PolicySet, optional
        The policy set whose reference fished the data. Default: the scenario's own.
    exploitation_rate : float, optional
        The share of a season's animals that is caught, between 0 and 1. It sets the stock's size in place of the fit.
    min_weight : float, optional
        Today's minimum live weight, in grams. Default: the reference policy's.
    closed_months : sequence of int or str, optional
        The months that are closed today, by name or from 1. Default: those without a catch.
    closed : str or sequence, optional
        The dates that are closed today, such as ``"16 May to 30 June"``. Default: the reference policy's.
    days_per_week, vessels : float, optional
        Today's days at sea and number of vessels, against which a policy's are counted.
    trip_limit : float, optional
        The most that one trip may land today, in kilos. Default: the reference policy's.
    trips : float or sequence of float, optional
        The fleet's trips in a fully open month: one number, or twelve from January. A trip limit needs it.
    trip_cv : float, optional
        The CV of a trip's catch without a limit. Default: the scenario's, or else 0.7.
    max_weight : float, optional
        Today's maximum live weight, in grams. Default: the reference policy's.
    min_length : float, optional
        Today's minimum length in millimetres, in place of ``min_weight``. It needs ``stock.length_weight``.
    seed : int
        Chooses the rows of the posterior, and the futures of the comparison.
    settings : mapping, optional
        Values of the scenario to replace first, by dotted key.
    threads : int, optional
        For the closed loop that compares the two scenarios. Default: all cores.
    out : str or Path, optional
        ``NEW.toml``, to write the scenario there, with ``NEW-draws.csv`` and ``NEW-report`` beside it.
    force : bool
        Replace those files if they exist.
    progress : callable
        Called with the steps done and their number.

    Returns
    -------
    Result
        The summary has the reference policy's yearly yield in tonnes, value and spawners, before and after.
        ``facts["scenario"]`` is the new scenario, ready for :func:`mse.grid` or :func:`mse.run`.
        ``facts["failed"]`` lists the diagnostics that failed; each withholds every recommendation made from that
        scenario. ``tables["changed"]`` lists the values that came from the fit, and ``tables["beside_data"]`` sets
        the model beside the data.

    Raises
    ------
    InputError
        If the fit gave no estimate or has nothing that a scenario can take, or if its model cannot use an option that
        was given for today's fishery.

    Examples
    --------
    .. code-block:: python

        season = mse.fit("depletion", "data/examples/morocco-season.csv")
        conditioned = mse.condition("morocco", season)
        mse.grid(conditioned.facts["scenario"])
    """
    given: dict[str, object] = {
        "exploitation_rate": exploitation_rate,
        "min_weight": min_weight,
        "closed_months": None if closed_months is None else list(closed_months),
    }
    further = {
        "closed": closed,
        "days_per_week": days_per_week,
        "vessels": vessels,
        "trip_limit": trip_limit,
        "trips": trips,
        "trip_cv": trip_cv,
        "max_weight": max_weight,
        "min_length": min_length,
    }
    given |= {name: value for name, value in further.items() if value is not None}
    options = validate(ConditionOptions, given, tr("The options of condition"))
    before = load_scenario(scenario, settings)
    fit_source = tr("the fit") if isinstance(fit, Result) else str(fit)
    fitted = fit if isinstance(fit, Result) else load_result(fit)
    conditioner = conditioner_of(fitted, fit_source)
    path = Path(out or "conditioned.toml")
    policy_set = any_policy_set(before, policies)
    task = ConditioningTask(
        fit=fitted,
        fit_source=fit_source,
        rows=conditioner.choose_rows(fitted, seed),
        scenario=before,
        reference=policy_set.reference_policy() if policy_set else None,
        options=options,
        seed=seed,
        draws_file=_draws_path(path).name,
    )
    if out is not None:
        _check_free(path, force)

    closed_loop = partial(_closed_loop, seed=seed, threads=threads)
    conditioned = condition_scenario(task, conditioner, ScenarioFile(scenario, settings), closed_loop)
    progress(1, 1)
    result = _result(task, policies, conditioned)
    if out is not None:
        save_result(result, report_folder(path), force=force)
        _write(_draws_path(path), conditioned.draws_csv)
        _write(path, conditioned.toml)
    return result


def report_folder(out: Path) -> Path:
    """The result folder that goes with the new scenario's file."""
    return out.with_name(f"{out.stem}-report")


def _draws_path(out: Path) -> Path:
    return out.with_name(f"{out.stem}-draws.csv")


def _closed_loop(scenario: Scenario, policy: Policy, *, seed: int, threads: int | None) -> pd.DataFrame:
    alone = {"format": 1, "reference": policy.name, "policy": [policy]}
    return run(
        scenario, alone, replicates=_CHECK_REPLICATES, years=_CHECK_YEARS, seed=seed, threads=threads
    ).summary


def _result(task: ConditioningTask, policies: PoliciesLike | None, conditioned: Conditioned) -> Result:
    inputs = {
        "scenario": document_of(task.scenario),
        "fit": task.fit.record,
        "policies": document_of(load_policies(policies)) if policies else None,
        **document_of(task.options),
    }
    every_value = assumptions(conditioned.scenario)
    changed = every_value[every_value["source"] == conditioned.origin.source].reset_index(drop=True)
    tables = {"beside_data": conditioned.beside_data, "changed": changed}
    record = new_record("condition", int(task.seed), inputs, plain_json(conditioned.facts))
    notes = [*conditioned.notes, *generation_notes(conditioned.scenario)]
    return assemble(conditioned.before_and_after, tables, notes, record)


def _check_free(out: Path, force: bool) -> None:
    if out.suffix != ".toml":
        raise InputError(tr("--out {out}: name a file that ends in .toml.", out=out))
    if legible(out.name) != out.name:
        # The scenario would have to name its file of draws, and TOML holds only UTF-8.
        raise InputError(tr("--out {out}: the name is not UTF-8. Type it without accents.", out=legible(out)))
    for path in (out, _draws_path(out)):
        if path.is_dir() or (path.exists() and not force):
            raise InputError(
                tr(
                    "--out {out}: {path} already exists. Name another file, or add --force.",
                    out=out,
                    path=path,
                )
            )
    check_destination(report_folder(out), force)
    check_writable(out.parent)


def _write(path: Path, text: str) -> None:
    try:
        write_whole(path, text.encode("utf-8"))
    except OSError as error:
        raise InputError(
            tr("{path}: cannot be written: {reason}. Name another place.", path=path, reason=error.strerror)
        ) from None
