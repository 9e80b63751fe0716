"""What a result says, apart from how it is shown. The report, the terminal and the app each draw a page.

All text is plain: whoever draws it escapes it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any

import pandas as pd

from mse.results.result import Result


@dataclass(frozen=True)
class Section:
    title: str
    text: str = ""
    chart: Callable[[], Any] | None = None
    """Makes an Altair chart. Not made until it is drawn, since the terminal draws none."""
    table: pd.DataFrame | None = None
    """Ready to read: headers in words, cells as text."""
    in_terminal: bool = False
    folded: bool = False
    """Detail that starts hidden."""


@dataclass(frozen=True)
class Page:
    title: str
    finding: str
    sections: list[Section]


def page_of(result: Result) -> Page:
    """The page from ``mse.results.pages.<job>``."""
    return import_module(f"mse.results.pages.{result.job}").page(result)


def charts(module: str) -> ModuleType:
    """``mse.charts.<module>``. Altair is slow to import, so a page calls this only as a chart is drawn."""
    return import_module(f"mse.charts.{module}")
