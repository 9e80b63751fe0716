"""The pages of grids and runs whose policies have dates and further measures."""

import pandas as pd
import pytest

import mse
from mse.core.calendars import Calendar
from mse.inputs.policy import Policy
from mse.inputs.policy.grid import CLOSURE_STARTS
from mse.reporting.page import page_of
from mse.reporting.pages.grid_measures import near_best
from mse.reporting.pages.year_strips import strips_of
from mse.reporting.words import date_words

DATES = [{"from": "16 May", "to": "30 June"}]
NOW = {"name": "now", "effort": 1, "min_weight_g": 400, "closed": DATES}
STRIPS = "When and where fishing is closed"


def policies(*grids, others=()):
    return {"format": 1, "reference": "now", "policy": [NOW, *others], "grid": list(grids)}


def sections(result):
    return {section.title: section for section in page_of(result).sections}


@pytest.mark.parametrize(
    ("near", "window"),
    [
        ([70], [70]),
        ([70, 63, 77, 84, 140], [63, 70, 77, 84]),
        ([0, 7, 350, 357], [350, 357, 0, 7]),
        (list(CLOSURE_STARTS), list(CLOSURE_STARTS)),
    ],
)
def test_the_near_best_window_is_unbroken_and_crosses_new_year(near, window):
    means = pd.Series(0.0, CLOSURE_STARTS)
    means[near] = 9.5
    means[near[0]] = 10
    assert near_best(means, within=1) == window


def test_the_finding_names_the_start_that_earns_most_at_the_references_size_and_effort(tmp_path):
    grid = {"effort": [0.5, 1], "min_weight_g": [400, 800], "closure_days": [30, 45]}
    mse.grid("morocco", policies(grid), draws=20, out=tmp_path / "grid")
    result = mse.load_result(tmp_path / "grid")
    rows = result.query("metric == 'value' and effort == 1 and min_weight_g == 400 and policy != 'now'")
    best = Calendar.from_text(rows.loc[rows["mean"].idxmax(), "closed_months"])
    assert (
        f"{best.days} days gives the most value of the catch if it starts on {date_words(best.spans[0][0])}"
        in result.finding
    )
    chart = sections(result)["When should the closure start?"].chart()
    assert chart.to_dict()


def test_policies_that_differ_only_in_a_measure_are_different_strategies():
    grid = {"effort": [0.5, 1], "min_weight_g": [400, 800], "closed": DATES, "days_per_week": [3, 5, 7]}
    result = mse.grid("morocco", policies(grid), draws=20)
    shown = sections(result)
    table = shown["Each strategy at the effort that earns most"].table
    assert {"3 days a week", "5 days a week", "7 days a week", "none"} == set(table["Other measures"])
    assert "Of the 3 limits tried" in shown["Days at sea a week: what each level does"].text
    assert "minimum size 400 g, closed 16 May to 30 June, effort 1." in shown["The leading choices"].text
    assert "Every cell has the same further measures" in shown["Closure and size together"].text
    assert all(chart.to_dict() for chart in result.charts.values())


def test_a_run_has_strips_only_if_months_alone_would_not_say_it():
    assert sections(mse.run("morocco", policies(), replicates=2, years=2))[STRIPS].chart().to_dict()
    assert STRIPS not in sections(mse.run("morocco", "morocco-levers", replicates=2, years=2))


def test_an_area_has_the_policys_closure_its_own_and_its_turn():
    keys = {
        "effort_by_month": [0, 0.5, *[1] * 10],
        "areas": {"a": {"closed_months": [9]}},
        "rotation": {"areas": ["a", "b"], "closed_months": [11]},
    }
    strips = strips_of(Policy.model_validate(NOW | keys), ["a", "b", "c"])
    whole, a, b = ({each.state: each.days.label for each in strip[1:]} for strip in strips.values())
    assert whole == {"Less effort": "Feb", "Closed": "1 Jan–31 Jan + 16 May–30 Jun"}
    assert b == whole | {"Closed in its turn": "Nov"}
    assert a == b | {"Closed": "1 Jan–31 Jan + 16 May–30 Jun + 1 Sep–30 Sep"}


@pytest.mark.parametrize(
    ("days", "said"),
    [
        (14, "No further closure of 14 days adds to the value of the catch"),
        (330, "days to the days that are closed anyway."),
    ],
)
def test_a_start_within_a_standing_closure_is_no_further_closure(days, said):
    # Where hardly any are caught, none is worth sparing. Any 330 days overlap the 46 that are closed.
    grid = {"effort": 0.001, "min_weight_g": 400, "closed": DATES, "closure_days": days}
    reference = NOW | {"effort": 0.001}
    assert said in mse.grid("morocco", policies(grid) | {"policy": [reference]}, draws=2).finding
