"""A user's table, with its columns found by role."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from mse.core.arrays import Array, Dates, Flags, Ints, first_true
from mse.core.errors import InputError, suggest
from mse.core.messages import tr
from mse.core.notes import Note
from mse.core.words import month_named, plain
from mse.tables.cell_faults import breaks_the_form, cause_in
from mse.tables.dates import ORDERS, is_monthly_run, read_dates
from mse.tables.decimal_mark import likely_decimal
from mse.tables.fleets import best_headers, can_be_combined, combined
from mse.tables.form import FileForm
from mse.tables.numbers import NumberColumn, read_numbers, readings
from mse.tables.roles import (
    CATCH_ROLES,
    TIME_ROLES,
    ColumnMeaning,
    has_only_lpue,
    is_index_role,
    meaning_given,
    meaning_of,
)
from mse.tables.usage import Usage, remark_caution, unit_question


@dataclass(frozen=True)
class Table:
    """Columns of text that are read as numbers, months or dates when they are asked for.

    Wherever a method takes a ``role``, a column's own header will do too. A column's form is decided from all
    its rows, also those that a selection leaves out.
    """

    source: str
    """The file's name, for messages."""
    cells: dict[str, pa.Array]
    """Every row of each column, by header."""
    all_lines: Ints
    kept: Ints
    """The rows that are selected."""
    form: FileForm
    chosen: Mapping[str, str] = field(default_factory=dict)
    """Headers that the user gave a role, by role. The further terms of a sum are under ``ROLE+1`` and so on."""
    written: Mapping[str, pa.Array] = field(default_factory=dict)
    """The file's own texts of each column of time whose ``cells`` were rewritten in a plain form."""
    remarks: dict[str, Note] = field(default_factory=dict)
    """What its readers had to infer, by code. All selections of its rows share them."""
    set_aside: frozenset[str] = frozenset()
    """Headers whose cells belie their role."""
    read_as: Mapping[str, str] = field(default_factory=dict)
    """What a header stands for in this table, such as ``Catch (t)`` for a ``Catch`` beside a column of units."""
    scales: Mapping[str, Array] = field(default_factory=dict)
    """What each of a column's rows is multiplied by, where their units differ."""
    questions: Mapping[str, str] = field(default_factory=dict)
    """Why a column cannot be read, to be raised if it is asked for."""
    usage: Usage = field(default_factory=Usage)
    _coded: dict[str, tuple[pa.Array, pa.DictionaryArray]] = field(default_factory=dict)
    _readings: dict[str, dict[str, NumberColumn]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.kept)

    @property
    def lines(self) -> Ints:
        """Each row's line in the file."""
        return self.all_lines[self.kept]

    def rows(self, keep: Flags) -> "Table":
        """The same table with only those rows."""
        return replace(self, kept=self.kept[keep])

    def remark(self, note: Note) -> None:
        """Record something that was inferred in reading it, for every result to say. The first of a kind is kept."""
        self.remarks.setdefault(note.code, note)

    def layout_notes(self) -> list[Note]:
        """Its form's, less any doubt about a total that adding up its rows has settled."""
        return [
            note
            for note in self.form.notes
            if note.code != "table_total_kept" or note.values["label"] not in self.usage.subtotals
        ]

    def unasked(self) -> "Table":
        """The same table, to look into without its counting as a use."""
        return replace(self, usage=Usage())

    def meaning(self, header: str) -> ColumnMeaning:
        """A column's role and unit, as the user gave them or else as its header says."""
        name = self.read_as.get(header, header)
        for role, chosen in self.chosen.items():
            if chosen == header:
                return meaning_given(role.partition("+")[0], name)
        return ColumnMeaning("") if header in self.set_aside else meaning_of(name)

    def has(self, role: str) -> bool:
        """Whether any column could have that role."""
        return bool(self.candidates(role))

    def named_by_user(self, role: str) -> bool:
        """Whether ``--column`` gave a column that role."""
        return self.has(role) and self.candidates(role)[0] in self.chosen.values()

    def header(self, role: str) -> str:
        """The header of the one column with that role. None is an error, and so are several that are not fleets'."""
        found = self._headers_for(role)
        if len(found) == 1 or (found and can_be_combined(self, role, found)):
            self.usage.headers.update(found)
            return found[0]
        if found and role in CATCH_ROLES:
            message = tr(
                "{headers:listed} could each be the catch. Choose with --column {role}=HEADER, or add them up with "
                '--column "{role}={sum}".',
                headers=found,
                role=role,
                sum="+".join(found),
            )
        elif found:
            message = tr(
                "{headers:listed} could each be the {role}. Choose with --column {role}=HEADER.",
                headers=found,
                role=role,
            )
        else:
            fix = suggest(role, self.cells)
            message = tr(
                "there is no column '{role}'. Name it with --column {role}=HEADER. {fix}", role=role, fix=fix
            )
        raise InputError(f"{self.source}: {message}")

    def index_roles(self) -> list[str]:
        """``index``, and each ``index_NAME``; only those that the user named, if any. A lone LPUE is ``index``."""
        roles = {header: self.meaning(header).role for header in [*self.chosen.values(), *self.cells]}
        found = {header: role for header, role in roles.items() if role.split("_")[0] == "index"}
        named = [role for header, role in found.items() if header in self.chosen.values()]
        return list(dict.fromkeys(named or found.values())) or ["index"] * self.has("index")

    def fault(self, row: int, role: str, message: str) -> InputError:
        """An error to raise, placed at a row's line and a role's column."""
        found = self._headers_for(role)
        return self._fault_at(self.lines[row], found[0] if found else None, message)

    def coded(self, header: str) -> pa.DictionaryArray:
        """Every row of a column, by its distinct texts. It is kept, as a long column of dates is asked for often."""
        cells = self.cells[header]
        if header not in self._coded or self._coded[header][0] is not cells:
            self._coded[header] = cells, cells.dictionary_encode()
        return self._coded[header][1]

    def texts(self, role: str) -> list[str]:
        """As they were written, less the spaces round them."""
        header = self.header(role)
        return self.written.get(header, self.cells[header]).take(self.kept).to_pylist()

    def numbers(self, role: str, *, missing_ok: bool = False, least: float = -math.inf) -> Array:
        """In the role's unit. A missing value is NaN, if it is allowed."""
        header = self.header(role)
        meaning = self.meaning(header)
        if meaning.role == role:
            values = combined(self, role, self._headers_for(role), least)
        else:
            values = self.numbers_under(header, least=least)
        if not missing_ok and (row := first_true(np.isnan(values))) is not None:
            fix = tr("Give a number.")
            raise self.fault(
                row, role, tr("{cell!r} is not a number. {fix}", cell=self._cell(row, role), fix=fix)
            )
        if self.form.zero_is_missing and is_index_role(meaning.role):
            return np.where(values == 0, np.nan, values)
        return values

    def numbers_under(self, header: str, *, least: float = -math.inf) -> Array:
        """One column as it is written, but in one unit, with NaN for a missing value."""
        self._note_use(header)
        column = self._number_column(header)
        values = (column.values * self.scales[header] if header in self.scales else column.values)[self.kept]
        unreadable = column.unreadable[self.kept]
        if (row := first_true(unreadable | (values < least))) is None:
            return values
        cell = self.cells[header][self.kept[row]].as_py()
        if unreadable[row]:
            fix = tr("Write every number of the column in one form, such as 1234.5.")
            raise self._unreadable(row, header, tr("{cell!r} is not a number. {fix}", cell=cell, fix=fix))
        message = tr("{cell} is out of range. It must be at least {least:g}.", cell=cell, least=least)
        raise self._fault_at(self.lines[row], header, message)

    def whole_numbers(self, role: str, least: int = 0, most: int = 10**9) -> Ints:
        """Each from ``least`` to ``most``, with none missing."""
        numbers = self.numbers(role)
        if (row := first_true((numbers % 1 != 0) | (numbers < least) | (numbers > most))) is not None:
            message = tr(
                "{number:g} must be a whole number from {least} to {most}.",
                number=numbers[row],
                least=least,
                most=most,
            )
            raise self.fault(row, role, message)
        return numbers.astype(int)

    def months(self, role: str = "month") -> Ints:
        """From 1 to 12, whether they were written as numbers or as names."""
        texts, text_of_row = self._distinct(role)
        numbers = read_numbers(pa.array([text.replace(",", ".") for text in texts]), ".").values
        month_of_text = np.array(
            [month_named(text) or number for text, number in zip(texts, numbers, strict=True)]
        )
        months = month_of_text[text_of_row[self.kept]]
        if (row := first_true(~np.isin(months, np.arange(1, 13)))) is not None:
            message = tr("{cell!r} is not a month. Write 1 to 12, or its name.", cell=self._cell(row, role))
            raise self._unreadable(row, self.header(role), message)
        return months.astype(int)

    def dates(self, role: str = "date") -> Dates:
        """As ``datetime64[D]``. A month stands for its first day."""
        texts, text_of_row = self._distinct(role)
        orders = [self.form.date_order] if self.form.date_order else ORDERS
        by_order = [read_dates(texts, order) for order in orders]
        fewest_faults = min(np.isnat(days).sum() for days in by_order)
        best = [days for days in by_order if np.isnat(days).sum() == fewest_faults]
        days = best[0]
        if (row := first_true(np.isnat(days[text_of_row[self.kept]]))) is not None:
            message = tr(
                "{cell!r} is not a date. Write every date of the column in one form, such as 2001-11-15.",
                cell=self._cell(row, role),
            )
            if re.fullmatch(r"\d\d?[-/.]\d\d?", self._cell(row, role)):
                fix = tr("If all are a day and a month, add --dates day-first or --dates month-first.")
                message = f"{message} {fix}"
            raise self._unreadable(row, self.header(role), message)
        if len(best) == 2 and not np.array_equal(days, best[1], equal_nan=True):
            days = self._settled_dates(role, day_first=days, month_first=best[1])
        return days[text_of_row[self.kept]]

    def candidates(self, role: str) -> list[str]:
        """The user's choice; or else a header that is the role itself; or else those that mean it."""
        for given, header in self.chosen.items():
            if "+" not in given and self.meaning(header).role == role:
                return [each for key, each in self.chosen.items() if key.partition("+")[0] == given]
        free = [header for header in self.cells if header not in (*self.chosen.values(), *self.set_aside)]
        if role in free and role not in self.read_as:
            return [role]
        names = {header: self.read_as.get(header, header) for header in free}
        if same_words := [header for header in free if plain(names[header]) == plain(role)]:
            return same_words
        meanings = {header: meaning_of(names[header]) for header in free}
        if role == "index" and has_only_lpue(self.meaning(header).role for header in self.cells):
            return self.candidates("lpue")
        if role in (*CATCH_ROLES, "effort"):
            is_chosen = any(self.meaning(header).role in CATCH_ROLES for header in self.chosen.values())
            return best_headers(meanings, role, is_catch_chosen=is_chosen)
        return [header for header in free if meanings[header].role == role]

    def _note_use(self, header: str) -> None:
        if header in self.questions:
            raise InputError(f"{self.source}: {self.questions[header]}")
        meaning = self.meaning(header)
        if meaning.is_doubtful:
            raise InputError(f"{self.source}: {unit_question(header, meaning)}")
        if meaning.remark:
            self.usage.add(remark_caution(self.source, header, meaning))
        self.usage.headers.add(header)
        if meaning.role not in TIME_ROLES:
            if self.usage.rows is None:
                self.usage.rows = np.zeros(len(self.all_lines), bool)
            self.usage.rows[self.kept] = True

    def _headers_for(self, role: str) -> list[str]:
        """As ``candidates``, but a header that the user gave a role still answers to its own name."""
        found = self.candidates(role)
        if not found and role in self.cells and role not in self.set_aside:
            return [role]
        return found

    def _fault_at(self, line: int, header: str | None, message: str) -> InputError:
        if header is None:
            place = tr("line {line}", line=line)
        else:
            place = tr("line {line}, column {header}", line=line, header=header)
        return InputError(f"{self.source}: {place}: {message}")

    def _unreadable(self, row: int, header: str, message: str) -> InputError:
        """At the cell that is really at fault. ``message`` serves where no better cause is known."""
        cells, role, at = self.cells[header], self.meaning(header).role, int(self.kept[row])
        at, message = breaks_the_form(cells, cells[at].as_py(), role) or (at, message)
        is_own = at == self.kept[row] or role in TIME_ROLES
        cause = cause_in(cells[at].as_py(), role) if is_own else None
        return self._fault_at(self.all_lines[at], header, cause or message)

    def _cell(self, row: int, role: str) -> str:
        return self.cells[self.header(role)][self.kept[row]].as_py()

    def _distinct(self, role: str) -> tuple[list[str], Ints]:
        """A column's different texts, and which of them each of all its rows holds."""
        coded = self.coded(self.header(role))
        return coded.dictionary.to_pylist(), coded.indices.to_numpy()

    def readings_of(self, header: str) -> dict[str, NumberColumn]:
        """All of a column's rows as numbers, by each decimal mark that suits it."""
        if header not in self._readings:
            self._readings[header] = readings(self.cells[header])
        return self._readings[header]

    def _number_column(self, header: str) -> NumberColumn:
        """``--decimal`` yields to a column that can only be read with the other mark, as stored numbers are."""
        by_mark = self.readings_of(header)
        if (
            self.form.decimal
            and self.form.separator
            and all(each.unreadable.any() for each in by_mark.values())
        ):
            return read_numbers(self.cells[header], self.form.decimal)
        if len(by_mark) == 1 or by_mark["."].unreadable.any():
            return next(iter(by_mark.values()))
        if mark := self.form.decimal or likely_decimal(self, header):
            return by_mark[mark]
        with_point = by_mark["."].values
        with_comma = by_mark[","].values
        row = int(np.argmax(np.nan_to_num(with_point - with_comma) != 0))
        message = tr(
            "{cell} is ambiguous: it could be {one:g} or {other:g}. "
            "Say which mark is the decimal one, with --decimal point or --decimal comma.",
            cell=self.cells[header][row].as_py(),
            one=with_point[row],
            other=with_comma[row],
        )
        raise self._fault_at(self.all_lines[row], header, message)

    def _settled_dates(self, role: str, *, day_first: Dates, month_first: Dates) -> Dates:
        """Of two readings of the distinct texts, the one that is a run of months. Otherwise the user must say."""
        for days in (day_first, month_first):
            if is_monthly_run(days) and not self.has("season"):
                return days
        texts, text_of_row = self._distinct(role)
        doubtful = int(np.argmax((day_first != month_first) & ~np.isnat(day_first)))
        message = tr(
            "{cell} is ambiguous: it could be {one} or {other}. Add --dates day-first or --dates month-first.",
            cell=texts[doubtful],
            one=str(day_first[doubtful]),
            other=str(month_first[doubtful]),
        )
        raise self._fault_at(self.all_lines[np.argmax(text_of_row == doubtful)], self.header(role), message)
