"""Results on standard output; progress and notes on standard error. Users' text is never read as markup."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from threading import Lock, Thread

import pandas as pd
from rich import box
from rich.console import Console
from rich.progress import Progress as Bar
from rich.table import Table
from rich.text import Text

from mse.core.messages import tr
from mse.core.paths import legible
from mse.core.result import Result
from mse.core.threads import Progress
from mse.core.words import printable
from mse.reporting import charts
from mse.reporting.page import page_of

_WIDTH_WHEN_PIPED = 160


def _console(stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = _WIDTH_WHEN_PIPED
    return console


@contextmanager
def progress_bar(label: str, quiet: bool) -> Iterator[Progress]:
    """A function that reports progress, on a bar that shows only in a terminal."""
    console = _console(stderr=True)
    first_report = Lock()
    bar = Bar(console=console, transient=True)
    task = bar.add_task(label, total=None)

    def advance(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        # By now the kernels are running without the GIL, so the report's charts can load in their shadow.
        if first_report.acquire(blocking=False):
            Thread(target=lambda: charts.style).start()

    with bar if console.is_terminal and not quiet else nullcontext():
        yield advance


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if pd.isna(value) else f"{value:.10g}"
    return "" if value is None else str(value)


def show_table(frame: pd.DataFrame) -> None:
    """Print a table, with numbers to ten figures."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header in frame.columns:
        table.add_column(Text(printable(str(header))), overflow="fold")
    for row in frame.itertuples(index=False):
        table.add_row(*(Text(printable(_cell(cell))) for cell in row))
    _console().print(table)


def show_notes(notes: Sequence[str]) -> None:
    """Print notes on standard error."""
    if notes:
        lines = [tr("Note: {note}", note=printable(note)) for note in notes]
        _console(stderr=True).print("\n" + "\n".join(lines))


def show_result(result: Result, folder: Path, quiet: bool) -> None:
    """Print a saved result's finding with its cautions, its main sections, its other notes, and where its files are."""
    console = _console()
    page = page_of(result)
    console.print(printable(page.title), style="bold")
    console.print(printable(page.finding))
    if not quiet:
        show_notes(page.cautions)
    for section in page.sections:
        if section.in_terminal:
            console.print(f"\n{printable(section.title)}", style="bold")
            if section.text:
                console.print(printable(section.text))
            if section.table is not None:
                show_table(section.table)
    if not quiet:
        show_notes([note for note in result.notes if note not in page.cautions])
    console.print("\n" + tr("Report: {path}", path=legible(folder / "report.html")), soft_wrap=True)
    for name in result.files:
        console.print(tr("Also written: {path}", path=legible(folder / name)), soft_wrap=True)
