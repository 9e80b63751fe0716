"""Charts of dates and further measures: results against a start or a limit, and the year's closures."""

from itertools import accumulate

import altair as alt
import pandas as pd

from mse.core.calendars import DAYS_IN_MONTH, DAYS_IN_YEAR
from mse.core.messages import tr
from mse.core.months import SHORT_NAMES
from mse.reporting.charts import style
from mse.reporting.charts.grid import measure_of
from mse.reporting.charts.style import Chart, finish, series, series_colours

_PANEL_HEIGHT = 190
_ROW_HEIGHT = 20
_FIRST_DAYS = list(accumulate(DAYS_IN_MONTH[:-1], initial=0))


def _through_the_year(field: str, title: str | None) -> alt.X:
    """Days from 0, with each month named from its first. A phone has room for initials only."""
    names = [tr(name) for name in SHORT_NAMES]
    name = f"{names}[indexof({_FIRST_DAYS}, datum.value)]"
    axis = alt.Axis(
        values=_FIRST_DAYS,
        tickCount=2 * len(_FIRST_DAYS),  # a lower count would thin the values
        labelExpr=f"width < 400 ? slice({name}, 0, 1) : {name}",
        labelAlign="left",
        labelOffset=3,
        labelFlush=False,
        labelOverlap=False,
    )
    scale = alt.Scale(domain=[0, DAYS_IN_YEAR], nice=False)
    return alt.X(field, type="quantitative", title=title, axis=axis, scale=scale)


def against_start(rows: pd.DataFrame, objective: str, currency: str) -> alt.VConcatChart:
    """The objective and spawners, from summary rows with a ``start`` day, its ``date`` and a ``length`` in words."""
    lengths = list(rows["length"].unique())
    panels: list[Chart] = []
    for metric, unit in ((objective, currency), ("spawners", tr("animals"))):
        own = rows[rows["metric"] == metric]
        measure = measure_of(own, unit, short=True)
        colour = series("length", lengths, series_colours(len(lengths) + 1)[1:], columns=3)
        base = alt.Chart(measure.values.join(own[["start", "date", "length", "policy"]])).encode(
            x=_through_the_year("start", tr("First closed day")),
            color=colour.legend(None) if panels else colour,
        )
        line = base.mark_line(point=alt.OverlayMarkDef(size=14)).encode(
            y=alt.Y("mid:Q", axis=measure.axis()),
            tooltip=[alt.Tooltip("date:N"), alt.Tooltip("length:N"), measure.tooltip("mid")],
        )
        band = base.mark_area(opacity=0.16).encode(y=alt.Y("low:Q", axis=measure.axis()), y2=alt.Y2("high:Q"))
        layers = [band, line] if len(lengths) == 1 else [line]
        panels.append(alt.LayerChart(layer=layers, height=_PANEL_HEIGHT))
    return style.stack(panels)


def against_limit(rows: pd.DataFrame, title: str, objective: str, currency: str) -> alt.VConcatChart:
    """The objective and spawners with their 95% bands, from summary rows with a ``limit``."""
    panels: list[Chart] = []
    for metric, unit, colour in ((objective, currency, style.BLUE), ("spawners", tr("animals"), style.GREEN)):
        own = rows[rows["metric"] == metric]
        measure = measure_of(own, unit, short=True)
        x_axis = alt.Axis(format=",~r", tickMinStep=1 if (own["limit"] % 1 == 0).all() else 0)
        base = alt.Chart(measure.values.join(own[["limit", "policy"]])).encode(
            x=alt.X("limit:Q", title=title, axis=x_axis, scale=alt.Scale(zero=False, nice=False))
        )
        band = base.mark_area(opacity=0.16, color=colour).encode(
            y=alt.Y("low:Q", axis=measure.axis()), y2=alt.Y2("high:Q")
        )
        line = base.mark_line(color=colour, point=alt.OverlayMarkDef(color=colour)).encode(
            y=alt.Y("mid:Q", axis=measure.axis()),
            tooltip=[alt.Tooltip("limit:Q", title=title), measure.tooltip("mid")],
        )
        panels.append(alt.LayerChart(layer=[band, line], height=_PANEL_HEIGHT))
    return style.stack(panels)


def year_strips(bars: pd.DataFrame, names: pd.DataFrame, states: list[str]) -> Chart:
    """Bars from a ``first`` day to an ``end``, each on a ``row`` and in one of ``states``, under rows of ``text``.

    The states are, in order: open, closed, closed in turn, less effort and more effort.
    """
    rows = int(bars["row"].max()) + 1
    scale = alt.Scale(domain=[rows, 0], nice=False)
    colours = dict(zip(states, ("#8C939B40", style.RED, style.PINK, style.ORANGE, style.SKY), strict=True))
    shown = [state for state in states if state in set(bars["state"])]
    strips = (
        alt.Chart(bars.assign(foot=bars["row"] + 0.7))
        .mark_rect()
        .encode(
            x=_through_the_year("first", None),
            x2=alt.X2("end:Q"),
            y=alt.Y("row:Q", axis=None, scale=scale),
            y2=alt.Y2("foot:Q"),
            color=series("state", shown, [colours[state] for state in shown], columns=2),
            tooltip=[alt.Tooltip("about:N", title=" ")],
        )
    )
    labels = (
        alt.Chart(names.assign(row=names["row"] + 0.6))
        .mark_text(align="left", x=0, fontSize=12, color=style.GREY, limit=alt.ExprRef("width"))
        .encode(
            y=alt.Y("row:Q", axis=None, scale=scale), text=alt.Text("text:N"), tooltip=alt.Tooltip("text:N")
        )
    )
    return finish(alt.LayerChart(layer=[strips, labels]), _ROW_HEIGHT * rows)
