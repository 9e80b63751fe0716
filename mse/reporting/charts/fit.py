"""Charts of any assessment's fit."""

import altair as alt
import numpy as np
import pandas as pd

from mse.assessment.result import YEAR_AXIS
from mse.core.arrays import Array
from mse.core.messages import tr
from mse.reporting.charts.style import BLUE, GREY, ORANGE, Chart, finish, series, stack, zero_line

_BINS = 40
_PANEL_HEIGHT = 190
_DAYS_A_YEAR = 365.2425
_LONG_GAP_STEPS = 2.5
_LOG_SCALE_RATIO = 30


def bands(table: pd.DataFrame, middle: str, x_title: str) -> alt.VConcatChart:
    """One panel a series: its band, the line of the column ``middle``, and what was observed if the table has that."""
    panels = []
    for name, rows in table.groupby("series", sort=False):
        rows = rows.drop(columns="series").sort_values("x")
        rows["stretch"] = stretches(rows["x"]) if x_title == YEAR_AXIS else 0
        base = along_x(rows, x_title).encode(detail="stretch:N")
        number_format = "~s" if rows[middle].abs().max() >= 1e4 else "~r"
        lower = alt.Y("lower:Q", title=name, axis=alt.Axis(format=number_format))
        layers = [
            base.mark_area(color=BLUE, opacity=0.2).encode(y=lower, y2="upper:Q"),
            base.mark_line(color=BLUE).encode(y=f"{middle}:Q"),
        ]
        if "observed" in rows:
            layers.append(base.mark_circle(color=ORANGE, opacity=0.9, size=40).encode(y="observed:Q"))
        panels.append(alt.layer(*layers).properties(height=_PANEL_HEIGHT))
    return stack(panels)


def residuals(fitted: pd.DataFrame, x_title: str) -> Chart:
    """Every series' residuals on one chart."""
    rows = fitted[["series", "x", "residual"]].dropna()
    y = alt.Y("residual:Q", title=tr("Residual"))
    colour = series("series", list(rows["series"].unique()))
    points = along_x(rows, x_title).mark_circle(size=45, opacity=0.85).encode(y=y, color=colour)
    return finish(alt.layer(zero_line("residual").encode(y=y), points), 220)


def prior_and_posterior(prior: pd.DataFrame, draws: pd.DataFrame) -> alt.VConcatChart:
    """One panel for each column of ``prior``: its density there and in ``draws``, each scaled to its own peak."""
    return stack([_densities(name, prior[name].to_numpy(), draws[name].to_numpy()) for name in prior])


def stretches(years: pd.Series) -> pd.Series:
    """Number the runs between long gaps, such as those between two seasons, so that lines stop there."""
    steps = years.diff()
    return (steps > _LONG_GAP_STEPS * steps[steps > 0].median()).cumsum()


def along_x(rows: pd.DataFrame, title: str) -> alt.Chart:
    """Years with fractions are drawn as dates."""
    if title == YEAR_AXIS and (rows["x"] % 1).any() and rows["x"].between(1700, 2200).all():
        days = pd.to_datetime((rows["x"] - 1970) * _DAYS_A_YEAR, unit="D").dt.strftime("%Y-%m-%d")
        dates = alt.X("x:T", title=tr("Date"), axis=alt.Axis(tickCount=6))
        return alt.Chart(rows.assign(x=days)).encode(x=dates)
    axis = alt.Axis(format="~f" if rows["x"].max() < 1e5 else "~s")
    scale = alt.Scale(zero=False, nice=False, padding=8)
    return alt.Chart(rows).encode(x=alt.X("x:Q", title=tr(title), scale=scale, axis=axis))


def _densities(name: str, prior: Array, posterior: Array) -> alt.Chart:
    samples = {tr("Prior"): prior, tr("Posterior"): posterior}
    low = min(float(np.quantile(values, 0.005)) for values in samples.values())
    high = max(float(np.quantile(values, 0.995)) for values in samples.values())
    on_log_scale = low > 0 and high > _LOG_SCALE_RATIO * low
    # The posterior gets bins of its own, or a narrow one would fall into a single bin of the prior's.
    curves = []
    for kind, values in samples.items():
        middles, heights = _histogram(np.log(np.maximum(values, low / 10)) if on_log_scale else values)
        curves.append(
            pd.DataFrame({"kind": kind, "x": np.exp(middles) if on_log_scale else middles, "height": heights})
        )
    scale = alt.Scale(type="log", nice=False) if on_log_scale else alt.Scale(zero=False)
    x = alt.X("x:Q", title=name, scale=scale, axis=alt.Axis(format="~r" if 1e-3 < high < 1e5 else "~e"))
    bare_axis = alt.Axis(labels=False, ticks=False, grid=False)
    y = alt.Y("height:Q", title=tr("Of its peak"), stack=None, axis=bare_axis)
    colour = series("kind", list(samples), (GREY, BLUE), columns=2)
    areas = alt.Chart(pd.concat(curves)).mark_area(opacity=0.5, interpolate="basis")
    return areas.encode(x=x, y=y, color=colour).properties(height=80)


def _histogram(values: Array) -> tuple[Array, Array]:
    """The middle of each bin, and its count as a share of the fullest bin's."""
    counts, edges = np.histogram(values, _BINS, tuple(np.quantile(values, [0.002, 0.998])))
    return (edges[1:] + edges[:-1]) / 2, counts / counts.max()
