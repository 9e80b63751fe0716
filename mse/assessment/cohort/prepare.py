"""From tables and options to the models that are to be fitted: one for each kind of selectivity."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mse.assessment.cohort.design import series_to_fit
from mse.assessment.cohort.fishing import catch_and_effort
from mse.assessment.cohort.model import CohortModel
from mse.assessment.cohort.options import Options
from mse.assessment.cohort.records import Records, read_records
from mse.assessment.cohort.sizes import read_sizes, require_room_under_maximum, require_stated_weights
from mse.assessment.cohort.species import (
    Selectivity,
    heaviest_weight_g,
    load_species,
    prior_scenario,
    priors_by_selectivity,
)
from mse.assessment.cohort.trips import FleetTrips, fleet_trips
from mse.assessment.todays_measures import weight_at_length_g
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import Note, caution, detail
from mse.inputs.scenario import Scenario
from mse.tables.table import Table


class CohortModels(NamedTuple):
    """The models of one fit. They share their data, and differ only in their gear."""

    prior: Scenario
    """With every kind of selectivity."""
    by_selectivity: dict[Selectivity, CohortModel]
    notes: list[Note]
    """What was noted in reading the data."""
    trips: FleetTrips | None = None

    @property
    def first(self) -> CohortModel:
        """The model that stands for all, where only the data matter."""
        return next(iter(self.by_selectivity.values()))


def cohort_models(table: Table, joined: Sequence[Table], options: Options, threads: int) -> CohortModels:
    """Read and screen the catches and any joined tables, and set the species' priors beside them."""
    species = load_species(options.species, options.species_settings)
    records = read_records(table, joined, options.grades, species.stock.length_weight)
    if options.standardise:
        # Imported here, since no other cohort fit needs a GLM.
        from mse.assessment.cohort.standardised import with_standard_effort

        records = with_standard_effort(records, table)
    if options.min_length is not None:
        weight_g = weight_at_length_g(options.min_length, options.min_weight, species)
        options = options.model_copy(update={"min_weight": weight_g})
    last_min_g = _last_minimum_size_g(records)
    notes = list(_notes_on_what_was_given(records, options, last_min_g))
    min_weight_g = options.min_weight
    if min_weight_g is None:
        min_weight_g = last_min_g or 0.0
        options = options.model_copy(update={"min_weight": min_weight_g})

    heaviest_g = heaviest_weight_g(species)
    require_stated_weights(options, heaviest_g)
    fishing = catch_and_effort(records, options.calendar)
    sizes = read_sizes(records, min_weight_g, heaviest_g)
    require_room_under_maximum(options, sizes)
    if options.mean_weight is not None and sizes.has_weights:
        raise InputError(
            tr(
                "--mean-weight: {source} has weights of its own. Leave this option out.",
                source=records.source,
            )
        )

    has_classes = sizes.classes is not None
    prior, prior_notes = prior_scenario(species, sizes_are_seen=has_classes, has_min_size=min_weight_g > 0)
    series = series_to_fit(records, fishing, sizes)
    models = {
        by: CohortModel(
            prior=each,
            options=options,
            records=records,
            fishing=fishing,
            sizes=sizes,
            series=series,
            threads=threads,
        )
        for by, each in priors_by_selectivity(prior, options.selectivity, has_classes=has_classes).items()
    }
    trips = fleet_trips([table, *joined], records, fishing, options)
    notes += [*records.notes, *fishing.notes, *sizes.notes, *prior_notes]
    return CohortModels(prior, models, notes, trips)


def _last_minimum_size_g(records: Records) -> float | None:
    stated_g = records.column("min_weight_g")
    return None if stated_g is None else float(stated_g[np.isfinite(stated_g)][-1])


def _notes_on_what_was_given(records: Records, options: Options, last_min_g: float | None) -> Iterator[Note]:
    if not records.catch_unit:
        yield detail(
            "cohort_relative_catch",
            "The catch has no unit, so amounts are in the table's own. Name it catch_kg or catch_t.",
        )
    if options.min_weight is None and last_min_g is None:
        yield caution(
            "cohort_no_min_weight",
            "No minimum size was given, so today's rules are taken to have none. If there is one, add --min-weight.",
        )
    if options.min_weight is not None and last_min_g not in (None, options.min_weight):
        yield detail(
            "cohort_min_weight_changed",
            "Today's minimum size is {today:grams}, as given, though the table's last is {last:grams}.",
            today=options.min_weight,
            last=last_min_g,
        )
