"""From a chart to the Vega-Lite data that a browser draws, or to a picture.

Importing this module imports neither Altair nor the converter.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from copy import deepcopy
from functools import cached_property
from threading import RLock
from typing import TYPE_CHECKING

from mse.core.documents import Document
from mse.reporting.engine import require_engine

if TYPE_CHECKING:
    from altair import TopLevelMixin

ChartMaker = Callable[[], "TopLevelMixin"]
"""A function that makes an Altair chart."""

_PICTURE_WIDTH_PX = 640
# Altair's settings belong to the whole process, so threads change and restore them in turn.
_ALTAIR_SETTINGS = RLock()


class KeptChart:
    """A chart maker whose Vega-Lite data is worked out only once, for a page that is drawn many times."""

    def __init__(self, make_chart: ChartMaker) -> None:
        self._make_chart = make_chart

    def __call__(self) -> "TopLevelMixin":
        return self._make_chart()

    @cached_property
    def spec(self) -> Document:
        """The Vega-Lite data, which all its users share."""
        return vega_lite(self._make_chart)


def vega_lite(make_chart: ChartMaker) -> Document:
    """The chart as Vega-Lite data that holds its own rows, and that the caller may change.

    Altair's settings are as the caller left them afterwards.
    """
    if isinstance(make_chart, KeptChart):
        return deepcopy(make_chart.spec)
    import altair as alt

    with _ALTAIR_SETTINGS, _without_schema_checks(), alt.data_transformers.enable("default", max_rows=None):
        return make_chart().to_dict(validate=False)


def _without_schema_checks() -> AbstractContextManager[None]:
    """Stop Altair checking each object as it is made, which costs more than all the rest of a report.

    The tests make those checks. The switch is private to Altair; without it, the charts are the same but slower.
    """
    try:
        from altair.utils.schemapi import debug_mode
    except ImportError:
        return nullcontext()
    return debug_mode(False)


def picture_png(make_chart: ChartMaker) -> bytes:
    """The chart on a white ground, at twice the resolution of a screen."""
    require_engine()
    import vl_convert

    return vl_convert.vegalite_to_png(_standing_alone(make_chart), scale=2, allowed_base_urls=[])


def picture_svg(make_chart: ChartMaker) -> bytes:
    """The chart on a white ground, as an SVG file."""
    require_engine()
    import vl_convert

    return vl_convert.vegalite_to_svg(_standing_alone(make_chart), allowed_base_urls=[]).encode("utf-8")


def _standing_alone(make_chart: ChartMaker) -> Document:
    """With the width and the ground that a page would otherwise supply."""
    spec = vega_lite(make_chart)
    for view in spec.get("vconcat", [spec]):
        view["width"] = _PICTURE_WIDTH_PX
    return spec | {"autosize": "pad", "background": "white"}
