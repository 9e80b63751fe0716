"""Sales notes seldom say "catch". They give a weight."""

from dataclasses import replace

from mse.core.notes import detail
from mse.core.words import plain
from mse.tables.roles import CATCH_ROLES, meaning_given
from mse.tables.table import Table

_OF_A_SALE = ("vessel", "trip", "grade", "price", "value")
_OF_A_SAMPLE = ("sex", "mature")
_WORDS = (
    "weight quantity qty landed sold live net total poids quantite debarque debarquee vendu vendue vif peso "
    "cantidad desembarcado desembarcada vendido vendida vivo neto quantidade liquido de en em in "
    "kg kgs kilo kilos quilos kilogramos t tonnes toneladas lb lbs"
)


def with_weight_sold(table: Table) -> Table:
    """If sales have no catch, their one column such as ``Kilos`` or ``Poids (kg)`` is it."""
    if any(map(table.has, (*CATCH_ROLES, *_OF_A_SAMPLE))) or not any(map(table.has, _OF_A_SALE)):
        return table
    roles = {
        header: meaning_given("catch", header).role
        for header in table.cells
        if header not in table.chosen.values() and set(plain(header).split("_")) <= set(_WORDS.split())
    }
    weights = [header for header, role in roles.items() if role in ("catch_kg", "catch_t")]
    if len(weights) != 1:
        return table
    (header,) = weights
    note = detail("logbook_weight_sold", "{header} was taken as the catch.", header=header)
    form = replace(table.form, notes=(*table.form.notes, note))
    return replace(table, chosen={**table.chosen, roles[header]: header}, form=form)
