"""Months as people type them."""

import pytest

from mse.core.words import month_named


@pytest.mark.parametrize(
    ("text", "month"), [("Août", 8), ("sept.", 9), ("ENERO", 1), ("juil", 7), ("jui", None), ("ma", None)]
)
def test_a_month_is_named_only_if_no_other_could_be_meant(text, month):
    assert month_named(text) == month
