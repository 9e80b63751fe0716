"""What conditioning a scenario on a fit did."""

from typing import cast

import pandas as pd

from mse.assessment.conditioning.facts import ConditionFacts, TodaysFishery
from mse.core.calendars import Calendar
from mse.core.messages import tr, tr_n
from mse.core.metric_names import metric_name
from mse.core.result import Result
from mse.core.wording import readable
from mse.reporting import charts
from mse.reporting.page import Page, Section, blocking_in
from mse.reporting.words import closure_label, from_to, sentences

_MOST_ROWS = 40


def page(result: Result) -> Page:
    """The conditioned operating model beside the data, and what changed in the scenario."""
    facts = cast(ConditionFacts, result.facts)
    beside_data = result.tables["beside_data"]
    changed = result.tables["changed"]
    summary = result.summary.drop(columns="mc_error").assign(metric=result["metric"].map(metric_name))
    sections = [
        Section(
            tr("The model beside the data"),
            tr("Points are the data. The line is the conditioned model, and the band its 95% range."),
            lambda: charts.fit.bands(beside_data, "fitted", facts["x_title"]),
        ),
        _last_series(beside_data, facts["x_title"]),
        Section(
            tr("The reference policy, before and after"),
            tr("A year's mean in the closed loop, with its 95% range. Yield is in tonnes."),
            table=readable(summary),
            in_terminal=True,
        ),
        Section(tr("What changed"), table=readable(changed[["key", "value"]]), folded=True),
    ]
    return Page(facts["scenario"]["name"], _finding(facts, len(changed)), sections)


def _last_series(beside_data: pd.DataFrame, x_title: str) -> Section:
    name = beside_data["series"].iloc[-1]
    rows = beside_data[beside_data["series"] == name].drop(columns=["series", "residual"])
    table = readable(rows.rename(columns={"x": tr(x_title), "fitted": tr("Model")}).head(_MOST_ROWS))
    return Section(name, table=table, in_terminal=len(rows) <= _MOST_ROWS, folded=True)


def _finding(facts: ConditionFacts, values_changed: int) -> str:
    if blocking := blocking_in(facts["scenario"]):
        return sentences(tr("The scenario was written, but no advice can rest on it."), *blocking)
    if today := facts.get("today"):
        text = [_todays_f(today)]
        if facts.get("evidence") != "data":
            text.append(tr("That level rests on assumptions more than on the data."))
    else:
        text = [
            tr_n(
                "{count} value of the scenario now comes from the {model} fit.",
                "{count} values of the scenario now come from the {model} fit.",
                values_changed,
                model=facts["model"],
            )
        ]
    if landings := facts.get("landings"):
        modelled, observed, unit = landings
        text.append(
            tr(
                "Over the months of the data, that F lands {modelled:amount} {unit} a year, against "
                "{observed:amount} {unit} observed.",
                modelled=modelled,
                observed=observed,
                unit=unit,
            )
        )
    checks = facts["failed"] or [tr("No check against the data failed.")]
    return sentences(*text, *checks)


def _todays_f(today: TodaysFishery) -> str:
    median, lower, upper = today["f_month"]
    values = {
        "size": today["min_weight_g"],
        "closure": closure_label(
            Calendar.of(today["closed_months"]) | Calendar.from_text(today.get("closure", ""))
        ),
        "median": median,
    }
    if span := from_to(f"{lower:.2g}", f"{upper:.2g}"):
        return tr(
            "Today's fishery (minimum size {size:grams}, {closure}) has an F of {median:.2g} in an open month "
            "(95% range {range}).",
            range=span,
            **values,
        )
    return tr(
        "Today's fishery (minimum size {size:grams}, {closure}) has an F of {median:.2g} in an open month.",
        **values,
    )
