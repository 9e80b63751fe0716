"""Read each animal's weight, stage and sex, in the words of English, French or Spanish."""

from typing import NamedTuple

import numpy as np

from mse.assessment.maturity.equations import Animals
from mse.assessment.maturity.options import Options
from mse.core.arrays import Array, Ints
from mse.core.messages import tr
from mse.core.words import plain
from mse.tables.table import Table

_FEMALE = ("f", "female", "femelle", "hembra", "h")
_MALE = ("m", "male", "macho")
_MATURE = ("1", "1_0", "true", "yes", "y", "mature", "oui", "vrai", "si", "verdadero", "maduro", "madura")
_IMMATURE = ("0", "0_0", "false", "no", "n", "immature", "non", "faux", "falso", "inmaduro", "inmadura")
_UNSTAGED = ("", "na", "n_a", "nd", "nan")
_STAGES = dict.fromkeys(_MATURE, 1.0) | dict.fromkeys(_IMMATURE, 0.0) | dict.fromkeys(_UNSTAGED, np.nan)


class MaturitySample(NamedTuple):
    """The animals of a table."""

    by_sex: dict[str, Animals]
    """In alphabetical order. A table without a sex column has the one sex ``all``."""
    incomplete: int
    """How many had no weight or no stage."""
    lines: dict[str, Ints]
    """Each animal's line in the file, by sex."""


def read_sample(table: Table, options: Options) -> MaturitySample:
    """The animals that have both a weight and a stage, by sex."""
    weight_g = table.numbers("weight_g", missing_ok=True, least=0)
    mature = _stages(table)
    complete = np.isfinite(weight_g) & np.isfinite(mature)
    if table.has("sex"):
        sexes = np.array([_sex(text, options) for text in table.texts("sex")])
    else:
        sexes = np.full(len(table), "all")
    by_sex = {}
    lines = {}
    for sex in np.unique(sexes).tolist():
        rows = complete & (sexes == sex)
        by_sex[sex] = Animals(weight_g[rows], mature[rows])
        lines[sex] = table.lines[rows]
    return MaturitySample(by_sex, incomplete=int(np.count_nonzero(~complete)), lines=lines)


def unmatched_codes(table: Table, options: Options) -> dict[str, str]:
    """The options that name a code which no animal has, with the reason."""
    codes = {text.removesuffix(".0") for text in table.texts("sex")} if table.has("sex") else set()
    reason = tr("No animal has that code for its sex.")
    return {name: reason for name, code in options if code not in codes}


def _sex(text: str, options: Options) -> str:
    """The user's codes come before the usual words."""
    code = text.removesuffix(".0")
    if code == options.female:
        return "female"
    if code == options.male:
        return "male"
    if plain(code) in _FEMALE:
        return "female"
    if plain(code) in _MALE:
        return "male"
    return code or "unknown"


def _stages(table: Table) -> Array:
    stages = []
    for row, text in enumerate(table.texts("mature")):
        stage = _STAGES.get(plain(text))
        if stage is None:
            message = tr("{text!r} says neither. Write 1 for mature and 0 for immature.", text=text)
            raise table.fault(row, "mature", message)
        stages.append(stage)
    return np.array(stages)
