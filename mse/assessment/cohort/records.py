"""A fishery's records: every table joined, with a row for each month from the first catch to the last."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mse.assessment.cohort.columns import CATCH_ROLES, MonthlyTable, catch_role_in, monthly_columns
from mse.assessment.cohort.dates import month_label, months_in_words
from mse.core.arrays import Array, Flags, Ints
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import Note, detail
from mse.core.words import plain
from mse.inputs.lengths import LengthWeight
from mse.tables.slips import slip_cautions
from mse.tables.table import Table

LEAST_MONTHS = 24
_LEAST_FISHED_MONTHS = 12
_LONGEST_GAP_MONTHS = 120
_LEAST_INDEX_CORRELATION = 0.4
_MOST_YEARS = 200


@dataclass(frozen=True, kw_only=True)
class Records:
    """The data by month, before any screening."""

    source: str
    months: Ints
    """Counted from January 1970."""
    catch: Array
    """In the table's unit; NaN where it is not known."""
    catch_unit: str
    """``kg``, ``t``, or empty for relative amounts, which are treated as tonnes."""
    frame: pd.DataFrame
    """Every column by role, also for months outside ``months``."""
    tables: dict[str, MonthlyTable]
    """The table that each role came from."""
    notes: list[Note]

    @property
    def calendar(self) -> Ints:
        """Each month's place in the year, from 0."""
        return self.months % 12

    @property
    def kg_per_unit(self) -> float:
        """The kilos in one unit of ``catch``."""
        return 1.0 if self.catch_unit == "kg" else 1000.0

    def column(self, role: str) -> Array | None:
        """A copy of that role's value in each month, or None if no month has one."""
        if role not in self.frame:
            return None
        values = self.frame[role].reindex(self.months).to_numpy(float, copy=True)
        return values if np.isfinite(values).any() else None

    def place(self, role: str, row: int) -> str:
        """For an error: the file and line of that month's value."""
        table = self.tables[role]
        month = self.months[row]
        return tr(
            "{source}: line {line} ({month})",
            source=table.source,
            line=table.lines[month],
            month=month_label(month),
        )

    def listed(self, which: Flags) -> str:
        """Those months, for a note."""
        return months_in_words(self.months[which])


def read_records(
    table: Table,
    joined: Sequence[Table] = (),
    grades: str | None = None,
    length_weight: LengthWeight | None = None,
) -> Records:
    """Read the table of catches and any further tables. ``grades`` gives the weights of a logbook's grades.

    Classes of length become classes of weight, through ``length_weight``.

    Raises
    ------
    InputError
        If two tables give the same thing, or the catches cover under two years.
    """
    catches = monthly_columns(table, needs_catch=True, grades=grades, length_weight=length_weight)
    further = [monthly_columns(each, needs_catch=False, length_weight=length_weight) for each in joined]
    parts = [catches, *further]
    tables = _tables_by_role(parts)
    frame = pd.concat([part.frame for part in parts], axis="columns").sort_index()
    catch_role = catch_role_in(frame)
    assert catch_role is not None
    months = _months_covered(catches, frame[catch_role].dropna())
    for part in further:
        if len(part.frame.columns):
            _require_overlap(part, months)

    _remark_on_slips(table, catches, catch_role)
    notes = [note for part in parts for note in part.notes]
    for each, part in zip(joined, further, strict=True):
        if "index" in part.frame:
            _require_a_catch_rate(each, frame, catch_role)
            notes.append(
                detail(
                    "cohort_joined_index",
                    "{source}: its index was fitted as a catch rate.",
                    source=part.source,
                )
            )
    # An environmental index is of use before the catches too.
    with_data = frame.drop(columns="upwelling", errors="ignore").dropna(how="all").index
    if len(outside := with_data.difference(months)):
        notes.append(
            detail(
                "cohort_rows_outside",
                "The rows of {months} lie before the first catch or after the last, and were not fitted.",
                months=months_in_words(outside.to_numpy()),
            )
        )
    return Records(
        source=table.source,
        months=months,
        catch=frame[catch_role].reindex(months).to_numpy(float, copy=True),
        catch_unit=catch_role.partition("_")[2],
        frame=frame,
        tables=tables,
        notes=notes,
    )


def _remark_on_slips(table: Table, catches: MonthlyTable, catch_role: str) -> None:
    frame = catches.frame[catches.frame.index.isin(catches.lines.index)]
    for note in slip_cautions(
        frame[catch_role].to_numpy(float),
        frame["effort"].to_numpy(float) if "effort" in frame else None,
        step="month",
        lines=catches.lines.reindex(frame.index).to_numpy(),
        labels=frame.index.to_numpy().astype("datetime64[M]").astype(str),
    ):
        table.remark(note)


def _tables_by_role(parts: list[MonthlyTable]) -> dict[str, MonthlyTable]:
    tables: dict[str, MonthlyTable] = {}
    for part in parts:
        for column in part.frame:
            role = "catch" if column in CATCH_ROLES else column
            if role in tables:
                raise InputError(
                    tr(
                        "{source}: it gives {role}, and so does {other}. Remove or rename one of the columns.",
                        source=part.source,
                        role=column,
                        other=tables[role].source,
                    )
                )
            tables[role] = part
    return tables


def _require_overlap(part: MonthlyTable, months: Ints) -> None:
    if not part.frame.dropna(how="all").index.isin(months).any():
        raise InputError(
            tr(
                "{source}: none of its months lies between {first} and {last}, which the catches cover. "
                "Check its years.",
                source=part.source,
                first=month_label(months[0]),
                last=month_label(months[-1]),
            )
        )


def _require_a_catch_rate(table: Table, frame: pd.DataFrame, catch_role: str) -> None:
    """A joined column that is headed only "index" may as well be of the environment."""
    header = table.header(table.index_roles()[0])
    if table.chosen or plain(header) not in ("index", "indice"):
        return
    rate = frame[catch_role]
    if "effort" in frame:
        rate = rate / frame["effort"].where(frame["effort"] > 0)
    index = frame["index"]
    if not (index.nunique() > 1 and rate.corr(index, "spearman") > _LEAST_INDEX_CORRELATION):
        raise InputError(
            tr(
                "{source}: column {header}: it hardly follows the catches, so it may not be a catch rate. Say "
                "what it is, with --column upwelling={header} for the environment, or --column index={header}.",
                source=table.source,
                header=header,
            )
        )


def _months_covered(table: MonthlyTable, catch: pd.Series) -> Ints:
    known = catch.index.to_numpy()
    fished = int((catch > 0).sum())
    covered = int(np.ptp(known)) + 1 if len(known) else 0
    if covered < LEAST_MONTHS or fished < _LEAST_FISHED_MONTHS:
        raise InputError(
            tr(
                "{source}: lines {first}–{last}: the catches cover {covered} months, with fishing in {fished}. "
                "A cohort fit needs two years, with fishing in at least {least} months. Add more, or fit a single "
                "season with `mse fit depletion`.",
                source=table.source,
                first=table.lines.min(),
                last=table.lines.max(),
                covered=covered,
                fished=fished,
                least=_LEAST_FISHED_MONTHS,
            )
        )
    long_gaps = np.flatnonzero(np.diff(known) > _LONGEST_GAP_MONTHS)
    if len(long_gaps):
        earlier, later = known[long_gaps[0]], known[long_gaps[0] + 1]
        raise InputError(
            tr(
                "{source}: line {later_line} ({later}) comes over ten years after line {earlier_line} ({earlier}). "
                "Check those years, or keep one period with --where.",
                source=table.source,
                later_line=table.lines[later],
                later=month_label(later),
                earlier_line=table.lines[earlier],
                earlier=month_label(earlier),
            )
        )
    if covered > 12 * _MOST_YEARS:
        raise InputError(
            tr(
                "{source}: it covers over {years} years. Keep fewer with --where.",
                source=table.source,
                years=_MOST_YEARS,
            )
        )
    return np.arange(known[0], known[-1] + 1)
