"""The sections of a run's page on each season of the year."""

from collections.abc import Iterator

import pandas as pd

from mse.core.messages import tr
from mse.core.wording import MISSING
from mse.reporting import charts
from mse.reporting.page import Section
from mse.reporting.pages.run_view import RunView
from mse.reporting.words import sentences

_POLICIES = 6


def season_sections(run: RunView) -> Iterator[Section]:
    """There are none unless the scenario has seasons."""
    if "seasons" not in run.tables:
        return
    named = run.leaders(_POLICIES)
    table = run.tables["seasons"].set_index("policy").loc[named].reset_index()
    in_tonnes = not run.base_of("yield_t")
    text = sentences(
        tr("The catch and the biomass left at the season's end are means."),
        _target_text(run, table, in_tonnes),
        _weak_seasons_text(table),
        tr("The last day is the median of the seasons that opened and were cut short.")
        if table["last_day"].notna().any()
        else "",
        _outside_text(run, table),
        tr("The reference and the leaders are shown.") if run.policy_count > _POLICIES else "",
    )
    yield Section(tr("Season by season"), text, table=_lines(run, table, in_tonnes), in_terminal=True)
    if run.replicates == 1 or not (table["target_t"] > 0).all():
        return
    title = tr("Biomass left (t)") if in_tonnes else tr("Biomass left, over the target")
    if not in_tonnes:
        amounts = ["left_low_t", "left_median_t", "left_high_t", "target_t"]
        table[amounts] = table[amounts].div(table["target_t"], axis=0)
    yield Section(
        tr("What each season leaves"),
        tr("The dot is the median, and the line holds 80% of seasons. The red mark is the target."),
        lambda: charts.seasons.biomass_left(table, title, ",.0f" if in_tonnes else ".0%"),
    )


def _lines(run: RunView, table: pd.DataFrame, in_tonnes: bool) -> pd.DataFrame:
    def tonnes(column: str) -> list[str]:
        return [tr("{tonnes:amount}", tonnes=each) for each in table[column]]

    def shares(values: "pd.Series[float]") -> list[str]:
        return [tr("{share:percent}", share=each) if pd.notna(each) else MISSING for each in values]

    lines = {tr("Policy"): list(table["policy"]), tr("Season"): list(table["season"])}
    if in_tonnes:
        lines |= {tr("Catch, t"): tonnes("yield_t"), tr("Left, t"): tonnes("left_t")}
        if table["target_t"].nunique() > 1:
            lines[tr("Target, t")] = tonnes("target_t")
    else:
        lines[tr("Catch, of the reference's year")] = shares(table["yield_t"] / run.base_of("yield_t"))
        lines[tr("Left, over the target")] = shares(
            table["left_t"] / table["target_t"].where(table["target_t"] > 0)
        )
    lines[tr("Below target")] = shares(table["below_target"])
    lines[tr("Closed early")] = shares(table["closed_early"])
    if table["never_opened"].any():
        lines[tr("Never opened")] = shares(table["never_opened"])
    lines[tr("Last day")] = list(table["last_day"].fillna(MISSING))
    return pd.DataFrame(lines)


def _target_text(run: RunView, table: pd.DataFrame, in_tonnes: bool) -> str:
    if (table["target_from"] == "limit_share").any():
        return tr(
            "Where no escapement is stated, the target is {limit:set_percent} of what the season leaves unfished.",
            limit=run.management["limit_share"],
        )
    if in_tonnes and table["target_t"].nunique() == 1:
        return tr("The target is {tonnes:amount} t.", tonnes=table["target_t"].iloc[0])
    return tr(
        "The target is the season's escapement_t, or else the rule's, or else the lowest of any rule here."
    )


def _weak_seasons_text(table: pd.DataFrame) -> str:
    least = table.groupby("season", sort=False)["below_target_unfished"].min()
    if not least.any():
        return ""
    return tr(
        "Even without fishing, some seasons end below it: {shares:listed}.",
        shares=[
            tr("{share:percent} for “{season}”", share=share, season=name) for name, share in least.items()
        ],
    )


def _outside_text(run: RunView, table: pd.DataFrame) -> str:
    in_seasons_t = table.groupby("policy")["yield_t"].sum()
    if (in_seasons_t >= 0.999 * run.means.loc[in_seasons_t.index, "yield_t"]).all():
        return ""
    return tr("The catch of months outside the seasons counts in the year's yield, but not here.")
