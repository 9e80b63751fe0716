"""A user's table, with its columns found by role."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mse.core.arrays import Array, Flags, Ints
from mse.core.errors import InputError, suggest
from mse.core.words import month_named, plain
from mse.tables.dates import ORDERS, read_date
from mse.tables.numbers import Reading, read_numbers, readings
from mse.tables.roles import Meaning, meaning_given, meaning_of


@dataclass(frozen=True)
class Form:
    """How a file was read."""

    about: dict[str, str] = field(default_factory=dict)
    left_out: list[tuple[int, str]] = field(default_factory=list)
    decimal: str | None = None
    """As the user gave it; likewise ``dates``."""
    dates: str | None = None


@dataclass(frozen=True)
class Table:
    """Wherever a method takes a ``role``, a column's own header will do too.

    A column's form is decided from all its rows, also those that a selection leaves out.
    """

    source: str
    cells: dict[str, pa.Array]
    all_lines: Ints
    kept: Ints
    form: Form = field(default_factory=Form)
    chosen: Mapping[str, str] = field(default_factory=dict)
    """Headers that the user gave a role."""
    _readings: dict[str, dict[str, Reading]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.kept)

    @property
    def lines(self) -> Ints:
        """Each row's line in the file."""
        return self.all_lines[self.kept]

    def meaning(self, header: str) -> Meaning:
        given = [role for role, chosen in self.chosen.items() if chosen == header]
        return meaning_given(given[0], header) if given else meaning_of(header)

    def _candidates(self, role: str) -> list[str]:
        named = [header for header in self.chosen.values() if self.meaning(header).role == role]
        if named:
            return named[:1]
        free = [header for header in self.cells if header not in self.chosen.values()]
        same = [header for header in free if header == role or plain(header) == plain(role)]
        return (
            [role] if role in same else same or [header for header in free if meaning_of(header).role == role]
        )

    def has(self, role: str) -> bool:
        return bool(self._candidates(role))

    def named_by_user(self, role: str) -> bool:
        return self.has(role) and self._candidates(role)[0] in self.chosen.values()

    def header(self, role: str) -> str:
        found = self._candidates(role) or [role] * (role in self.cells)
        if len(found) == 1:
            return found[0]
        fix = f"--column {role}=HEADER"
        if found:
            raise InputError(
                f"{self.source}: {' and '.join(found)} could each be the {role}. Choose with {fix}."
            )
        raise InputError(
            f"{self.source}: there is no column '{role}'. Name it with {fix}. {suggest(role, self.cells)}"
        )

    def index_roles(self) -> list[str]:
        """``index``, and each ``index_NAME``; only those that the user named, if any."""
        roles = {header: self.meaning(header).role for header in [*self.chosen.values(), *self.cells]}
        found = {header: role for header, role in roles.items() if role.split("_")[0] == "index"}
        named = [role for header, role in found.items() if header in self.chosen.values()]
        return list(dict.fromkeys(named or found.values()))

    def fault(self, row: int, role: str, message: str) -> InputError:
        found = self._candidates(role) or [role] * (role in self.cells)
        column = f", column {found[0]}" if found else ""
        return InputError(f"{self.source}: line {self.lines[row]}{column}: {message}")

    def rows(self, keep: Flags) -> "Table":
        return replace(self, kept=self.kept[keep])

    def texts(self, role: str) -> list[str]:
        return self.cells[self.header(role)].take(self.kept).to_pylist()

    def _cell(self, row: int, role: str) -> str:
        return self.cells[self.header(role)][self.kept[row]].as_py()

    def numbers(self, role: str, *, missing_ok: bool = False, least: float = -math.inf) -> Array:
        """In the role's unit. A missing value is NaN, if it is allowed."""
        header = self.header(role)
        reading = self._reading(header)
        values, bad = reading.values[self.kept], reading.bad[self.kept]
        for row in np.flatnonzero(bad if missing_ok else np.isnan(values))[:1]:
            fix = (
                "Write every number of the column in one form, such as 1234.5."
                if bad[row]
                else "Give a number."
            )
            raise self.fault(row, role, f"{self._cell(row, role)!r} is not a number. {fix}")
        for row in np.flatnonzero(values < least)[:1]:
            raise self.fault(
                row, role, f"{self._cell(row, role)} is out of range. It must be at least {least:g}."
            )
        meaning = self.meaning(header)
        return values * meaning.factor if meaning.role == role else values

    def _readings_of(self, header: str) -> dict[str, Reading]:
        if header not in self._readings:
            self._readings[header] = readings(self.cells[header])
        return self._readings[header]

    def _reading(self, header: str) -> Reading:
        if self.form.decimal and self.form.about.get("Separator"):
            return read_numbers(self.cells[header], self.form.decimal)
        found = self._readings_of(header)
        if len(found) == 1 or found["."].bad.any():
            return next(iter(found.values()))
        if mark := self.form.decimal or self._decimal_elsewhere() or self._decimal_by_separator(header):
            return found[mark]
        row = int(np.argmax(np.nan_to_num(found["."].values - found[","].values) != 0))
        raise InputError(
            f"{self.source}: line {self.all_lines[row]}, column {header}: "
            f"{self.cells[header][row].as_py()} is ambiguous: "
            f"it could be {found['.'].values[row]:g} or {found[','].values[row]:g}. Say which mark is the decimal one, "
            "with --decimal point or --decimal comma."
        )

    def _decimal_elsewhere(self) -> str | None:
        """The mark that the file's other numbers agree on. A workbook's stored numbers say nothing of its texts."""
        marks = set()
        for header in self.cells if self.form.about.get("Separator") else ():
            found = self._readings_of(header)
            if len(found) == 1 and self.meaning(header).role not in ("date", "season"):
                marks |= {mark for mark, reading in found.items() if mark and not reading.bad.any()}
        return marks.pop() if len(marks) == 1 else None

    def _decimal_by_separator(self, header: str) -> str | None:
        """Between commas a point is the decimal mark, unless the column looks like whole thousands."""
        cells, values = self.cells[header], self._readings_of(header)["."].values
        dotted = pc.match_substring(cells, ".").to_numpy(zero_copy_only=False)
        if self.form.about.get("Separator") != "comma" or not dotted.any():
            return None
        meaning = self.meaning(header)
        counts = meaning.role == "catch_n" and meaning.factor == 1
        return None if counts or (np.abs(values[~dotted]) > 10 * np.abs(values[dotted]).max()).any() else "."

    def whole_numbers(self, role: str, least: int = 0, most: int = 10**9) -> Ints:
        numbers = self.numbers(role)
        for row in np.flatnonzero((numbers % 1 != 0) | (numbers < least) | (numbers > most))[:1]:
            raise self.fault(row, role, f"{numbers[row]:g} must be a whole number from {least} to {most}.")
        return numbers.astype(int)

    def _distinct(self, role: str) -> tuple[list[str], Ints]:
        coded = self.cells[self.header(role)].dictionary_encode()
        return coded.dictionary.to_pylist(), coded.indices.to_numpy()

    def months(self, role: str = "month") -> Ints:
        texts, codes = self._distinct(role)
        numbers = read_numbers(pa.array([text.replace(",", ".") for text in texts]), ".").values
        months = np.array([month_named(text) or number for text, number in zip(texts, numbers, strict=True)])
        months = months[codes[self.kept]]
        for row in np.flatnonzero(~np.isin(months, np.arange(1, 13)))[:1]:
            raise self.fault(
                row, role, f"{self._cell(row, role)!r} is not a month. Write 1 to 12, or its name."
            )
        return months.astype(int)

    def dates(self, role: str = "date") -> np.ndarray:
        """As ``datetime64[D]``. A month stands for its first day."""
        texts, codes = self._distinct(role)
        orders = [self.form.dates] if self.form.dates else ORDERS
        found = [np.array([read_date(text, order) for text in texts], "datetime64[D]") for order in orders]
        fewest = min(np.isnat(each).sum() for each in found)
        found = [each for each in found if np.isnat(each).sum() == fewest]
        for row in np.flatnonzero(np.isnat(found[0][codes[self.kept]]))[:1]:
            fix = "Write every date of the column in one form, such as 2001-11-15."
            raise self.fault(row, role, f"{self._cell(row, role)!r} is not a date. {fix}")
        if len(found) == 2 and not np.array_equal(found[0], found[1], equal_nan=True):
            found = [self._only_series(found, texts, codes, role)]
        return found[0][codes[self.kept]]

    def _only_series(self, found: list[np.ndarray], texts: list[str], codes: Ints, role: str) -> np.ndarray:
        """Month after month across a new year is a series; read the other way it is a few days of each January."""
        for days in found if not self.has("season") else ():
            months = np.sort(days[~np.isnat(days)]).astype("datetime64[M]")
            if (
                len(months) > 2
                and (np.diff(months).astype(int) == 1).all()
                and np.ptp(months.astype("datetime64[Y]"))
            ):
                return days
        place = int(np.argmax((found[0] != found[1]) & ~np.isnat(found[0])))
        raise InputError(
            f"{self.source}: line {self.all_lines[np.argmax(codes == place)]}, column "
            f"{self.header(role)}: {texts[place]} is "
            f"ambiguous: it could be {found[0][place]} or {found[1][place]}. Add --dates day-first or "
            "--dates month-first."
        )
