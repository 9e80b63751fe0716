"""Explore policies: set a closure, a size and F, and compare them with the reference."""

import pandas as pd
import streamlit as st

from mse.app import grids
from mse.app.draw import draw_page, plain
from mse.core.months import SHORT_NAMES
from mse.results.page import page_of
from mse.results.pages.grid_words import effect, policy_rows, rules, varies
from mse.results.wording import capital, chance, change, change_range, metric_name


def _show_metric(metric: str, row: pd.Series) -> None:
    st.metric(capital(metric_name(metric)), change(row.relative))
    if varies(row) and not row.relative_lower == row.relative_upper == 1:
        spread = change_range(row.relative_lower, row.relative_upper)
        st.caption(f"95% range {spread}  \nChance of a gain: {chance(row.p_better)}")


@st.fragment
def _your_policy(name: str, tried: pd.DataFrame) -> None:
    """A fragment, so that moving a control does not redraw the charts below."""
    reference = grids.reference_policy(name)
    closed = st.pills(
        "Click the months to close",
        range(1, 13),
        selection_mode="multi",
        default=list(reference.closed_months),
        format_func=lambda month: SHORT_NAMES[month - 1],
    )
    left, right = st.columns(2)
    largest_g = float(tried["min_weight_g"].max()) or 1000.0
    step_g = 50.0 if largest_g >= 1000 else 5.0
    size_g = left.slider("Minimum size (g, live)", 0.0, largest_g, reference.min_weight_g, step_g, "%.0f")
    f_month = right.slider(
        "How hard the fleet fishes (F per open month)",
        0.0,
        max(1.0, float(tried["f_month"].max())),
        reference.f_month,
        0.01,
        help="Fishing mortality. With no other deaths, F 0.3 would take about a quarter of the legal animals a month.",
    )

    result = grids.choice_grid(name, size_g, tuple(sorted(closed)), f_month)
    yours, base = (policy_rows(result.summary, policy) for policy in ("yours", reference.name))
    objective, currency = result.facts["objective"], grids.scenarios()[name].market.currency
    against = f"“{reference.name}” ({rules(base.iloc[0])})"
    if rules(yours.iloc[0]) == rules(base.iloc[0]):
        st.info(plain(f"This is the reference policy, {against}. Change a month, the size or F."))
    else:
        st.info(plain(f"Compared with {against}, your policy {effect(yours, base, objective, currency)}."))
    metrics = [objective, "yield_t", "spawners"]
    for column, metric in zip(st.columns(len(metrics), border=True), metrics, strict=True):
        with column:
            _show_metric(metric, yours.loc[metric])
    st.caption(
        "Changes in an average year, once the stock has settled. Yield is the weight landed; spawners are the "
        "animals that live to breed. The 95% range shows how much the uncertain inputs could move the result."
    )


st.title("Explore policies", anchor=False)
scenario = st.selectbox("Scenario", grids.scenarios(), format_func=lambda name: grids.scenarios()[name].name)
if description := grids.scenarios()[scenario].description:
    st.caption(plain(description))
standard = grids.default_grid(scenario)
_your_policy(scenario, standard.summary)
st.divider()
draw_page(page_of(standard), standard.notes)
