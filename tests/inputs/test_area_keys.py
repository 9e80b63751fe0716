"""Bad input about areas names its key and its fix."""

import pandas as pd
import pytest

import mse
from tests.conftest import DATA

REEF = DATA / "cases" / "reef.toml"
TWO = {"areas.flat.share": 0.2, "areas.rest.share": 0.8}
WINTER = {"closed_months": [6, 7, 8]}
LENGTH = {"today": {"f_month": 0.5, "areas": {"flat": {"min_length_mm": 100}}}}


def policies(**keys):
    return {"format": 1, "reference": "p", "policy": [{"name": "p", "f_month": 0.5} | keys]}


@pytest.mark.parametrize(
    ("settings", "says"),
    [
        (TWO | {"areas.rest.share": 0.7}, r"areas: the shares sum to 0\.9\. Make them sum to 1"),
        (TWO | {"areas.flat.share": 0}, r"areas\.flat\.share: "),
        ({"areas": {"a": {"share": 1}, "b": {}}}, r"areas\.b: the other shares sum to 1"),
        ({"areas": {"a": {"share": 0.5}, "b": {}, "c": {}}}, r"areas\.b\.share: missing"),
        ({"areas": {"St. Ives": {"share": 1}}}, "full stop"),
        (TWO | {"areas.flat.effort_share": 0.5}, r"areas\.rest\.effort_share: missing"),
        (TWO | {"areas.*.effort_share": 0.4}, r"effort_share sum to 0\.8"),
        (TWO | {"stock.mixing": 1.5}, r"stock\.mixing: "),
        ({"stock.mixing": 0.1}, r"stock\.mixing: needs areas"),
        ({"implementation.opening_rush": 2}, r"opening_rush: needs areas"),
        (TWO | {"today": {"f_month": 0.5, "areas": {"flt": WINTER}}}, r"today\.areas\.flt: .*'flat'"),
        (TWO | LENGTH, r"today\.areas\.flat\.min_length_mm: a length needs stock\.length_weight"),
    ],
)
def test_a_bad_scenario_is_refused(settings, says):
    with pytest.raises(mse.InputError, match=says):
        mse.load_scenario(REEF, settings)


@pytest.mark.parametrize("job", [mse.grid, mse.run, mse.reference, mse.sensitivity])
def test_an_unknown_area_is_refused(job):
    settings = TWO | {"stock.natural_mortality": {"dist": "uniform", "low": 0.1, "high": 0.2}}
    given = policies(areas={"flt": WINTER})
    given["policy"].append({"name": "q", "f_month": 0.2})
    with pytest.raises(mse.InputError, match=r"policy\.p\.areas\.flt: there is no area 'flt'.*'flat'"):
        job(REEF, policies=given, settings=settings)


def test_an_unknown_area_is_refused_in_calibration():
    targets = [{"table": "a", "metric": "value", "min_weight_g": 0, "closed_months": "", "f_month": 0.3}]
    with pytest.raises(mse.InputError, match=r"policy\.p\.areas\.flat: the scenario has no areas"):
        mse.calibrate(
            REEF,
            targets=pd.DataFrame(targets).assign(relative=1.0),
            policies=policies(areas={"flat": WINTER}),
        )


@pytest.mark.parametrize(
    ("given", "settings", "says"),
    [
        (policies(areas={"flat": WINTER}), {}, "the scenario has no areas"),
        (
            policies(rotation={"areas": ["flat", "far"]} | WINTER),
            TWO,
            r"rotation\.areas: there is no area 'far'",
        ),
        (policies(rotation={"areas": ["flat", "rest"]}), TWO, r"rotation\.closed_months: missing"),
        (
            policies() | {"grid": [{"f_month": 0.5, "areas": [{}, {"far": WINTER}]}]},
            TWO,
            r"grid\.1\.areas\.far",
        ),
    ],
)
def test_bad_policies_are_refused(given, settings, says):
    with pytest.raises(mse.InputError, match=says):
        mse.grid(REEF, given, settings=settings)


def test_todays_length_in_an_area_is_its_weight():
    scenario = mse.load_scenario(REEF, TWO | LENGTH | {"stock.length_weight": {"a": 5e-4, "b": 3}})
    assert scenario.today.areas["flat"].min_weight_g == pytest.approx(500)


def test_an_area_that_has_the_rest_gives_the_result_of_its_stated_share():
    given = policies()
    given["policy"].append({"name": "q", "f_month": 0.5, "areas": {"rest": WINTER}})
    stated, left_out = (
        mse.grid(REEF, given, draws=2, settings={"areas": {"flat": {"share": 0.2}, "rest": rest}})
        for rest in ({"share": 0.8}, {})
    )
    pd.testing.assert_frame_equal(stated.summary, left_out.summary)


RELATION = {"stock.length_weight": {"a": 5e-4, "b": 3}}
"""100 mm weighs 500 g."""


@pytest.mark.parametrize("table", ["policy.p", "grid.1", "today"])
@pytest.mark.parametrize(
    ("elsewhere", "own", "says"),
    [
        ({"min_weight_g": 350}, {"max_weight_g": 100}, "max_weight_g: 100 g is not above .* 350 g"),
        ({"min_length_mm": 100}, {"max_weight_g": 400}, "max_weight_g: 400 g is not above .* 500 g"),
        ({"max_weight_g": 2000}, {"min_weight_g": 2500}, "min_weight_g: 2500 g is not below .* 2000 g"),
        ({"max_weight_g": 400}, {"min_length_mm": 100}, "min_length_mm: 500 g is not below .* 400 g"),
    ],
)
def test_an_areas_size_may_not_cross_the_one_that_it_keeps(table, elsewhere, own, says):
    keys = {"f_month": 0.5, "areas": {"flat": own}} | elsewhere
    given = {"policy.p": policies(**keys), "grid.1": policies() | {"grid": [keys]}, "today": policies()}
    settings = TWO | RELATION | ({"today": keys} if table == "today" else {})
    with pytest.raises(mse.InputError, match=f"{table}.areas.flat.{says}"):
        mse.grid(REEF, given[table], settings=settings)


def test_an_area_with_both_sizes_of_its_own_may_lie_outside_the_policys():
    given = policies(min_weight_g=900, areas={"flat": {"min_length_mm": 100, "max_weight_g": 800}})
    assert len(mse.grid(REEF, given, draws=2, settings=TWO | RELATION).summary)


def test_the_sizes_tried_around_todays_stay_under_an_areas_maximum():
    today = {"f_month": 0.5, "min_weight_g": 350, "areas": {"flat": {"max_weight_g": 550}}}
    found = mse.grid(REEF, draws=2, settings=TWO | {"today": today})
    assert set(found.summary["min_weight_g"]) == {350, 400, 500}
