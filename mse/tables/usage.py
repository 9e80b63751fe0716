"""What was asked of a table, so that every report can name what was not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from mse.core.arrays import Flags
from mse.core.messages import tr
from mse.core.notes import Note, caution, detail
from mse.tables.numbers import looks_like_number
from mse.tables.roles import CATCH_ROLES, ColumnMeaning

_ROWS_SAMPLED = 200
_FEWEST_ROWS_OF_DATA = 3


@dataclass
class Usage:
    """One record, which a table shares with every selection of its rows."""

    subtotals: set[str] = field(default_factory=set)
    """The names whose rows were left out as sums of others, once the rows were added up."""
    headers: set[str] = field(default_factory=set)
    """The columns that were asked for."""
    rows: Flags | None = None
    """Of all the rows, those from which an amount was read."""
    notes: list[Note] = field(default_factory=list)
    """What reading those columns took, such as adding some up."""

    def add(self, note: Note) -> None:
        """Once, however often the column is read."""
        if note not in self.notes:
            self.notes.append(note)


def unit_question(header: str, meaning: ColumnMeaning) -> str:
    """Why a column of a doubtful unit is not read, and how to say what the unit is."""
    if meaning.role in CATCH_ROLES:
        return tr(
            'the unit of {header} is not known, or could be several. Add --column "catch (UNIT)={header}", where '
            "UNIT is such as 46 kg, t, 1000 t or animals. Without (UNIT), results stay in the file's own unit.",
            header=header,
        )
    return tr(
        'the unit of {header} is not known, or could be several. Say which, as in --column "{role}={header}".',
        header=header,
        role="mean_weight_g" if meaning.role.startswith("mean") else "weight_g",
    )


def remark_caution(source: str, header: str, meaning: ColumnMeaning) -> Note:
    """On a header that has words besides its role and unit."""
    return caution(
        "table_header_remark",
        "{source}: in the header {header}, “{remark}” was not understood, and the column was read as {reading}. "
        "If that is wrong, give its role and unit with --column.",
        source=source,
        header=header,
        remark=meaning.remark,
        reading=f"{meaning.role} ({meaning.unit or tr('of no stated unit')})",
    )


def sheet_notes(read: str, rows_by_sheet: Mapping[str, Sequence[Sequence[str]]]) -> tuple[Note, ...]:
    """A caution on the other sheets that hold rows of numbers, and a detail on the rest."""
    others = [name for name in rows_by_sheet if name != read]
    with_data = [name for name in others if _holds_data(rows_by_sheet[name])]
    notes = []
    if with_data:
        notes.append(
            caution(
                "table_sheets_with_data",
                "Only the sheet {read} was read, but there are numbers in {others:first_few} too. "
                "Name the sheet with --sheet, after copying into it any rows that belong there.",
                read=read,
                others=with_data,
            )
        )
    if rest := [name for name in others if name not in with_data]:
        notes.append(
            detail("table_sheets_unread", "These sheets were not read: {others:first_few}.", others=rest)
        )
    return tuple(notes)


def _holds_data(rows: Sequence[Sequence[str]]) -> bool:
    filled = ([cell.strip() for cell in row if cell.strip()] for row in rows[:_ROWS_SAMPLED])
    return (
        sum(len(row) > 1 and any(map(looks_like_number, row[1:])) for row in filled) >= _FEWEST_ROWS_OF_DATA
    )
