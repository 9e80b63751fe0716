"""A user's table, with its columns found by role."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from mse.core.arrays import Array, Flags, Ints
from mse.core.errors import InputError, suggest
from mse.tables.roles import key_of, role_of

_MISSING = {"", "NA"}


@dataclass(frozen=True)
class Table:
    """Wherever a method takes a ``role``, a column's own header will do too."""

    source: str
    cells: dict[str, list[str]]
    lines: Ints
    """Each row's line in the file."""
    chosen: Mapping[str, str] = field(default_factory=dict)
    """Headers that the user gave a role."""

    def __len__(self) -> int:
        return len(self.lines)

    def _candidates(self, role: str) -> list[str]:
        if role in self.chosen:
            return [self.chosen[role]]
        if role in self.cells:
            return [role]
        free = [header for header in self.cells if header not in self.chosen.values()]
        return [h for h in free if key_of(h) == key_of(role)] or [h for h in free if role_of(h) == role]

    def has(self, role: str) -> bool:
        return bool(self._candidates(role))

    def header(self, role: str) -> str:
        found = self._candidates(role)
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{self.source}: {' and '.join(found)} could each be the {role}. Choose with --column {role}=HEADER."
            )
        raise InputError(
            f"{self.source}: there is no column '{role}'. Name it with --column {role}=HEADER. "
            + suggest(role, self.cells)
        )

    def index_roles(self) -> list[str]:
        """``index``, and each ``index_NAME``; only those that the user named, if any."""
        named = [role for role in self.chosen if role == "index" or role.startswith("index_")]
        others = [role_of(header) for header in self.cells if role_of(header).startswith("index_")]
        return named or ["index"] * self.has("index") + others

    def fault(self, row: int, role: str, message: str) -> InputError:
        column = f", column {self.header(role)}" if self.has(role) else ""
        return InputError(f"{self.source}: line {self.lines[row]}{column}: {message}")

    def rows(self, keep: Flags) -> "Table":
        kept = np.flatnonzero(keep)
        cells = {header: [column[row] for row in kept] for header, column in self.cells.items()}
        return replace(self, cells=cells, lines=self.lines[kept])

    def texts(self, role: str) -> list[str]:
        return self.cells[self.header(role)]

    def numbers(self, role: str, *, missing_ok: bool = False, least: float = -math.inf) -> Array:
        """A missing value is NaN, if it is allowed."""
        numbers = np.full(len(self), np.nan)
        for row, text in enumerate(self.texts(role)):
            if text in _MISSING and missing_ok:
                continue
            try:
                numbers[row] = float(text)
            except ValueError:
                numbers[row] = math.nan
            if not math.isfinite(numbers[row]):
                raise self.fault(row, role, f"{text!r} is not a number. Write one such as 0.25.")
            if numbers[row] < least:
                raise self.fault(row, role, f"{text} is out of range. It must be at least {least:g}.")
        return numbers

    def whole_numbers(self, role: str, least: int = 0, most: int = 10**9) -> Ints:
        numbers = self.numbers(role)
        for row in np.flatnonzero((numbers % 1 != 0) | (numbers < least) | (numbers > most)):
            raise self.fault(
                int(row), role, f"{numbers[row]:g} must be a whole number from {least} to {most}."
            )
        return numbers.astype(int)

    def months(self, role: str = "month") -> Ints:
        return self.whole_numbers(role, 1, 12)

    def dates(self, role: str = "date") -> np.ndarray:
        """As ``datetime64[D]``. A month stands for its first day."""
        days = []
        for row, text in enumerate(self.texts(role)):
            try:
                days.append(date.fromisoformat(f"{text}-01" if len(text) == 7 else text))
            except ValueError:
                raise self.fault(
                    row, role, f"{text!r} is not a date. Write one such as 2001-11-15."
                ) from None
        return np.array(days, "datetime64[D]")
