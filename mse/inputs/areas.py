"""The ``[areas]`` tables: the parts of the grounds, which share one pool of spawners."""

from collections.abc import Collection, Iterator, Mapping
from typing import Annotated

from pydantic import AfterValidator, Field

from mse.core.errors import InputError, suggest
from mse.core.messages import tr
from mse.inputs.base import Name, ShareNumber, Spec, key, problem
from mse.inputs.distributions import PositiveShare, point_of
from mse.inputs.lengths import LengthWeight, empty_slot, no_length_weight, with_weight
from mse.inputs.measures import AreaPolicy, Measures

MOST_AREAS = 50
_ROUNDING = 0.005
"""Thirds may be written as 0.333."""


class Area(Spec):
    """One part of the grounds. Its animals grow, mature and die like all others."""

    share: PositiveShare | None = key(
        None,
        name="the area's share of the hatch",
        about="The shares sum to 1, with distributions at their points. Drawn shares are divided by their sum. "
        "One area may leave it out, and then has what the others leave.",
    )
    effort_share: ShareNumber | None = key(
        None,
        name="the area's share of the effort",
        about="With every area open. The area's F is the fleet's times `effort_share / share`. "
        "Give one for every area, summing to 1. Left out, F is the same in each.",
    )


def _make_a_whole(areas: dict[str, Area]) -> dict[str, Area]:
    for name in areas:
        if "." in name:
            raise problem(tr("the name {name!r} has a full stop. Rename the area.", name=name))
    _check_hatch_shares(areas)
    efforts = [area.effort_share for area in areas.values() if area.effort_share is not None]
    for name, area in areas.items():
        if efforts and area.effort_share is None:
            raise problem(tr("missing. Give every area an effort_share, or none."), f"{name}.effort_share")
    if efforts and abs(sum(efforts) - 1) > _ROUNDING:
        raise problem(
            tr("the values of effort_share sum to {total:g}. Make them sum to 1.", total=sum(efforts))
        )
    return areas


def _check_hatch_shares(areas: Mapping[str, Area]) -> None:
    left_out = [name for name, area in areas.items() if area.share is None]
    total = sum(point_of(area.share) for area in areas.values() if area.share is not None)
    if len(left_out) > 1:
        raise problem(tr("missing. Only one area may leave its share out."), f"{left_out[0]}.share")
    if left_out and total >= 1:
        message = tr("the other shares sum to {total:g}, and leave it nothing. Lower them.", total=total)
        raise problem(message, left_out[0])
    if not left_out and abs(total - 1) > _ROUNDING:
        message = tr(
            "the shares sum to {total:g}. Make them sum to 1, or leave one out, so that it has the rest.",
            total=total,
        )
        raise problem(message)


Areas = Annotated[dict[Name, Area], Field(min_length=1, max_length=MOST_AREAS), AfterValidator(_make_a_whole)]


def unknown_areas(measures: Measures, known: Collection[str] | None) -> Iterator[tuple[str, str]]:
    """The key and the fault of each area that the measures name and the scenario lacks."""
    named = [(f"areas.{name}", name) for name, _ in measures.areas or ()]
    named += [("rotation.areas", name) for name in measures.rotation.areas] if measures.rotation else []
    for place, name in named:
        if not known:
            yield place, tr("the scenario has no areas. Give it an [areas.NAME] with a share for each.")
        elif name not in known:
            yield place, tr("there is no area {name!r}. {fix}", name=name, fix=suggest(name, known))


def areas_in_weights(
    areas: Mapping[str, AreaPolicy], relation: LengthWeight | None, place: str
) -> dict[str, AreaPolicy]:
    """For a validator: each area with the weight that its minimum length stands for."""
    weighed = {}
    for name, own in areas.items():
        if own.min_length_mm and relation is None:
            raise problem(no_length_weight(tr("the scenario")), f"{place}.{name}.min_length_mm")
        weighed[name] = with_weight(own, relation)
        if fault := empty_slot((weighed[name].min_weight_g or 0.0,), own.max_weight_g):
            raise problem(fault, f"{place}.{name}.max_weight_g")
    return weighed


def crossed_sizes(
    areas: Mapping[str, AreaPolicy],
    minimums_g: tuple[float, ...],
    maximums_g: tuple[float, ...],
    by_segment_g: tuple[float, ...] = (),
) -> Iterator[tuple[str, str]]:
    """The key and the fault of each area in which its own sizes, with those that it keeps, leave nothing to land.

    The sizes are those that hold elsewhere. Every length must already have its weight.
    """
    for name, own in areas.items():
        least_g = (*(minimums_g if own.min_weight_g is None else (own.min_weight_g,)), *by_segment_g)
        if fault := empty_slot(least_g, own.max_weight_g):
            yield f"areas.{name}.max_weight_g", fault
        elif own.min_weight_g and not own.max_weight_g and empty_slot((own.min_weight_g,), maximums_g):
            fault = tr(
                "{least:g} g is not below the maximum size of {most:g} g, so nothing could be landed there. "
                "Lower it, or give the area a max_weight_g of its own.",
                least=own.min_weight_g,
                most=min(maximums_g),
            )
            yield f"areas.{name}.{'min_length_mm' if own.min_length_mm else 'min_weight_g'}", fault


def require_areas(measures: Measures, known: Collection[str] | None, where: str) -> None:
    """Refuse measures for an area that the scenario lacks. ``where`` is their file and table."""
    for place, fault in unknown_areas(measures, known):
        raise InputError(f"{where}.{place}: {fault}")
