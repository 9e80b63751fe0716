"""What a model's ``fit`` is given besides its table and options, and what it returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from mse.core.messages import translatable
from mse.core.notes import Note
from mse.core.threads import Progress
from mse.tables.table import Table

YEAR_AXIS = translatable("Year")
"""The ``x_title`` of a fit whose ``x`` is a year. Charts draw its fractions as dates."""


class FitContext(NamedTuple):
    """What a fit needs that is no option of its model."""

    seed: int
    threads: int
    progress: Progress
    tables: Mapping[str, Table]
    """The further tables that the options name, by option; those of a list as ``join.1``, ``join.2``."""


class ShownTable(NamedTuple):
    """A further table of the result, which the report shows too."""

    name: str
    title: str
    text: str
    table: pd.DataFrame


@dataclass
class Fit:
    """What an assessment model found. :mod:`mse.assessment.summaries` makes its tables.

    Attributes
    ----------
    method : str
        Such as "Leslie's depletion model, by least squares".
    finding : str
        A sentence for someone who is no modeller.
    summary : DataFrame
        A row for each parameter, from ``posterior_summary`` or ``estimate_summary``.
    draws : DataFrame
        From ``draws_table``: ``chain``, ``draw`` and a column for each parameter.
    fitted : DataFrame
        From ``fitted_table``: each observation beside its fitted value.
    x_title : str
        The title of the axis of ``x`` in ``fitted`` and ``states``, marked ``translatable``.
    prior : DataFrame
        Draws from the prior, a column for each parameter to show beside its posterior.
    states : DataFrame
        From ``states_table``: what was never observed, such as the stock.
    diagnostics : dict
        By a name in words, such as "Largest gradient". The names are stored, so mark them ``translatable``.
    warnings : list of Note
        Reasons not to trust the answer. The first stands beside the finding.
    notes : list of Note
        What else a reader should know.
    usable : bool
        False when the numbers are no estimate at all. They are then withheld.
    shown : list of ShownTable
        Further tables for the report.
    further : dict of DataFrame
        Further tables that are only stored.
    facts : dict
        JSON data or arrays, for ``mse condition`` and the model's own page.
    files : dict of str
        Texts for the user to take away, by their name in the result folder.
    headline : list of str
        The parameters that the finding rests on, besides those that it quotes by ``estimate_in_words``.
    idle_options : dict of str
        The options that could not act on this fit, each with a sentence that says why. The user is told of any
        that is not at its default.
    """

    method: str
    finding: str
    summary: pd.DataFrame
    draws: pd.DataFrame
    fitted: pd.DataFrame
    x_title: str
    prior: pd.DataFrame | None = None
    states: pd.DataFrame | None = None
    diagnostics: dict[str, float | str] = field(default_factory=dict)
    warnings: list[Note] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    usable: bool = True
    shown: list[ShownTable] = field(default_factory=list)
    further: dict[str, pd.DataFrame] = field(default_factory=dict)
    facts: Mapping[str, object] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    headline: list[str] = field(default_factory=list)
    idle_options: dict[str, str] = field(default_factory=dict)
