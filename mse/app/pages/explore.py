"""Explore policies: set a closure, a size and F, and compare them with today's."""

from typing import cast

import pandas as pd
import streamlit as st

from mse.api.grid import grid
from mse.app import calendar_search, choice, state
from mse.app.commands import policy_set, repeating
from mse.app.draw import downloads, draw_cautions, draw_result, draw_section, plain
from mse.app.result_page import ResultPage
from mse.core.documents import Document
from mse.core.metric_names import metric_name
from mse.core.months import SHORT_NAMES
from mse.core.wording import capital, chance, change, change_range
from mse.inputs.load import document_of
from mse.inputs.scenario import Scenario
from mse.reporting.page import withholding
from mse.reporting.pages.effect import effect, varies
from mse.reporting.pages.grid_words import Lever, policy_rows
from mse.reporting.words import closure, real_currency

# A minimum size in grams, the closed months, and an F or an effort. The address holds it as a list.
Pin = tuple[float, list[int], float]

_MOST_CLOSED_MONTHS = 6
_LEVER_UNITS = {"f_month": "F per open month", "effort": "1 is today's effort"}
_LEVER_HELP = {
    "f_month": "Fishing mortality. With no other deaths, F 0.3 takes about a quarter of the legal animals a month.",
    "effort": "A multiple of today's effort in each open month: 0.8 is a fifth less.",
}


def _standard_grid(scenario: Scenario, policies: Document, rivals: list[str]) -> ResultPage:
    return ResultPage.of(grid(scenario, policies, also=[state.shipped_scenarios()[name] for name in rivals]))


st.title("Explore policies", anchor=False)
chosen = state.choose_scenario()
reference = chosen.reference
currency = real_currency(document_of(chosen.scenario))
blocking = chosen.scenario.evidence.blocking
lever: Lever = "effort" if reference.by_effort else "f_month"
also_flags = [f"--also {name}" for name in chosen.rivals]
standard_policies = document_of(chosen.policies("grid"))
with st.spinner("Trying each policy…"):
    standard = chosen.work(_standard_grid, standard_policies, chosen.rivals)
most_g = float(standard.result["min_weight_g"].max()) or 1000.0
# A minimum at or over today's maximum size would leave nothing to land.
most_g = max(min(most_g, 0.95 * reference.size_ceiling_g), reference.min_weight_g)
most_level = round(max(float(standard.result[lever].max()), 3 * reference.fixed_level), 2) or 1.0


def _valid_months(months: list[int]) -> bool:
    are_months = all(type(month) is int and 1 <= month <= 12 for month in months)
    return are_months and len(set(months)) == len(months)


def _valid_pins(pins: list[Pin]) -> bool:
    are_few_and_distinct = len({repr(pin) for pin in pins}) == len(pins) <= choice.MOST_PINNED
    return are_few_and_distinct and all(
        0 <= size_g <= most_g and _valid_months(closed) and 0 <= level <= most_level
        for size_g, closed, level in pins
    )


def _valid_month_range(ends: list[int]) -> bool:
    fewest, most = ends
    return type(fewest) is type(most) is int and 0 <= fewest <= most <= _MOST_CLOSED_MONTHS


CLOSED = state.kept(chosen.key("closed"), list(reference.closed_months), _valid_months)
SIZE = state.kept(chosen.key("size"), reference.min_weight_g, state.between(0, most_g))
LEVEL = state.kept(chosen.key("f"), reference.fixed_level, state.between(0, most_level))
PINS = state.kept(chosen.key("pins"), [], _valid_pins)


def _try(row: pd.Series) -> None:
    closed = choice.months_to_close(row, reference)
    if closed is None:
        st.toast("That policy has dates or measures that these controls cannot set. Its results are below.")
        return
    st.session_state.update({CLOSED: closed, SIZE: float(row.min_weight_g), LEVEL: float(row[lever])})


def _try_picked(fields: Document) -> None:
    rows = standard.result[standard.result["policy"] == fields.get("policy")]
    if len(rows):
        _try(rows.iloc[0])


def _pin() -> None:
    pin = [st.session_state[SIZE], sorted(st.session_state[CLOSED]), st.session_state[LEVEL]]
    others = [each for each in st.session_state[PINS] if each != pin]
    st.session_state[PINS] = [*others, pin][-choice.MOST_PINNED :]


def _lever_controls() -> Pin:
    closed = st.pills(
        "Click the months to close",
        range(1, 13),
        selection_mode="multi",
        format_func=lambda month: SHORT_NAMES[month - 1],
        key=CLOSED,
    )
    left, right = st.columns(2)
    size_g = left.slider(
        "Minimum size (g, live)", 0.0, most_g, step=50.0 if most_g >= 1000 else 5.0, format="%.0f", key=SIZE
    )
    level = right.slider(
        f"How hard the fleet fishes ({_LEVER_UNITS[lever]})",
        0.0,
        most_level,
        step=0.01 if most_level > 0.3 else 0.005,
        format="%.3g",
        key=LEVEL,
        help=_LEVER_HELP[lever],
    )
    if kept := choice.kept_rules(reference):
        st.caption(
            plain(f"Your policy keeps today's {kept}. To change those, write a policy file for mse grid.")
        )
    if reference.min_length_mm:
        st.caption(
            f"Today's minimum length, {reference.min_length_mm:g} mm, weighs {reference.min_weight_g:,.0f} g."
        )
    return size_g, closed, level


def _show_metrics(summary: pd.DataFrame) -> None:
    metrics = [choice.objective_of(summary), "yield_t", "spawners"]
    yours = policy_rows(summary, choice.YOURS)
    for column, metric in zip(st.columns(len(metrics), border=True), metrics, strict=True):
        row = yours.loc[metric]
        column.metric(capital(metric_name(metric)), change(row.relative))
        if varies(row) and (span := change_range(row.relative_lower, row.relative_upper)):
            column.caption(f"95% range {span}  \nChance of a gain: {chance(row.p_better)}")
    st.caption(
        "Changes in an average year, once the stock has settled. Yield is the weight landed; spawners are the "
        "animals that live to breed. The 95% range shows how much the uncertain inputs could move the result."
    )


def _find_calendar(size_g: float, level: float) -> None:
    months_key = state.kept("months", [0, 3], _valid_month_range)
    # The slider has two handles because its key holds a pair.
    months = cast(
        tuple[int, int], st.slider("Closed months, fewest and most", 0, _MOST_CLOSED_MONTHS, key=months_key)
    )
    left, right = st.columns(2)
    closures = left.slider(
        "Separate closures, at most", 1, 3, key=state.kept("closures", 1, state.between(1, 3))
    )
    spawners_key = state.kept("spawners", 100, state.between(50, 200))
    spawners_percent = right.slider("Spawners, at least (% of today's)", 50, 200, step=5, key=spawners_key)
    if st.button("Search", help="Tries every calendar within these limits, at your size and F."):
        search = calendar_search.CalendarSearch(
            size_g, lever, level, fewest_months=months[0], most_months=months[1], most_closures=closures
        )
        _show_best_calendar(search, least_spawners=spawners_percent / 100)


def _show_best_calendar(search: calendar_search.CalendarSearch, least_spawners: float) -> None:
    policies = policy_set(reference, grid=search.grid(reference))
    with st.spinner("Trying each calendar…"):
        summary = chosen.work(calendar_search.summary_of, policies)
    best = search.best(summary, policies, least_spawners)
    if best is None:
        st.warning(
            "No calendar within these limits leaves so many spawners. Allow more closed months, or raise the size."
        )
        return
    today = policy_rows(summary, reference.name)
    does = effect(policy_rows(summary, best.policy), today, choice.objective_of(summary), currency)
    st.success(
        plain(
            f"Best closure: {closure(best.closed_months)}. It was tried on {calendar_search.DRAWS} draws. {does}"
        )
    )
    st.button("Try it on fresh draws", on_click=_try, args=[best])


@st.fragment
def _your_policy() -> None:
    """A fragment, so that moving a control does not redraw the charts below."""
    size_g, closed, level = _lever_controls()
    pinned = [choice.varied_policy(reference, *pin) for pin in st.session_state[PINS]]
    policies = policy_set(
        reference, [choice.varied_policy(reference, size_g, closed, level, choice.YOURS), *pinned]
    )
    found = chosen.work(choice.tried, policies, chosen.rivals)
    summary = next(iter(found.by_scenario.values()))
    page = withholding(choice.choice_page(found, reference.name, currency), blocking)
    st.info(plain(page.finding))
    _show_metrics(summary)
    draw_cautions(page.cautions)
    with st.container(horizontal=True):
        st.button("Pin to compare", on_click=_pin, icon=":material/push_pin:")
        if pinned:
            st.button("Clear the pins", on_click=lambda: st.session_state.update({PINS: []}))
    # With nothing pinned, the first section would only repeat the metrics above.
    for section in page.sections if pinned else page.sections[1:]:
        draw_section(section)
    if not blocking:
        with st.expander("Find the best calendar"):
            _find_calendar(size_g, level)
    command, files = repeating("grid", chosen, policies, *also_flags)
    downloads(page, summary, command, files=files, key="yours")
    state.write_address()


_your_policy()
st.divider()
draw_result(standard, *repeating("grid", chosen, standard_policies, *also_flags), on_pick=_try_picked)
