"""Charts of standardised catch rates."""

import altair as alt
import pandas as pd

from mse.core.messages import tr
from mse.reporting.charts.fit import along_x, stretches
from mse.reporting.charts.style import (
    BLUE,
    CHANGE,
    GREY,
    ORANGE,
    Chart,
    finish,
    series,
    series_colours,
    zero_line,
)

_MOST_POINTS = 150
_HEADROOM = 1.5


def index_and_raw(periods: pd.DataFrame, unit: str, x_title: str) -> Chart:
    """The index in its band, and the raw catch rate. Lines stop where nobody fished."""
    rows = periods.dropna(subset="raw")
    # One thin period's interval must not flatten the rest.
    top = _HEADROOM * rows[["raw", "index"]].max(axis=None)
    rows = rows.assign(stretch=stretches(rows["x"]), upper=rows["upper"].clip(upper=top))
    names = {"raw": tr("Raw catch rate"), "index": tr("Standardised index")}
    rates = rows.rename(columns=names).melt(["x", "stretch"], list(names.values()), "kind", "rate")
    band = along_x(rows[["x", "stretch", "lower", "upper"]], x_title).mark_area(color=BLUE, opacity=0.2)
    point = alt.OverlayMarkDef(size=18) if len(rows) <= _MOST_POINTS else False
    lines = along_x(rates, x_title).mark_line(point=point)
    colour = series("kind", list(names.values()), (ORANGE, BLUE), columns=2)
    return finish(
        alt.layer(
            band.encode(y=alt.Y("lower:Q", title=unit), y2="upper:Q", detail="stretch:N"),
            lines.encode(y=alt.Y("rate:Q", title=unit), color=colour, detail="stretch:N"),
        )
    )


def influence(table: pd.DataFrame, x_title: str) -> Chart:
    """A line for each factor: how far it moved each period's raw catch rate."""
    names = list(table["factor"].unique())
    rows = table.assign(change=table["influence"] - 1)[["factor", "x", "change"]]
    y = alt.Y("change:Q", title=tr("Effect on the raw rate"), axis=alt.Axis(format=CHANGE))
    colour = series("factor", names, series_colours(len(names)), columns=3)
    lines = along_x(rows, x_title).mark_line().encode(y=y, color=colour)
    return finish(alt.layer(zero_line("change").encode(y=y), lines), 240)


def effects(levels: pd.DataFrame) -> Chart:
    """Each level's effect and interval, the largest first."""
    rows = levels.sort_values("effect", ascending=False)[["level", "effect", "lower", "upper"]]
    title, scale = tr("Times the average"), alt.Scale(type="log", nice=False, padding=12)
    base = alt.Chart(rows).encode(y=alt.Y("level:N", title=None, sort=list(rows["level"])))
    x = alt.X("effect:Q", title=title, scale=scale, axis=alt.Axis(format="~r"))
    layers = [
        alt.Chart(pd.DataFrame({"effect": [1]})).mark_rule(color=GREY).encode(x=x),
        base.mark_rule(color=BLUE).encode(x=alt.X("lower:Q", title=title, scale=scale), x2="upper:Q"),
        base.mark_circle(color=BLUE, size=60, opacity=1).encode(x=x),
    ]
    return finish(alt.layer(*layers), 40 + 20 * len(rows))
