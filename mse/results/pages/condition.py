"""What conditioning a scenario on a fit did."""

from mse.results.page import Page, Section, charts
from mse.results.result import Result
from mse.results.wording import metric_name, readable


def page(result: Result) -> Page:
    facts, shown, changed = result.facts, result.tables["beside_data"], result.tables["changed"]
    finding = f"{len(changed)} values of the scenario now come from the {facts['model']} fit. "
    finding += " ".join(facts["failed"]) or "No check against the data failed."
    summary = result.summary.drop(columns="mc_error").assign(metric=result["metric"].map(metric_name))
    first = shown[shown["series"] == shown["series"].iloc[-1]].drop(columns=["series", "residual"])
    first = first.rename(columns={"x": facts["x_title"], "fitted": "model"})
    sections = [
        Section(
            "The model beside the data",
            "Points are the data. The line is the conditioned model, and the band its 95% range.",
            lambda: charts("fit").bands(shown, "fitted", facts["x_title"]),
        ),
        Section(
            shown["series"].iloc[-1],
            table=readable(first.head(40)),
            in_terminal=len(first) <= 40,
            folded=True,
        ),
        Section(
            "The reference policy, before and after",
            "A year's mean in the closed loop, with its 95% range. Yield is in tonnes.",
            table=readable(summary),
            in_terminal=True,
        ),
        Section("What changed", table=readable(changed[["key", "value"]]), folded=True),
    ]
    return Page(facts["scenario"]["name"], finding, sections)
