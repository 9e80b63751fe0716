"""The biomass that each season leaves, against its target."""

import altair as alt
import pandas as pd

from mse.core.messages import tr
from mse.reporting.charts import style

_COLUMNS = ["policy", "left_low_t", "left_median_t", "left_high_t", "target_t"]


def biomass_left(table: pd.DataFrame, title: str, number_format: str) -> alt.VConcatChart:
    """A panel a season and a line a policy, from the table ``seasons``."""
    scale = alt.Scale(domain=[0, 1.05 * float(table[["left_high_t", "target_t"]].to_numpy().max())])
    x = alt.X("left_low_t:Q", title=title, scale=scale, axis=alt.Axis(format=number_format))
    y = alt.Y("policy:N", title=None, sort=list(table["policy"].unique()))
    tooltip = [
        alt.Tooltip("policy:N"),
        alt.Tooltip("left_median_t:Q", title=tr("Median"), format=number_format),
    ]
    panels = []
    for season, rows in table.groupby("season", sort=False):
        base = alt.Chart(rows[_COLUMNS]).encode(y=y)
        layers = [
            base.mark_rule(color=style.BLUE, strokeWidth=3).encode(x=x, x2=alt.X2("left_high_t:Q")),
            base.mark_tick(color=style.RED, thickness=2, size=24).encode(x=alt.X("target_t:Q", title=title)),
            base.mark_point(color=style.BLUE, filled=True, size=110, opacity=1).encode(
                x=alt.X("left_median_t:Q", title=title), tooltip=tooltip
            ),
        ]
        heading = alt.Title(str(season), anchor="start", fontSize=13, color=style.GREY)
        panels.append(alt.LayerChart(layer=layers).properties(title=heading, height=20 + 28 * len(rows)))
    return style.stack(panels)
