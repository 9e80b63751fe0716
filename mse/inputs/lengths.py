"""Lengths, which the model knows only as the weights that they stand for."""

from typing import Annotated, TypeVar

from pydantic import Field

from mse.core.messages import tr
from mse.inputs.base import PositiveNumber, Spec, key, problem

_Sized = TypeVar("_Sized", bound=Spec)


class LengthWeight(Spec):
    """Live grams = a × mm^b. An ``a`` that was published for centimetres must be divided by 10^b."""

    a: Annotated[PositiveNumber, Field(le=1)] = key(
        name="the length–weight coefficient",
        about="The weight of an animal 1 mm long. Divide one for centimetres by 10^b.",
        unit="g",
    )
    b: Annotated[PositiveNumber, Field(ge=1, le=5)] = key(
        name="the length–weight exponent", about="From 1 to 5, and mostly near 3."
    )

    def weight_g(self, length_mm: float) -> float:
        """The live weight at that length."""
        return float(self.a * length_mm**self.b)


def with_weight(table: _Sized, relation: LengthWeight | None) -> _Sized:
    """A table with the ``min_weight_g`` that its ``min_length_mm`` stands for, if it has one."""
    length_mm = vars(table)["min_length_mm"]
    if length_mm is None:
        return table
    assert relation is not None
    return with_derived_weight(table, relation.weight_g(length_mm))


def weighed(table: _Sized, relation: LengthWeight | None, place: str) -> _Sized:
    """For a scenario's validator: as ``with_weight``, with any fault placed under that key."""
    if vars(table)["min_length_mm"] and relation is None:
        raise problem(no_length_weight(tr("the scenario")), f"{place}.min_length_mm")
    keys = vars(table := with_weight(table, relation))
    if fault := empty_slot(_listed(keys["min_weight_g"]), keys["max_weight_g"]):
        raise problem(fault, f"{place}.max_weight_g")
    return table


def with_derived_weight(table: _Sized, min_weight_g: object) -> _Sized:
    """The weight does not count as written. So a stored table holds its length alone, and suits any scenario."""
    derived = table.model_copy(update={"min_weight_g": min_weight_g})
    derived.model_fields_set.discard("min_weight_g")
    return derived


def check_sizes(table: Spec) -> None:
    """For a validator: refuse a minimum that is given twice, or a maximum that leaves nothing to land."""
    keys = vars(table)
    weights_g = _listed(keys["min_weight_g"])
    if keys["min_length_mm"] and "min_weight_g" in table.model_fields_set and any(weights_g):
        raise problem(tr("give min_length_mm or min_weight_g, not both. Remove one."), "min_length_mm")
    if fault := empty_slot(weights_g, keys.get("max_weight_g")):
        raise problem(fault, "max_weight_g")


def empty_slot(minimums_g: tuple[float, ...], maximums_g: float | tuple[float, ...] | None) -> str:
    """What is wrong if any maximum is at or below any minimum; or else empty."""
    if not (minimums_g and maximums_g) or min(_listed(maximums_g)) > max(minimums_g):
        return ""
    return tr(
        "{most:g} g is not above the minimum size of {least:g} g, so nothing could be landed. "
        "Raise it, or lower the minimum.",
        most=min(_listed(maximums_g)),
        least=max(minimums_g),
    )


def no_length_weight(scenario: str) -> str:
    """The end of an error about a length."""
    return tr(
        "a length needs stock.length_weight, which {scenario} lacks. "
        "Add length_weight = {example} under [stock], where grams = a × mm^b, or give a weight instead.",
        scenario=scenario,
        example="{ a = …, b = … }",
    )


def _listed(sizes_g: float | tuple[float, ...] | None) -> tuple[float, ...]:
    if sizes_g is None:
        return ()
    return sizes_g if isinstance(sizes_g, tuple) else (sizes_g,)
