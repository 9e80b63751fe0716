"""A policy that is meant to fish and lands nothing is named."""

from functools import partial

import pytest

import mse
from tests.conftest import DATA

REEF = DATA / "cases" / "reef.toml"
JOBS = [partial(mse.grid, REEF, draws=2), partial(mse.run, REEF, replicates=2, years=3)]
SLIPS = [{"closed": [{"from": "2 May", "to": "1 May"}]}, {"min_weight_g": 1e6}]


def two(reference, **keys):
    both = [{"name": "usual", "f_month": 0.5}, {"name": "odd", "f_month": 0.5} | keys]
    return {"format": 1, "reference": reference, "policy": both}


def said(result):
    return {note.code: note.text for note in result.note_data if note.code.endswith("lands_nothing")}


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("slip", SLIPS)
def test_a_policy_that_lands_nothing_is_named(job, slip):
    found = job(two("usual", **slip))
    assert said(found)["policy_lands_nothing"].startswith("Nothing is landed under “odd”.")
    assert not found.finding.startswith("The reference lands nothing")


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("slip", SLIPS)
def test_a_finding_opens_with_a_reference_that_lands_nothing(job, slip):
    found = job(two("odd", **slip))
    assert list(said(found)) == ["reference_lands_nothing"]
    assert found.finding.startswith("The reference lands nothing")


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("ban", [{"f_month": 0}, {"closed_months": list(range(1, 13))}])
def test_a_ban_is_no_slip(job, ban):
    assert not said(job(two("usual", **ban)))


def test_a_grid_is_cautioned_for_a_size_and_not_for_a_calendar():
    grid = {"f_month": 0.5, "closed_months": [[], list(range(1, 13))]}
    assert not said(JOBS[0](two("usual") | {"grid": [grid]}))
    assert said(JOBS[0](two("usual") | {"grid": [grid | {"min_weight_g": [0, 1e6]}]}))
