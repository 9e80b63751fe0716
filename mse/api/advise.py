"""``mse advise``: from a table of catches, or a scenario, to a recommended closure, size and harvest rule."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeGuard, cast

from mse.analysis.advice.result import advice_result
from mse.analysis.advice.scope import Scope
from mse.analysis.advice.trial import Workload
from mse.api.fit import fit
from mse.api.limits import with_max_effort
from mse.api.saving import check_out, saved
from mse.core import defaults
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.result import Result
from mse.core.threads import Progress, no_progress, part_of
from mse.inputs.load import PoliciesLike, ScenarioLike, Settings, load_policies, load_scenario
from mse.reporting.brief import brief_html
from mse.reporting.page import page_of
from mse.tables.source import TableLike, is_table

_FIT_SHARE = 0.6
"""Of the progress bar."""


def advise(
    source: TableLike | ScenarioLike,
    policies: PoliciesLike | None = None,
    *,
    max_effort: float | None = None,
    try_dates: bool = False,
    closable_share: float | None = None,
    draws: int = defaults.ADVICE_DRAWS,
    replicates: int = defaults.REPLICATES,
    years: int = defaults.ADVICE_YEARS,
    seed: int = defaults.SEED,
    settings: Settings | None = None,
    threads: int | None = None,
    out: str | Path | None = None,
    force: bool = False,
    progress: Progress = no_progress,
    **options: Any,
) -> Result:
    """Recommend a minimum size, a closure, an effort and a harvest rule, and say what would reverse that.

    Given a table, it first conditions an operating model on it, with the cohort model of :func:`mse.fit`. It then
    searches the equilibrium grid, tests a shortlist in the closed loop from the stock's present state, and
    recommends by :func:`mse.analysis.recommendation.recommend`.

    Parameters
    ----------
    source : str, Path, DataFrame, mapping or Scenario
        A table of monthly catches, or a scenario.
    policies : str, Path, mapping or PolicySet, optional
        The policies to choose among; their reference stands for today's rules. Default: a search around today's
        rules, and the harvest rules that the data could feed.
    max_effort : float, optional
        The most effort to allow in a year, as a multiple of today's. Default: the scenario's own limit, or else
        1. There is no limit if its costs are known and its recruitment depends on the spawners.
    try_dates : bool, default False
        Try closures by date as well as by whole months. They are always tried if today's closure has dates.
    closable_share : float, optional
        The share of the grounds, up to 0.5, that could be closed at one time. Reserves, seasonal closures and
        rotation of that share are then tried, with mixing assumed. A scenario's own ``[areas]`` need no option.
    draws : int, default 1000
        Draws of the uncertain values for the search on the grid. At least 20.
    replicates : int, default 500
        Futures for the closed loop. At least 20.
    years : int, default 20
        The length of each future.
    seed : int, default 1
        The same seed gives the same result.
    settings : mapping, optional
        Values to replace, by dotted key: of the scenario or, with a table, of the species or the fit's options.
    threads : int, optional
        Default: every core. It never changes the result.
    out : str or Path, optional
        A folder to save the result and its report in. Default: nothing is written.
    force : bool, default False
        Replace an earlier result in ``out``.
    progress : callable, optional
        Called with the work done so far and the work in all.
    **options
        With a table, those of ``mse.fit("cohort", ...)``. ``species`` is required. Others are today's
        ``min_weight`` in grams and ``closed_months``; its ``closed`` dates, such as ``"16 May to 30 June"``,
        ``days_per_week``, ``vessels``, ``trip_limit`` in kilos with ``trips`` and ``trip_cv``, ``max_weight`` in
        grams and ``min_length`` in millimetres; the catch's ``mean_weight`` in grams, its ``price`` for a
        live kilo, ``currency``, ``join``, ``grades``, ``length_weight``, ``standardise`` and ``columns``.

    Returns
    -------
    Result
        The summary of the search, with the columns of :func:`mse.grid`.

        ``tables["tested"]``
            A row for each policy of the closed loop: its ``gain`` as a share of today's value, the ``chance``
            of a gain, its ``risk``, its ``first_year``, and the conditions that it ``fails``.
        ``tables["reversals"]``
            The inputs that would overturn the advice, and past what ``threshold``.
        ``tables["status"]``, ``tables["outlook"]``
            Where the stock stands; and the tonnes expected in each of the next six months.
        ``tables["loop"]``, ``tables["fans"]``
            The summary and the yearly quantiles of :func:`mse.run`, for the policies tested.
        ``tables["estimates"]``
            With a table, the fit's summary. The fit's other tables are there too.
        ``tables["assumptions"]``
            Each value of the scenario, with its origin and source.
        ``facts``
            ``recommended`` is a policy's name or None, and ``verdict`` says why: ``gain``, ``safety``,
            ``risk_unsure``, ``no_change``, ``none_safe`` or ``withheld``. ``evidence`` is ``data``,
            ``assumptions`` or ``none``. :class:`mse.analysis.facts.AdviseFacts` lists the rest.
        ``files``
            ``brief.html`` is the advice on one page. ``scenario.toml``, ``policies.toml`` and ``tested.toml``
            are ready for :func:`mse.grid` and :func:`mse.run`.

    Raises
    ------
    InputError
        If an input is not valid, a table comes without ``species``, a scenario comes with a fit's option,
        today's rules have no fixed F or effort, or ``out`` is taken.

    Examples
    --------
    >>> import mse
    >>> result = mse.advise("algarve-octopus", draws=20, replicates=20, years=5)
    >>> result.facts["reference"]
    'today'
    >>> choices = result.tables["tested"][["policy", "gain", "chance", "risk"]]
    """
    workload = Workload.checked(draws=draws, replicates=replicates, years=years, seed=seed, threads=threads)
    scope = Scope.checked(try_dates, closable_share, has_policies=policies is not None)
    settings = with_max_effort(settings, max_effort)
    policy_set = None if policies is None else load_policies(policies)
    check_out(out, force)
    if _is_catch_table(source, options):
        fitting = part_of(progress, 0, _FIT_SHARE)
        fitted = fit(
            "cohort", source, settings=settings, seed=seed, threads=threads, progress=fitting, **options
        )
        scenario = load_scenario(fitted.facts["scenario"])
        result = advice_result(
            scenario, policy_set, workload, fitted, part_of(progress, _FIT_SHARE, 1), scope=scope
        )
    else:
        _refuse_fit_options(options)
        scenario = load_scenario(cast(ScenarioLike, source), settings)
        result = advice_result(
            scenario, policy_set, workload, None, progress, changed=settings or (), scope=scope
        )
    result.files["brief.html"] = brief_html(page_of(result), "mse repeat run.json")
    return saved(result, out, force)


def _is_catch_table(source: object, options: Mapping[str, object]) -> TypeGuard[TableLike]:
    """A file with no suffix is taken for a table if a species is given."""
    if is_table(source):
        return True
    is_bare_file = isinstance(source, str | Path) and not Path(source).suffix and Path(source).is_file()
    return is_bare_file and bool(options.get("species"))


def _refuse_fit_options(options: Mapping[str, object]) -> None:
    for name, value in options.items():
        if value not in (None, (), [], {}):
            raise InputError(
                tr(
                    "--{option} is not an option for a scenario, which states its own values. Today's rules are in "
                    "its [today], or else in the reference policy. Change them there, or give a table of catches.",
                    option=name.replace("_", "-"),
                )
            )
