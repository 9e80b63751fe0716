"""The base of every table in a TOML file, and the plain field types."""

from collections.abc import Callable, Collection
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic_core import PydanticCustomError, PydanticUndefined

from mse.core.errors import suggest
from mse.core.messages import tr
from mse.core.words import month_named
from mse.version import FORMAT


def problem(message: str, key: str = "") -> PydanticCustomError:
    """An error to raise from a validator. ``key`` places it below the table being checked."""
    return PydanticCustomError("problem", "{message}", {"key": key, "message": message})


def key(
    default: object = PydanticUndefined,
    *,
    name: str,
    about: str,
    unit: str = "",
    default_factory: Callable[[], object] | None = None,
) -> Any:
    """Declare a field of a ``Spec``. The manual's key reference, ``--help`` and the app all read these words.

    Parameters
    ----------
    default
        Left out, the key is required.
    name : str
        What people call it, as it would stand inside a sentence: "natural mortality".
    about : str
        Its meaning, in whole sentences of Markdown, with the source of a published equation or default.
    unit : str
        Such as "g" or "a month". Empty for a share, a count or a word.
    default_factory : callable
        In place of a ``default`` that is a table or a list.
    """
    extra: Any = {"unit": unit} if unit else None
    if default_factory:
        return Field(default_factory=default_factory, title=name, description=about, json_schema_extra=extra)
    return Field(default, title=name, description=about, json_schema_extra=extra)


def name_of(table: type[BaseModel], field: str) -> str:
    """A field's plain name, in the reader's language."""
    return tr(table.model_fields[field].title or field)


def _fix_for_unknown(name: str, known: Collection[str]) -> str:
    # The nearest spelling, min_length_mm, has the opposite meaning.
    if name == "max_length_mm" and "min_length_mm" in known:
        if "max_weight_g" in known:
            return tr("A maximum size is a weight: give max_weight_g, in grams.")
        return tr("A maximum size is a weight, for the whole fleet: give the policy a max_weight_g.")
    return suggest(name, known)


class Spec(BaseModel):
    """An immutable table that refuses keys it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: object) -> object:
        if isinstance(table, dict):
            for name in table:
                if name not in cls.model_fields:
                    fix = _fix_for_unknown(str(name), cls.model_fields)
                    raise problem(tr("unknown key. {fix}", fix=fix), str(name))
        return table

    def _exactly_one(self, *keys: str) -> None:
        if sum(getattr(self, key) is not None for key in keys) != 1:
            raise problem(tr("give exactly one of {keys}.", keys=", ".join(keys)))


def finite_number(raw: object) -> float:
    """A value from a file as a float. Text, true, false, NaN and infinity are refused."""
    if isinstance(raw, str):
        raise problem(tr("{given!r} is not a number. Write one such as 0.25, without quotes.", given=raw))
    if isinstance(raw, bool) or not isinstance(raw, int | float | np.integer | np.floating):
        raise problem(tr("{given!r} is not a number. Write one such as 0.25.", given=raw))
    if not -1e100 < raw < 1e100:
        raise problem(tr("{given} cannot be used. Write a finite number such as 0.25.", given=raw))
    return float(raw)


def _whole_number(raw: object) -> int:
    number = finite_number(raw)
    if not number.is_integer():
        raise problem(tr("{given} must be a whole number.", given=raw))
    return int(number)


def _month(raw: object) -> int:
    if isinstance(raw, str):
        if named := month_named(raw):
            return named
        raise problem(
            tr(
                '{given!r} is not a month. Write 1 to 12 without quotes, or a name such as "September".',
                given=raw,
            )
        )
    month = _whole_number(raw)
    if not 1 <= month <= 12:
        raise problem(tr("there is no month {month}. Use 1 (January) to 12 (December).", month=month))
    return month


def _distinct_months(months: tuple[int, ...]) -> tuple[int, ...]:
    for month in months:
        if months.count(month) > 1:
            raise problem(tr("month {month} is listed twice. List each month once.", month=month))
    return tuple(sorted(months))


def _known_format(version: int) -> int:
    if version > FORMAT:
        raise problem(
            tr(
                "format {version} is newer than this program reads ({known}). Upgrade mse.",
                version=version,
                known=FORMAT,
            )
        )
    return version


def _not_blank(name: str) -> str:
    if not name.strip():
        raise problem(tr("is blank. Give it a name."))
    return name


Number = Annotated[float, BeforeValidator(finite_number)]
NonNegativeNumber = Annotated[float, Field(ge=0), BeforeValidator(finite_number)]
PositiveNumber = Annotated[float, Field(gt=0), BeforeValidator(finite_number)]
ShareNumber = Annotated[float, Field(ge=0, le=1), BeforeValidator(finite_number)]
Count = Annotated[int, Field(ge=0), BeforeValidator(_whole_number)]
PositiveCount = Annotated[Count, Field(ge=1)]
Month = Annotated[int, BeforeValidator(_month)]
Months = Annotated[tuple[Month, ...], AfterValidator(_distinct_months)]
Name = Annotated[str, AfterValidator(_not_blank)]
Format = Annotated[PositiveCount, AfterValidator(_known_format)]
