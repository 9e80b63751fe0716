"""The app on a scenario whose rules have dates and further measures."""

import pandas as pd
import pytest

from mse.app.calendar_search import CalendarSearch
from mse.app.choice import months_to_close, varied_policy
from mse.app.commands import policy_set
from mse.app.state import ChosenScenario
from mse.inputs.load import load_policies, load_scenario
from mse.inputs.policy import Policy
from mse.management.dials import with_default_rules
from tests.app.test_pages import opened, shown

KEYS = {"name": "today", "effort": 1, "closed": [{"from": "17 May", "to": "30 June"}], "trip_limit_kg": 100}
TODAY = Policy.model_validate(KEYS)


def keeps_todays(policy):
    return policy.measures == TODAY.measures and not TODAY.calendar - policy.calendar


def test_every_policy_that_the_app_makes_keeps_todays_dates_and_measures():
    yours = Policy.model_validate(varied_policy(TODAY, 500, [9], 0.8))
    assert keeps_todays(yours) and yours.calendar.days == 45 + 30
    assert all(map(keeps_todays, with_default_rules(TODAY)))
    search = CalendarSearch(0, "effort", 1, fewest_months=0, most_months=1, most_closures=1)
    searched = load_policies(policy_set(TODAY, grid=search.grid(TODAY))).policies()
    # Today's, and each month but June, which is closed already.
    assert len(searched) == 12 and all(map(keeps_todays, searched))


@pytest.mark.parametrize(
    ("closed", "measures", "months"),
    [
        ("17 May–30 Jun", "100 kg a trip", []),
        ("5 6 9", "100 kg a trip", [5, 9]),
        ("1 Mar–14 Apr", "100 kg a trip", None),
        ("17 May–30 Jun", "60 kg a trip", None),
    ],
)
def test_a_click_sets_the_controls_only_if_they_can_give_that_policy(closed, measures, months):
    assert months_to_close(pd.Series({"closed_months": closed, "measures": measures}), TODAY) == months


def test_your_policy_says_what_it_keeps():
    app = opened(scenario="pot-octopus")
    assert shown(app)
    yours = app.info[0].value.replace("\\", "")
    assert "This is today" in yours and "closed 17 May to 30 June, at most 100 kg a trip" in yours
    assert any("Your policy keeps today" in each.value for each in app.caption)


def test_a_shipped_scenario_that_cannot_state_todays_measures_is_no_rival():
    def rivals(**today):
        settings = {"default_policies": None} | {f"today.{key}": value for key, value in today.items()}
        return ChosenScenario("own", load_scenario("morocco", settings)).rivals

    assert rivals(max_weight_g=2500) == ["morocco"]
    assert rivals(trips=1000, trip_cv=0.5, trip_limit_kg=100) == []
