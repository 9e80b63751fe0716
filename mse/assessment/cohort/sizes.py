"""What the records say of the animals' size: the minimum size in force, mean weights, and size classes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mse.assessment.cohort.options import Options
from mse.assessment.cohort.records import Records
from mse.assessment.cohort.screening import outliers
from mse.assessment.cohort.size_classes import SizeClasses, class_columns, read_classes
from mse.core.arrays import Array, Flags
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import Note, caution, detail

_FINE_CLASSES = 12
"""So many classes give a mean weight that is good enough to fit."""
_OUTLIER_FACTOR = 2.5
_A_FEW = 0.25
"""More unreachable weights than this share are no stray rows."""
_MUCH_UNDERSIZED = 0.1
_LEAST_OF_MIN_WEIGHT = 0.8
_HEAVIEST_OVER_LIGHTEST = 1000
"""A mean weight that is lighter still must be in kilos."""
_HEAVIEST_OVER_LIGHTEST_STATED = 2000


@dataclass(frozen=True, kw_only=True)
class SizeData:
    """Each array has a value for each month of the records, NaN where there is none."""

    min_weight_g: Array
    mean_weight_g: Array
    """As given, or else from the classes."""
    fitted_weight_g: Array
    """Without those from wide classes, whose middles are too rough a guide."""
    n_weighed: Array
    classes: SizeClasses | None
    """Pooled."""
    notes: list[Note]

    @property
    def has_weights(self) -> bool:
        """Whether any month has a mean weight."""
        return bool(np.isfinite(self.mean_weight_g).any())


def read_sizes(records: Records, todays_min_g: float, heaviest_g: float) -> SizeData:
    """Read and screen the sizes.

    Parameters
    ----------
    records
        The data.
    todays_min_g
        The minimum size, where the table gives none.
    heaviest_g
        The most that the species can weigh.

    Returns
    -------
    SizeData
    """
    stated_min_g = pd.Series(_column_or_nan(records, "min_weight_g"))
    min_weight_g = stated_min_g.ffill().bfill().fillna(todays_min_g).to_numpy(copy=True)
    sizes = _mean_weights(records, min_weight_g, heaviest_g)
    by_weight = read_classes(records, "kg")
    by_number = read_classes(records, "n")
    if by_weight and by_number:
        sizes.notes.append(
            detail(
                "cohort_both_kinds_of_class",
                "Classes are given in animals and in kilos. Sizes are fitted to the kilos.",
            )
        )
    classes = by_weight or by_number
    if classes is None:
        return sizes
    role = class_columns(records, classes.kind)[0].role
    of_all_sizes_g = classes.mean_weight_g(np.zeros_like(min_weight_g))
    _require_reachable(records, role, of_all_sizes_g, min_weight_g, heaviest_g)
    return _with_classes(sizes, classes)


def require_room_under_maximum(options: Options, sizes: SizeData) -> None:
    """Refuse a maximum size under which the catch could not have been landed."""
    usual_g = np.nanmedian(sizes.mean_weight_g) if sizes.has_weights else options.mean_weight or 0
    least_g = max(sizes.min_weight_g.max(), options.min_weight or 0, usual_g)
    if options.max_weight is not None and options.max_weight <= least_g:
        message = tr(
            "{maximum:grams} is not above the minimum size and the catch's mean weight. Give it in grams, over "
            "{least:grams}.",
            maximum=options.max_weight,
            least=least_g,
        )
        raise InputError(f"--max-weight: {message}")


def _column_or_nan(records: Records, role: str) -> Array:
    column = records.column(role)
    return np.full(len(records.months), np.nan) if column is None else column


def _mean_weights(records: Records, min_weight_g: Array, heaviest_g: float) -> SizeData:
    weight_g = _column_or_nan(records, "mean_weight_g")
    n_weighed = _column_or_nan(records, "n_weighed")
    notes = []
    if np.isnan(weight_g).all() and np.isfinite(n_weighed).any():
        notes.append(
            detail("cohort_weights_unweighed", "n_weighed was not used, since there is no mean weight.")
        )
    _require_reachable(records, "mean_weight_g", weight_g, min_weight_g, heaviest_g)
    wrong = outliers(weight_g, records.calendar, _OUTLIER_FACTOR)
    wrong |= _unreachable(weight_g, min_weight_g, heaviest_g)
    if wrong.any():
        weight_g[wrong] = np.nan
        notes.append(
            detail(
                "cohort_outlying_weight",
                "The mean weight of {months} is out of line or out of reach, and was left out.",
                months=records.listed(wrong),
            )
        )
    return SizeData(
        min_weight_g=min_weight_g,
        mean_weight_g=weight_g,
        fitted_weight_g=weight_g,
        n_weighed=n_weighed,
        classes=None,
        notes=notes,
    )


def _with_classes(sizes: SizeData, classes: SizeClasses) -> SizeData:
    """Classes also give a mean weight to the months that have none."""

    def filled_from(source: SizeClasses, weight_g: Array) -> Array:
        return np.where(np.isnan(weight_g), source.mean_weight_g(sizes.min_weight_g), weight_g)

    pooled = classes.pooled(sizes.min_weight_g.min())
    sizes = replace(sizes, notes=[*sizes.notes, *_notes_on_classes(classes, pooled, sizes.min_weight_g)])
    if len(classes.from_g) >= _FINE_CLASSES:
        weight_g = filled_from(classes, sizes.mean_weight_g)
        sizes = replace(sizes, mean_weight_g=weight_g, fitted_weight_g=weight_g)
        if classes.kind == "n":
            sizes = replace(sizes, n_weighed=np.fmax(sizes.n_weighed, classes.amounts.sum(axis=1)))
    if len(pooled.from_g) == 1:
        return sizes
    return replace(sizes, mean_weight_g=filled_from(pooled, sizes.mean_weight_g), classes=pooled)


def _notes_on_classes(classes: SizeClasses, pooled: SizeClasses, min_weight_g: Array) -> Iterator[Note]:
    undersized = classes.amounts[classes.to_g <= min_weight_g[:, None]].sum() / classes.amounts.sum()
    if undersized > _MUCH_UNDERSIZED:
        yield caution(
            "cohort_undersized",
            "{share:percent} of the sampled catch is under the minimum size. The model takes the size as obeyed, "
            "so it overstates what a minimum size does.",
            share=undersized,
        )
    if len(pooled.from_g) < len(classes.from_g):
        yield detail(
            "cohort_classes_pooled",
            "The {given} size classes were pooled into {kept}.",
            given=len(classes.from_g),
            kept=len(pooled.from_g),
        )


def require_stated_weights(options: Options, heaviest_g: float) -> None:
    """Refuse a ``--min-weight`` or ``--mean-weight`` that the species cannot have."""
    for flag, weight_g in (("--min-weight", options.min_weight), ("--mean-weight", options.mean_weight)):
        if not weight_g:
            continue
        if weight_g >= heaviest_g:
            fault = tr(
                "that is far too heavy for a species that grows to at most {most:amount} g. "
                "Give grams of live weight, and check --species.",
                most=heaviest_g,
            )
        elif weight_g <= heaviest_g / _HEAVIEST_OVER_LIGHTEST_STATED:
            fault = tr(
                "that is far too light for a species that grows to at most {most:amount} g. "
                "Give grams of live weight, and check --species.",
                most=heaviest_g,
            )
        else:
            continue
        raise InputError(f"{flag} {weight_g:g}: {fault}")
    if options.mean_weight and options.mean_weight <= (options.min_weight or 0):
        raise InputError(
            tr(
                "--mean-weight {mean:g}: it must be above the minimum size of {least:g} g.",
                mean=options.mean_weight,
                least=options.min_weight,
            )
        )


def _unreachable(weight_g: Array, min_weight_g: Array, heaviest_g: float) -> Flags:
    lightest_g = np.maximum(_LEAST_OF_MIN_WEIGHT * min_weight_g, heaviest_g / _HEAVIEST_OVER_LIGHTEST)
    return (weight_g > heaviest_g) | (weight_g < lightest_g)


def _require_reachable(
    records: Records, role: str, weight_g: Array, min_weight_g: Array, heaviest_g: float
) -> None:
    wrong = _unreachable(weight_g, min_weight_g, heaviest_g)
    if wrong.sum() <= _A_FEW * np.isfinite(weight_g).sum():
        return
    row = int(np.argmax(wrong))
    if weight_g[row] > heaviest_g:
        fault = tr(
            "a mean weight of {weight:amount} g is more than this species can reach ({most:amount} g). "
            "Check the unit and --species.",
            weight=weight_g[row],
            most=heaviest_g,
        )
    elif weight_g[row] < heaviest_g / _HEAVIEST_OVER_LIGHTEST:
        fault = tr(
            "a mean weight of {weight:amount} g is far too light for this species. "
            "Weights are in grams, unless the column is mean_weight_kg.",
            weight=weight_g[row],
        )
    else:
        fault = tr(
            "a mean weight of {weight:amount} g is under the minimum size of {least:amount} g. "
            "Check the unit and --min-weight.",
            weight=weight_g[row],
            least=min_weight_g[row],
        )
    others = tr("{count} months are like this one.", count=wrong.sum())
    if role != "mean_weight_g" and any(note.code == "cohort_lengths_weighed" for note in records.notes):
        others += " " + tr("Check too that --length-weight is for grams and millimetres.")
    raise InputError(f"{records.place(role, row)}: {fault} {others}")
