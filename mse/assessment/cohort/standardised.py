"""A logbook's effort as that of its average boat, by the model of ``mse fit cpue``."""

from dataclasses import replace

import numpy as np

from mse.assessment.cohort.records import Records
from mse.assessment.cpue import words
from mse.assessment.cpue.data import read_trips
from mse.assessment.cpue.estimation import standardise
from mse.assessment.cpue.options import Options
from mse.core.notes import Severity, detail
from mse.core.threads import no_progress
from mse.tables.table import Table

_EPOCH_YEAR = 1970


def with_standard_effort(records: Records, table: Table) -> Records:
    """Effort becomes the catch over the standardised index.

    An index beside the raw effort would not do: F would still follow that effort, and with it the raw catch rate.
    """
    trips = read_trips(table, Options(step="month"))
    found = standardise(trips, no_progress)
    months = 12 * (trips.calendar["year"] - _EPOCH_YEAR) + trips.calendar["month"] - 1
    index = trips.calendar.assign(index=np.where(found.index > 0, found.index, np.nan)).set_index(months)[
        "index"
    ]
    catch = records.tables["catch"].frame[f"catch_{records.catch_unit}".rstrip("_")]
    effort = (catch / index).where(catch != 0, 0.0)
    notes = [
        *(note for note in records.notes if note.code != "logbook_changing_mix"),
        *(note for note in [*trips.notes, *words.notes(trips, found)] if note.severity == Severity.CAUTION),
        detail(
            "cohort_standardised",
            "Effort was standardised for {factors:listed}, as `mse fit cpue` does.",
            factors=[factor.header for factor in trips.factors],
        ),
    ]
    return replace(
        records,
        frame=records.frame.assign(effort=effort),
        tables={"effort": records.tables["catch"], **records.tables},
        notes=list(dict.fromkeys(notes)),
    )
