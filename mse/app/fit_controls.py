"""The controls of the page "Fit my data": how to read a table, and a model's options."""

from collections.abc import Mapping, Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mse.app.draw import plain
from mse.assessment.option_fields import OptionField, option_fields
from mse.assessment.registry import AppOption, Model
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.months import MONTH_NAMES
from mse.core.paths import shipped
from mse.core.wording import capital
from mse.inputs.load import SPECIES
from mse.tables.describe import describe
from mse.tables.read import ReadOptions, read_table
from mse.tables.roles import CATCH_ROLES
from mse.tables.source import TableFile

_MOST_COLUMNS_OFFERED = 20
_LONGEST_TEXT = 20


def reading_controls(file: TableFile, roles: Sequence[str], where: str, key: str) -> ReadOptions | None:
    """How to read the table, or None while it cannot be read. The controls stay either way."""
    with st.expander(tr("Correct how it was read")):
        reading = _format_controls(where, key)
        column_controls = st.container()
    try:
        headers = list(read_table(file, sheet=reading["sheet"]).cells)
        reading["columns"] = _role_controls(column_controls, headers, roles, key)
        described = describe(read_table(file, **reading))
    except InputError as error:
        hint = tr("These options are under “Correct how it was read”.")
        st.error(plain(f"{error} {hint}"))
        return None
    st.dataframe(described.rename(columns={"item": tr("How it was read"), "reading": " "}), hide_index=True)
    return reading


def _format_controls(where: str, key: str) -> ReadOptions:
    left, right = st.columns(2)
    sheet = left.text_input(tr("Sheet"), key=f"{key} sheet")
    where = right.text_input(tr("Keep only rows where"), where, placeholder="day>16", key=f"{key} where")
    decimal = left.selectbox(
        tr("Decimal mark"), ["point", "comma"], index=None, placeholder=tr("automatic"), key=f"{key} decimal"
    )
    dates = right.selectbox(
        tr("Dates"), ["day-first", "month-first"], index=None, placeholder=tr("automatic"), key=f"{key} dates"
    )
    zero_is_missing = st.checkbox(tr("An index of 0 means no observation"), key=f"{key} zero is missing")
    return ReadOptions(
        sheet=sheet or None,
        where=where or None,
        decimal=decimal,
        dates=dates,
        zero_is_missing=zero_is_missing or None,
    )


def _role_controls(
    container: DeltaGenerator, headers: list[str], roles: Sequence[str], key: str
) -> dict[str, str]:
    columns: dict[str, str] = {}
    for place, header in enumerate(headers[:_MOST_COLUMNS_OFFERED]):
        role = container.selectbox(
            tr("The column {header} holds", header=plain(header)),
            roles,
            index=None,
            placeholder=tr("as its header says"),
            key=f"{key} column {place}",
        )
        if role in columns and role in (*CATCH_ROLES, "effort"):
            columns[role] += f"+{header}"
        elif role in columns:
            raise InputError(tr("Two columns were given the role {role}. Keep one.", role=role))
        elif role:
            columns[role] = header
    return columns


def option_controls(model: Model, preset: Mapping[str, str | float], key: str) -> dict[str, object]:
    """The options that have a value. They start from ``preset``, and keep it where they have no control."""
    fields = option_fields(model)
    values: dict[str, object] = dict(preset)
    for offered in model.app.options:
        name = offered.name
        values[name] = _control(offered, fields[name], preset.get(name), f"{key} {name}")
    return {name: value for name, value in values.items() if value is not None}


def _control(offered: AppOption, field: OptionField, preset: str | float | None, key: str) -> object:
    """The control's value, or None if it leaves the option at its default."""
    label = capital(field.plain_name)
    if field.unit:
        label = f"{label} ({field.unit})"
    hint = tr("automatic") if field.default is None else str(field.default)

    if field.is_switch:
        start = field.default if preset is None else preset
        checked = st.checkbox(label, value=bool(start), help=field.about, key=key)
        return None if checked == field.default else checked
    if offered.choices == "months":
        months = st.multiselect(label, range(1, 13), format_func=_month_name, help=field.about, key=key)
        return months or None
    if offered.choices == "species":
        names = list(shipped(SPECIES))
        return st.selectbox(label, names, _place_of(preset, names), help=field.about, key=key)
    if words := list(offered.choices or (() if field.takes_number else field.words)):
        return st.selectbox(
            label, words, _place_of(preset, words), placeholder=hint, help=field.about, key=key
        )
    if field.is_text or (field.takes_list and not field.takes_number):
        text = st.text_input(
            label, str(preset or ""), max_chars=offered.most or _LONGEST_TEXT, help=field.about, key=key
        )
        return text or None
    number = None if preset is None else float(preset)
    return st.number_input(label, value=number, format="%g", placeholder=hint, help=field.about, key=key)


def _month_name(month: int) -> str:
    return tr(MONTH_NAMES[month - 1])


def _place_of(preset: str | float | None, choices: list[str]) -> int | None:
    return None if preset is None else choices.index(str(preset))
