"""Slips in stating a measure are refused, with the key and the fix."""

import pytest

import mse
from tests.inputs.test_area_keys import REEF, TWO, WINTER, policies

IN_ANY_TABLE = [
    ({"rotation": {"areas": ["flat", "flat"]} | WINTER}, r"areas: 'flat' is listed twice"),
    ({"rotation": {"areas": ["flat"]} | WINTER}, r"areas: a rotation needs two areas or more"),
    ({"areas": {"flat": {}}}, r"flat: states nothing"),
    ({"vessels": 2.5}, r"vessels.*: 2\.5 must be a whole number"),
    ({"max_length_mm": 150}, r"max_length_mm: unknown key\. .*give max_weight_g"),
]
IN_POLICIES = [
    ({"effort_by_month": [100] * 12}, r"effort_by_month.*: 100 is over 12.*not per cent"),
    ({"effort_by_month": [1] * 11}, r"effort_by_month.*: needs exactly 12 values, from January, and has 11"),
    ({"effort_by_month": [1] * 13}, r"effort_by_month.*: needs exactly 12 values, from January, and has 13"),
]


@pytest.mark.parametrize(("keys", "says"), IN_ANY_TABLE + IN_POLICIES)
def test_a_slip_in_a_policy_or_a_grid_is_refused(keys, says):
    for given in (policies(**keys), policies() | {"grid": [{"f_month": 0.5} | keys]}):
        with pytest.raises(mse.InputError, match=says):
            mse.load_policies(given)


@pytest.mark.parametrize(("keys", "says"), IN_ANY_TABLE)
def test_a_slip_in_todays_rules_is_refused(keys, says):
    with pytest.raises(mse.InputError, match=says):
        mse.load_scenario(REEF, TWO | {"today": {"f_month": 0.5} | keys})


def test_a_segments_maximum_length_points_to_the_policys_maximum_weight():
    with pytest.raises(mse.InputError, match="give the policy a max_weight_g"):
        mse.load_policies(policies(segments={"pots": {"max_length_mm": 150}}))


@pytest.mark.parametrize(
    ("key", "says"), [("max_weight_g", "500 g is not above"), ("min_length_mm", "a length needs")]
)
def test_a_range_that_cannot_be_tuned_names_its_option(key, says):
    with pytest.raises(mse.InputError, match=f"^--vary {key}: {key} = 500 cannot be tried.*{says}"):
        mse.tune(
            REEF, policies(min_weight_g=1000), policy="p", vary={key: (500, 4000)}, replicates=2, years=3
        )
