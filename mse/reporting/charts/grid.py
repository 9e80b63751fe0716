"""Charts of a policy grid, from rows of its tables.

Channels are objects, never bare strings, for which Altair would index its whole schema first.
"""

import json
from collections.abc import Mapping
from typing import Literal, NamedTuple

import altair as alt
import pandas as pd

from mse.core.messages import tr, translatable
from mse.core.months import SHORT_NAMES
from mse.core.wording import capital, grams
from mse.reporting.charts import style
from mse.reporting.charts.style import Chart, finish, series
from mse.reporting.words import closure, objective_word

Role = Literal["reference", "recommended", "front", "other"]
"""What a policy is on the chart of trade-offs. ``front`` is the Pareto front."""

_ROLE_LABELS: dict[Role, str] = {
    "reference": translatable("Reference"),
    "recommended": translatable("Recommended"),
    "front": translatable("Best trade-offs"),
    "other": translatable("Other"),
}


class _Measure(NamedTuple):
    values: pd.DataFrame
    """The numbers to draw."""
    title: str
    format: str

    def axis(self) -> alt.Axis:
        return alt.Axis(title=self.title, format=self.format)

    def tooltip(self, field: str) -> alt.Tooltip:
        return alt.Tooltip(field, type="quantitative", title=self.title, format=self.format)


def _metric_title(metric: str) -> str:
    titles = {"yield_t": tr("Yield"), "spawners": tr("Spawners")}
    return titles.get(metric) or capital(objective_word(metric))


def measure_of(rows: pd.DataFrame, unit: str, short: bool = False) -> _Measure:
    """One metric as ``mid``, ``low`` and ``high``: a change from the reference or, with no ratio, in its own unit."""
    metric = _metric_title(rows["metric"].iloc[0])
    columns = ["mid", "low", "high"]
    if rows["relative"].isna().any():
        values = rows[["mean", "lower", "upper"]].set_axis(columns, axis=1)
        return _Measure(values, tr("{metric} ({unit} a year)", metric=metric, unit=unit), ".3~s")
    values = rows[["relative", "relative_lower", "relative_upper"]].set_axis(columns, axis=1) - 1
    if short:
        return _Measure(values.round(5), tr("{metric}, change", metric=metric), "+.3~p")
    return _Measure(values.round(5), tr("{metric}, change from reference (%)", metric=metric), style.CHANGE)


def _pick() -> alt.Parameter:
    """Lets the app know which policy was clicked."""
    return alt.selection_point(name="pick", fields=["policy"], toggle=False)


def changes(summary: pd.DataFrame, objective: str) -> Chart:
    """A few policies' changes from the reference, with their 95% ranges."""
    titles = {metric: _metric_title(metric) for metric in (objective, "yield_t", "spawners")}
    rows = summary[summary["metric"].isin(titles)]
    data = (rows[["relative", "relative_lower", "relative_upper"]] - 1).assign(
        policy=rows["policy"], what=rows["metric"].map(titles)
    )
    base = alt.Chart(data).encode(
        y=alt.Y("what:N", title=None, sort=list(titles.values())),
        yOffset=alt.YOffset("policy:N", sort=None),
        color=series("policy", list(rows["policy"].unique()), [*style.SERIES[1:], style.ORANGE]),
    )
    x = alt.X("relative:Q", axis=alt.Axis(title=tr("Change from today's policy (%)"), format=style.CHANGE))
    bars = base.mark_bar(opacity=0.6).encode(x=x)
    ranges = base.mark_rule(strokeWidth=2).encode(x=alt.X("relative_lower:Q"), x2=alt.X2("relative_upper:Q"))
    return finish(alt.LayerChart(layer=[bars, ranges]), 70 + 45 * rows["policy"].nunique())


def closure_by_size(best_f: pd.DataFrame, currency: str) -> Chart:
    """A heat map of one metric's rows, with the closures in the order given."""
    measure = measure_of(best_f, currency)
    data = measure.values[["mid"]].assign(
        closed=best_f["closed_months"].map(closure),
        size=best_f["min_weight_g"],
        F=best_f["f_month"],
        policy=best_f["policy"],
    )
    reach = float(data["mid"].abs().max()) or 1.0
    sizes_on_top = alt.Axis(orient="top", labelAngle=0, labelFontSize=10)
    base = alt.Chart(data).encode(
        x=alt.X("size:O", title=tr("Minimum size (g)"), axis=sizes_on_top),
        y=alt.Y("closed:N", title=tr("Closed months"), sort=None),
        tooltip=[alt.Tooltip("closed:N"), alt.Tooltip("size:Q"), alt.Tooltip("F:Q"), measure.tooltip("mid")],
    )
    colour = alt.Color(
        "mid:Q",
        scale=alt.Scale(domain=[-reach, 0, reach], range=list(style.LOSS_TO_GAIN), interpolate="rgb"),
        legend=alt.Legend(title=measure.title, format=measure.format, titleLimit=260, gradientLength=200),
    )
    labels = base.mark_text(color=style.INK, fontSize=alt.ExprRef("width < 360 ? 9 : 12"))
    layers = [
        base.mark_rect().encode(color=colour).add_params(_pick()),
        labels.encode(text=alt.Text("mid:Q", format=measure.format)),
    ]
    return finish(alt.LayerChart(layer=layers), 22 * data["closed"].nunique())


def gain_against_f(rows: pd.DataFrame, currency: str, lever: str = "f_month") -> Chart:
    """A line and a 95% band for each ``strategy`` in one metric's rows, against F or effort."""
    x_title = tr("Effort (a multiple of today's)") if lever == "effort" else tr("F (per open month)")
    measure = measure_of(rows, currency)
    strategies = rows["strategy"].tolist()
    base = alt.Chart(measure.values.assign(strategy=strategies, F=rows[lever])).encode(
        x=alt.X("F:Q", title=x_title, scale=alt.Scale(zero=False)),
        color=series("strategy", list(dict.fromkeys(strategies))),
    )
    band = base.mark_area(opacity=0.16).encode(y=alt.Y("low:Q", axis=measure.axis()), y2=alt.Y2("high:Q"))
    line = base.mark_line(point=True).encode(
        y=alt.Y("mid:Q", axis=measure.axis()),
        tooltip=[alt.Tooltip("strategy:N"), alt.Tooltip("F:Q", title=x_title), measure.tooltip("mid")],
    )
    return finish(alt.LayerChart(layer=[band, line]))


def trade_off(summary: pd.DataFrame, roles: Mapping[str, Role], objective: str, currency: str) -> Chart:
    """The objective against spawners, for policies that each have a role."""
    labels = {role: tr(label) for role, label in _ROLE_LABELS.items()}
    by_policy = summary.set_index("policy")
    gain = measure_of(by_policy[by_policy["metric"] == objective], currency)
    spawners = measure_of(by_policy[by_policy["metric"] == "spawners"], tr("animals"))
    data = pd.DataFrame({"gain": gain.values["mid"], "spawners": spawners.values["mid"]}).reset_index()
    data["role"] = data["policy"].map(roles).map(labels)
    base = alt.Chart(data).encode(
        x=alt.X("spawners:Q", axis=spawners.axis()),
        y=alt.Y("gain:Q", axis=gain.axis()),
        color=series("role", list(labels.values()), [*style.SERIES[:3], style.GREY], columns=2),
        tooltip=[alt.Tooltip("policy:N"), gain.tooltip("gain"), spawners.tooltip("spawners")],
    )

    def role_is(*wanted: Role) -> str:
        return " || ".join(f"datum.role == {json.dumps(labels[role])}" for role in wanted)

    others = base.mark_circle(size=40, opacity=0.45).transform_filter(role_is("other")).add_params(_pick())
    front = base.mark_line(point=True).transform_filter(role_is("front"))
    marked = base.mark_circle(size=220, opacity=1).transform_filter(role_is("reference", "recommended"))
    return finish(alt.LayerChart(layer=[others, front, marked]))


def catch_by_grade(landings: pd.DataFrame, reference: str) -> Chart:
    """The reference's and another policy's catch in each market grade."""
    grades = [
        f"{grade} ({grams(from_g)}+)"
        for grade, from_g in zip(landings["grade"], landings["from_g"], strict=True)
    ]
    return _catch(landings.assign(group=grades), reference, tr("Grade (gutted weight)"))


def catch_by_month(landings: pd.DataFrame, reference: str) -> Chart:
    """The reference's and another policy's catch in each month."""
    months = [tr(SHORT_NAMES[month - 1]) for month in landings["month"]]
    return _catch(landings.assign(group=months), reference, tr("Month"))


def _catch(landings: pd.DataFrame, reference: str, group_title: str) -> Chart:
    data = landings.groupby(["policy", "group"], sort=False, as_index=False)["yield_t"].sum()
    reference_t = data["yield_t"][data["policy"] == reference].sum()
    data["catch"] = data.pop("yield_t") / (reference_t or 1)
    data["policy"] = [
        tr("Reference: {policy}", policy=name) if name == reference else name for name in data["policy"]
    ]
    if reference_t > 0:
        measure = _Measure(data, tr("Catch (% of reference's year)"), ".0%")
    else:
        measure = _Measure(data, tr("Catch (t a year)"), ".3~r")
    bars = alt.Chart(data, mark="bar").encode(
        y=alt.Y("group:N", title=group_title, sort=None),
        yOffset=alt.YOffset("policy:N", sort=None),
        x=alt.X("catch:Q", axis=measure.axis()),
        color=series("policy", data["policy"].unique().tolist()),
        tooltip=[alt.Tooltip("policy:N"), measure.tooltip("catch")],
    )
    return finish(bars, max(26 * data["group"].nunique(), 80))
