"""What a policy grid says. However large the grid, the page stays small."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from mse.core.messages import tr, translatable
from mse.core.metric_names import metric_name
from mse.core.result import Result
from mse.core.wording import capital, change, grams
from mse.inputs.fleet import ALL
from mse.reporting import charts
from mse.reporting.measure_words import measures_label
from mse.reporting.page import Page, Section
from mse.reporting.pages import grid_heat_maps
from mse.reporting.pages.assumptions import assumptions_section
from mse.reporting.pages.effect import outcome
from mse.reporting.pages.fleet import fleet_sections
from mse.reporting.pages.grid_measures import best_start, measure_sections
from mse.reporting.pages.grid_scenarios import scenario_sections
from mse.reporting.pages.grid_words import GridView, Lever, finding, greatest, policy_rows
from mse.reporting.pages.recommendation import empty_reference, requirements, verdict_label
from mse.reporting.pages.reversals import reversal_section
from mse.reporting.segment_words import Terms, for_segments
from mse.reporting.words import closure_label, objective_word, sentences, unit_label

_TABLE_ROWS = 10
_CURVES = 3
_POINTS = 500
_LEVER_WORDS: dict[Lever, str] = {"f_month": translatable("F"), "effort": translatable("effort")}
_LEVER_MEANINGS: dict[Lever, str] = {
    "f_month": translatable("F is fishing mortality in each open month: how hard the fleet fishes."),
    "effort": translatable(
        "Effort is how hard the fleet fishes in each open month, as a multiple of today's."
    ),
}


def page(result: Result) -> Page:
    """The recommendation, the choices within the limits, and how they hold under other scenarios."""
    grid = GridView.of(result)
    best_f = result.tables["best_f"]
    ranked = best_f[best_f["metric"] == grid.objective]
    subject = grid.facts.get("subject")
    landings = result.tables["subject_landings" if subject else "landings"]
    sections = [
        *_choices(grid),
        *measure_sections(grid),
        *scenario_sections(result, grid.currency, grid.size_words),
        *fleet_sections(result),
        *grid_heat_maps.at_the_same_effort(grid),
        *_landings(landings, grid.base.policy),
        *_at_any_effort(grid, best_f),
        *grid_heat_maps.at_the_best_effort(grid, ranked),
        *_curves(grid, ranked),
        *_trade_off(grid, result.tables["pareto"]),
        assumptions_section(result.tables["assumptions"]),
    ]
    name = result.record["inputs"]["scenario"]["name"]
    if grid.measures_vary:
        title = tr("{scenario}: which measures pay?", scenario=name)
    else:
        title = tr("{scenario}: which closure and minimum size pay?", scenario=name)
    return Page(title, sentences(*empty_reference(result), finding(grid), best_start(grid)), sections)


def _choices(grid: GridView) -> Iterator[Section]:
    """The leading policies within the limits on effort and spawners, and what would reverse the first."""
    if (judged := grid.judged) is None:
        return
    choices = judged.choices[~judged.choices["fails"].str.contains("effort|spawners|size")]
    summary = grid.summary[grid.summary["policy"].isin(choices.index)]
    lines = [
        _strategy_cells(grid, policy_rows(summary, name))
        | {
            tr("Year's effort"): tr("ref.") if name == grid.base.policy else change(choice["effort"]),
            tr("Verdict"): verdict_label(choice, grid.facts["recommended"], grid.base.policy),
        }
        for name, choice in choices.iterrows()
    ]
    text = sentences(_key(grid), requirements(grid.facts, tests_risk=False))
    yield Section(tr("The leading choices"), text, table=pd.DataFrame(lines), in_terminal=True)
    yield from reversal_section(judged.reversals, grid.facts, judged.scenario)


def _key(grid: GridView) -> str:
    changes = tr(
        "Changes are from the reference (ref.), “{reference}”: {rules}.",
        reference=grid.base.policy,
        rules=grid.rules(grid.base),
    )
    return sentences(changes, tr(_LEVER_MEANINGS[grid.lever]))


def _at_any_effort(grid: GridView, best_f: pd.DataFrame) -> Iterator[Section]:
    """A strategy is a minimum size, a closure and any further measures."""
    has_recommendation = grid.judged is not None
    if has_recommendation and len(grid.gains) > 1:
        title = tr("The greatest {metric} at any effort", metric=metric_name(grid.objective))
        yield Section(title, greatest(grid), in_terminal=True)
    metrics = len(grid.reference)
    strategies = len(best_f) // metrics
    leading = best_f.head(_TABLE_ROWS * metrics)
    shown = {name: policy_rows(leading, name) for name in leading["policy"].unique()}
    shown[grid.base.policy] = grid.reference
    counts = {"shown": _TABLE_ROWS, "count": strategies}
    if grid.measures_vary:
        selection = tr("The first {shown} of {count:,} combinations of size, closure and measures.", **counts)
    else:
        selection = tr("The first {shown} of {count:,} pairs of minimum size and closure.", **counts)
    yield Section(
        tr("Each strategy at the {lever} that earns most", lever=tr(_LEVER_WORDS[grid.lever])),
        sentences(selection if strategies > _TABLE_ROWS else "", _key(grid)),
        table=pd.DataFrame([_strategy_cells(grid, rows) for rows in shown.values()]),
        in_terminal=not has_recommendation,
        folded=has_recommendation,
    )


def _strategy_cells(grid: GridView, rows: pd.DataFrame) -> dict[str, str]:
    row = rows.loc[grid.objective]
    lever = grid.lever
    further = {tr("Other measures"): _further(grid, row) or tr("none")} if grid.measures_vary else {}
    return {
        tr("Size"): _cell(grid, row, _size),
        tr("Closed"): _cell(grid, row, lambda terms: terms.calendar.label),
        **further,
        capital(tr(_LEVER_WORDS[lever])): f"{row[lever]:g}",
        **outcome(rows, grid.objective, grid.currency, is_reference=row.policy == grid.base.policy),
    }


def _cell(grid: GridView, row: pd.Series, words: Callable[[Terms], str]) -> str:
    """A size or a closure, by segment where they differ."""
    segments = grid.segments(row) or {ALL: Terms.of(row, grid.measures(row))}
    return "; ".join(for_segments({name: [words(terms)] for name, terms in segments.items()}))


def _size(terms: Terms) -> str:
    return grams(terms.size_g) if terms.length_mm is None else tr("{length:g} mm", length=terms.length_mm)


def _further(grid: GridView, row: pd.Series) -> str:
    """Its measures but for a minimum length, which stands as its size."""
    return measures_label(grid.measures(row)._replace(min_length_mm=None))


def _strategy_label(grid: GridView, row: pd.Series) -> str:
    closed = _cell(grid, row, lambda terms: closure_label(terms.calendar))
    further = _further(grid, row) if grid.measures_vary else ""
    return ", ".join(filter(None, [_cell(grid, row, _size), closed, further]))


def _at_each_level(grid: GridView, row: pd.Series) -> pd.DataFrame:
    """The objective's rows of that row's strategy. A policy that treats segments apart is one of its own."""
    if row.policy in grid.by_segment:
        return grid.gains[grid.gains["policy"] == row.policy]
    gains = grid.for_whole_fleet(grid.gains)
    return gains[(gains[grid.strategy] == row[grid.strategy]).all(axis="columns")]


def _curves(grid: GridView, ranked: pd.DataFrame) -> Iterator[Section]:
    subject = grid.gains[grid.gains["policy"] == grid.facts.get("subject")]
    leaders = pd.concat([subject, ranked.head(_CURVES)])
    strategies = {
        _strategy_label(grid, row): row for row in [grid.base, *(row for _, row in leaders.iterrows())]
    }
    curves = pd.concat(
        _at_each_level(grid, row).assign(strategy=label) for label, row in list(strategies.items())[:_CURVES]
    )
    if curves[grid.lever].nunique() < 2:
        return
    title = tr(
        "{objective} against {lever}",
        objective=objective_word(grid.objective),
        lever=tr(_LEVER_WORDS[grid.lever]),
    )
    text = tr(
        "The reference's size and closure, then the leading strategies. Lines are averages; bands hold "
        "95% of the draws. A line that is flat gains nothing from more fishing."
    )
    yield Section(
        capital(title),
        text,
        lambda: charts.grid.gain_against_f(curves, unit_label(grid.currency), grid.lever),
    )


def _trade_off(grid: GridView, pareto: pd.DataFrame) -> Iterator[Section]:
    if len(grid.gains) < 2:
        return
    roles: dict[str, charts.grid.Role] = dict.fromkeys(_thinned(grid.gains["policy"]), "other")
    for name in _thinned(pareto["policy"][pareto["metric"] == grid.objective]):
        roles[name] = "front"
    if recommended := grid.facts.get("recommended"):
        roles[recommended] = "recommended"
    roles[grid.base.policy] = "reference"
    text = [
        tr(
            "Each point is a policy; up and to the right is better. Along the line of best trade-offs (the Pareto "
            "front), no policy adds spawners without giving up some {objective}.",
            objective=objective_word(grid.objective),
        )
    ]
    if len(grid.gains) > _POINTS:
        text.append(
            tr(
                "A sample of {shown:,} of the {count:,} policies is shown.",
                shown=len(roles),
                count=len(grid.gains),
            )
        )
    yield Section(
        tr("The trade-off with spawners"),
        sentences(*text),
        lambda: charts.grid.trade_off(
            grid.summary[grid.summary["policy"].isin(roles)], roles, grid.objective, unit_label(grid.currency)
        ),
    )


def _thinned(names: pd.Series) -> list[str]:
    """Both ends and a fixed random sample, since even steps could fall on one F alone."""
    chosen = np.random.default_rng(0).choice(len(names), min(len(names), _POINTS), replace=False)
    return names.iloc[np.unique([0, *chosen, len(names) - 1])].tolist()


def _landings(landings: pd.DataFrame, reference: str) -> Iterator[Section]:
    if not landings["yield_t"].sum() > 0:
        return
    if landings["yield_t"][landings["policy"] == reference].sum() > 0:
        scale = tr("Live weight, as a share of the reference's catch in a whole year.")
    else:
        scale = tr("Live weight in a year.")
    yield Section(
        tr("Catch by grade"),
        sentences(scale, tr("Grades run from the lightest animals to the heaviest.")),
        lambda: charts.grid.catch_by_grade(landings, reference),
    )
    yield Section(tr("Catch by month"), scale, lambda: charts.grid.catch_by_month(landings, reference))
