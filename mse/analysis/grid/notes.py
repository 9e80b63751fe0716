"""What a reader must know before trusting a grid."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mse.analysis.grid.summary import EvaluatedGrid
from mse.analysis.implementation_notes import grid_ceiling_notes
from mse.analysis.judgement import Judgement
from mse.analysis.metrics.paired import has_ratios
from mse.analysis.policy_notes import closure_notes, largest_size_notes, size_notes
from mse.analysis.scenario_notes import reference_policy_notes, scenario_notes
from mse.core.notes import Note, Severity, caution, detail
from mse.inputs.policy import FixedPolicies, Policy
from mse.inputs.scenario import Scenario
from mse.operating_model.todays_stock import LEAST_RECRUITS
from mse.simulation.equilibrium import Equilibrium

_FEW_DRAWS = 200
_WORTH_A_NOTE = 0.05


def grid_notes(grid: EvaluatedGrid, judgement: Judgement, best: Policy) -> Iterator[Note]:
    """``best`` is the policy with the highest mean objective."""
    yield from _missing_ratios(grid.stock, grid.reference)
    yield from stock_notes(grid, judgement)
    recommended = judgement.recommendation.policy
    yield from grid_ceiling_notes(grid, recommended)
    if recommended is not None:
        policy = grid.levers.policy(grid.levers.names.index(recommended))
        yield from size_notes(grid.scenario, policy, grid.reference)
        yield from largest_size_notes(policy, grid.reference, grid.levers.min_weight_g)
        yield from closure_notes(grid.scenario, policy, grid.reference)
    if _is_highest_tried(grid.levers, best):
        note = _no_optimum(best, has_costs=grid.scenario.objective == "profit")
        yield note if best.name == recommended else replace(note, severity=Severity.DETAIL)
    yield from precision_notes(grid.stock)


def stock_notes(grid: EvaluatedGrid, judgement: Judgement) -> Iterator[Note]:
    """Those that hold whichever policy leads."""
    yield from scenario_notes(grid.scenario)
    yield from recruitment_notes(grid.scenario)
    yield from reference_policy_notes(grid.scenario, grid.reference)
    yield from _near_collapse(grid.stock)
    yield from _depleted_reference(judgement)


def recruitment_notes(scenario: Scenario) -> Iterator[Note]:
    """What the grid cannot show of a stock–recruit curve."""
    if scenario.recruitment.curve:
        yield caution(
            "grid_holds_recruitment",
            "The grid holds recruitment at its long-run mean under the reference policy, so it does not show "
            "what more or fewer spawners do to the next generation. `mse run` does.",
        )


def _depleted_reference(judgement: Judgement) -> Iterator[Note]:
    candidates = judgement.candidates
    share = candidates.spawners_of_unfished[candidates.today]
    limit = judgement.scenario.management.limit_share
    if share < limit:
        yield caution(
            "grid_reference_depleted",
            "The reference leaves {share:percent} of the unfished spawners, which is under the limit of "
            "{limit:set_percent}. Test the risk in the closed loop before relying on any policy here.",
            share=share,
            limit=limit,
        )


def _missing_ratios(stock: Equilibrium, reference: Policy) -> Iterator[Note]:
    for metric, draws in zip(stock.metrics, stock.results(FixedPolicies.of([reference]))[0], strict=True):
        if draws.mean() <= 0:
            yield detail(
                "grid_no_ratio",
                "The reference policy's mean {metric} is not above zero, so relative {metric} is left empty.",
                metric=metric,
            )
        elif not has_ratios(draws):
            yield detail(
                "grid_no_ratio_interval",
                "The reference policy's {metric} is not above zero in {share:.0%} of draws, "
                "so relative {metric} has no interval.",
                metric=metric,
                share=(draws <= 0).mean(),
            )


def _near_collapse(stock: Equilibrium) -> Iterator[Note]:
    if stock.steepness_model is None:
        return
    share = np.mean(stock.steepness_model.recruits_today < 0.99 * LEAST_RECRUITS)
    if share > _WORTH_A_NOTE:
        yield caution(
            "grid_near_collapse",
            "In {share:.0%} of draws this steepness puts today's stock near collapse, so any relief gives a very "
            "large gain. Check recruitment.steepness against today.f_month.",
            share=share,
        )


def _is_highest_tried(levers: FixedPolicies, best: Policy) -> bool:
    alike = (levers.min_weight_g == best.min_weight_g) & levers.calendar.equal(best.calendar)
    alike &= levers.measures_place == levers.distinct_measures.index(best.measures)
    tried = levers.level[alike & (levers.by_effort == best.by_effort)]
    return bool(tried.min() < tried.max() == best.level)


def _no_optimum(best: Policy, has_costs: bool) -> Note:
    if best.by_effort and has_costs:
        return caution(
            "grid_highest_effort",
            "The effort that earns most, {level:g}, is the highest that was tried, so it is not an optimum.",
            level=best.level,
        )
    if best.by_effort:
        return caution(
            "grid_highest_effort_no_costs",
            "The effort that earns most, {level:g}, is the highest that was tried, so it is not an optimum. "
            "Fishing costs nothing in this scenario; with costs, the best effort is lower.",
            level=best.level,
        )
    if has_costs:
        return caution(
            "grid_highest_f",
            "The F that earns most, {level:g}, is the highest that was tried, so it is not an optimum.",
            level=best.level,
        )
    return caution(
        "grid_highest_f_no_costs",
        "The F that earns most, {level:g}, is the highest that was tried, so it is not an optimum. "
        "Fishing costs nothing in this scenario; with costs, the best F is lower.",
        level=best.level,
    )


def precision_notes(stock: Equilibrium) -> Iterator[Note]:
    """Whether the draws are too few, or all alike."""
    scenario = stock.draws.scenario
    is_known = not scenario.uncertain() and scenario.recruitment.upwelling_cv == 0
    if is_known and scenario.recruitment.deviation_cv == 0:
        yield caution(
            "grid_no_uncertainty",
            "The scenario gives no uncertainty, so the intervals have no width and each chance is 0 or 1.",
        )
        return
    if is_known:
        yield caution(
            "grid_only_deviations",
            "Only the size of the year's hatch varies here, and it moves every policy's catch alike. "
            "So the comparisons between policies look surer than they are.",
        )
    if stock.draws.count < _FEW_DRAWS:
        yield caution(
            "grid_few_draws",
            "With {draws} draws the intervals and chances are rough. Use at least {least}.",
            draws=stock.draws.count,
            least=_FEW_DRAWS,
        )
