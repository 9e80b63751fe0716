"""Classes of length, as the classes of live weight that the model fits."""

import math
from collections.abc import Iterator
from itertools import pairwise

import pandas as pd

from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import Note, caution, detail
from mse.inputs.lengths import LengthWeight
from mse.tables.class_roles import LengthClass, length_class


def in_weight_classes(
    source: str, frame: pd.DataFrame, relation: LengthWeight | None
) -> tuple[pd.DataFrame, list[Note]]:
    """The columns by role, with each class of length named for its weights, or dropped if nothing can weigh it."""
    classes = {role: found for role in frame if (found := length_class(role))}
    if not classes:
        return frame, []
    if relation is None:
        note = caution(
            "cohort_lengths_unweighed",
            "{source}: its sizes are lengths, and were not used. Add --length-weight A,B, where live grams = "
            "A × mm^B.",
            source=source,
        )
        return frame.drop(columns=list(classes)), [note]
    names = {}
    for kind in dict.fromkeys(each.kind for each in classes.values()):
        of_kind = sorted((each, role) for role, each in classes.items() if each.kind == kind)
        for role, from_mm, to_mm in _meeting(source, of_kind):
            end = "up" if math.isinf(to_mm) else repr(relation.weight_g(to_mm))
            names[role] = f"{kind}_{relation.weight_g(from_mm)!r}_{end}"
    note = detail(
        "cohort_lengths_weighed",
        "{source}: lengths were turned into live weights, as grams = {a:g} × mm^{b:g}.",
        source=source,
        a=relation.a,
        b=relation.b,
    )
    return frame.rename(columns=names), [note]


def _meeting(source: str, classes: list[tuple[LengthClass, str]]) -> Iterator[tuple[str, float, float]]:
    """Each role with its bounds in mm. 10–11 cm and 12–13 cm meet at 12, as lengths are cut to whole units."""
    for each, role in classes:
        if each.from_mm >= each.to_mm:
            raise InputError(
                tr("{source}: column {role}: its bounds do not rise. Rename it.", source=source, role=role)
            )
    for (shorter, role), (longer, next_role) in pairwise(classes):
        if not 0 <= longer.from_mm - shorter.to_mm <= shorter.unit_mm:
            raise InputError(
                tr(
                    "{source}: the classes {shorter} and {longer} do not meet. "
                    "Make each class start where the last one ends.",
                    source=source,
                    shorter=role,
                    longer=next_role,
                )
            )
        yield role, shorter.from_mm, longer.from_mm
    longest, role = classes[-1]
    yield role, longest.from_mm, longest.to_mm
