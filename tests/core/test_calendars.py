"""Closure calendars, against the standard library's dates."""

from datetime import date, timedelta

import numpy as np
import pytest

from mse.core.calendars import (
    ALWAYS_CLOSED,
    ALWAYS_OPEN,
    Calendar,
    Calendars,
    day_of_year,
    whole_month_calendars,
)
from mse.inputs.closures import closure_keys
from mse.inputs.policy import Policy


def test_a_closure_runs_over_the_new_year():
    assert Calendar.of([1, 3, 11, 12]).label == "Mar + Nov–Jan"
    assert Calendar.of([1], [(day_of_year(12, 20), day_of_year(12, 31))]).label == "20 Dec–31 Jan"


def test_bit_0_is_january():
    calendar = Calendar.of([1, 3])
    assert (calendar.month_bits, calendar.months) == (0b101, (1, 3))
    assert calendar.is_open.tolist() == [False, True, False] + [True] * 9
    assert [each.month_bits for each in whole_month_calendars()] == list(range(4096))


def test_no_month_closed_and_every_month():
    assert (ALWAYS_OPEN.spans, ALWAYS_OPEN.label, ALWAYS_OPEN.text) == ([], "none", "")
    assert (ALWAYS_CLOSED.spans, ALWAYS_CLOSED.label) == ([(0, 364)], "Jan–Dec")


def test_every_calendar_of_months_reads_back_from_its_text():
    assert all(Calendar.from_text(each.text) == each for each in whole_month_calendars())


@pytest.mark.parametrize("seed", range(40))
def test_random_spans_close_the_days_that_they_name(seed):
    rng = np.random.default_rng(seed)
    firsts, lengths = rng.integers(365, size=3).tolist(), rng.integers(1, 90, 3).tolist()
    spans = [(first, (first + days - 1) % 365) for first, days in zip(firsts, lengths, strict=True)]
    calendar = Calendar.of(spans=spans)

    closed = {
        (first + step) % 365 for first, days in zip(firsts, lengths, strict=True) for step in range(days)
    }
    month_of = np.array([(date(2023, 1, 1) + timedelta(day)).month for day in range(365)])
    is_open = ~np.isin(np.arange(365), list(closed))
    assert calendar.open_share == pytest.approx([is_open[month_of == month].mean() for month in range(1, 13)])
    assert calendar.closures == len(calendar.spans) == np.sum(~is_open & np.roll(is_open, 1))
    assert Calendar.from_text(calendar.text) == Calendar.of(spans=calendar.spans) == calendar
    assert Policy(name="a", f_month=1, **closure_keys(calendar)).calendar == calendar


def test_closures_of_one_length_are_equally_far_from_another_wherever_they_fall():
    closures = Calendars.of(Calendar.of(spans=[(first, first + 44)]) for first in (0, 14, 280))
    assert closures.months_from(Calendar.of([6])).tolist() == [12 * (45 + 30) / 365] * 3
