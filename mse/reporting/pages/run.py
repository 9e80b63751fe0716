"""What a closed-loop run says. However many policies it tried, the page stays small."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from mse.core.documents import Document
from mse.core.messages import tr
from mse.core.metric_names import metric_name
from mse.core.result import Result
from mse.inputs.policy import PolicySet
from mse.reporting import charts
from mse.reporting.charts.spec import ChartMaker
from mse.reporting.page import Page, Section
from mse.reporting.pages import run_tables, status
from mse.reporting.pages.assumptions import assumptions_section
from mse.reporting.pages.dynamics import dynamics_sections
from mse.reporting.pages.fleet import fleet_sections
from mse.reporting.pages.forecast_value import forecast_section
from mse.reporting.pages.recommendation import empty_reference
from mse.reporting.pages.reversals import reversal_section
from mse.reporting.pages.run_view import RunView
from mse.reporting.pages.run_words import finding, greatest
from mse.reporting.pages.seasons import season_sections
from mse.reporting.pages.year_strips import has_strips, strip_section
from mse.reporting.words import sentences

if TYPE_CHECKING:
    from altair import TopLevelMixin

_PANELS = 6
_REPLICATES_DRAWN = 3
_POINTS = 500


def page(result: Result) -> Page:
    """The decision table, the paired differences, and yield and spawners year by year."""
    run = RunView.of(result)
    sections = [
        run_tables.decision(run),
        *_behind_the_recommendation(run),
        *run_tables.differences(run),
        *season_sections(run),
        *forecast_section(run),
        *fleet_sections(result),
        *_strips(run, result.record["inputs"]["policies"]),
        *_yield_against_risk(run),
        *_fans(run, result),
        *status.run_sections(run),
        *dynamics_sections(result),
        *run_tables.all_metrics(run),
        assumptions_section(result.tables["assumptions"]),
    ]
    title = tr("{scenario}: which policy pays without too much risk?", scenario=run.scenario["name"])
    return Page(title, sentences(*empty_reference(result), finding(run)), sections)


def _behind_the_recommendation(run: RunView) -> Iterator[Section]:
    if run.choices is None or run.policy_count == 1:
        return
    if run.replicates > 1:
        yield run_tables.verdicts(run, run.choices)
    yield from reversal_section(run.tables["reversals"], run.facts, run.scenario)
    title = tr("The greatest {metric} at any effort", metric=metric_name(run.objective))
    yield Section(title, greatest(run), in_terminal=True)


def _strips(run: RunView, stored: Document) -> Iterator[Section]:
    if has_strips(stored):
        by_name = {policy.name: policy for policy in PolicySet.model_validate(stored).policies()}
        yield strip_section([by_name[name] for name in run.leaders(_PANELS)], run.scenario)


def _yield_against_risk(run: RunView) -> Iterator[Section]:
    if run.policy_count < 2 or run.replicates < 2:
        return
    limit = run.management["max_risk"] + run.risk_allowed_for
    text = [tr("Each point is a policy; up and left is better. The dashed line is the most risk allowed.")]
    if run.policy_count > _PANELS:
        text.append(tr("The reference and the leaders are named; the rest are grey."))
    if run.policy_count > _POINTS:
        text.append(tr("The leading {shown} of {count:,} are shown.", shown=_POINTS, count=run.policy_count))
    means = run.means.loc[run.leaders(_POINTS)]
    yield Section(
        tr("Yield against risk"),
        sentences(*text),
        lambda: charts.run.yield_against_risk(
            means.assign(risk3=means.index.map(run.risk)), run.leaders(_PANELS), limit, run.base_of("yield_t")
        ),
    )


def _fans(run: RunView, result: Result) -> Iterator[Section]:
    named = run.leaders(_PANELS)
    limit = run.management["limit_share"]
    if run.replicates == 1:
        text = tr("The single future under each policy.")
    else:
        text = tr(
            "The thick line is the median; the bands hold 50% and 95% of futures. Thin grey lines are single "
            "futures, the same in each panel: a fishery lives through one of these, never the median."
        )
    if run.policy_count > _PANELS:
        selection = tr(
            "The reference and the leading {shown} others of {count:,} policies are shown.",
            shown=_PANELS - 1,
            count=run.policy_count,
        )
        text = sentences(text, selection)
    yield Section(
        tr("Yield, year by year"), text, _fan_chart(result, named, "yield_t", base=run.base_of("yield_t"))
    )
    yield Section(
        tr("Spawners, year by year"),
        sentences(
            tr("As a share of unfished. The dashed line is the limit, {limit:set_percent}.", limit=limit),
            text,
        ),
        _fan_chart(result, named, "spawners_over_unfished", limit),
    )


def _fan_chart(
    result: Result, named: list[str], metric: str, limit: float | None = None, base: float | None = None
) -> ChartMaker:
    def chart() -> "TopLevelMixin":
        fans = result.tables["fans"]
        bands = fans[(fans["metric"] == metric) & fans["policy"].isin(named)]
        trajectories = result.tables["trajectories"]
        first_few = trajectories[trajectories["replicate"] <= _REPLICATES_DRAWN]
        return charts.run.fans(bands, first_few[first_few["policy"].isin(named)], named, limit, base)

    return chart
