"""What no cell of a sweep uses."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, product
from typing import cast

from mse.analysis.sweeps.cells import policies_of
from mse.analysis.sweeps.plan import CheckedSweep
from mse.analysis.unused.job import Job
from mse.analysis.unused.notes import UnusedKey, key_notes, unused_keys
from mse.analysis.unused.options import option_note, option_notes
from mse.core.documents import Document
from mse.core.messages import translatable
from mse.core.notes import Note
from mse.inputs.keys import covers
from mse.inputs.load import load_scenario
from mse.inputs.policy_lengths import in_weights
from mse.inputs.sweep import Sweep

_MOST_CORNERS = 16
"""Of each scenario. Loading every cell again would take long."""

_VARIED_INSTEAD = translatable("The sweep gives it its own values.")
_RUN_HAS_RISK = translatable("A sweep of runs is limited by management.max_risk.")
_WORKERS_DECIDE = translatable("The scheduler's workers compute the cells.")


def unused_in_sweep(checked: CheckedSweep, notes: Sequence[Note], *, idle_threads: bool) -> Iterator[Note]:
    """The notes on keys and options that none of its scenarios uses, at any corner of the varied values.

    A key that the sweep's own ``notes`` call idle is not cautioned twice: a detail gives the reason.
    """
    sweep, settings = checked.spec, checked.settings
    varied = [*sweep.vary, *sweep.sample]
    options = sweep.job_options() | {"seed": None if sweep.sample else checked.seed}
    jobs = list(_jobs(sweep, settings, options))

    first, *others = (list(option_notes(job)) for job in jobs)
    yield from (note for note in first if all(note in each for each in others))
    if idle_threads:
        yield option_note("threads", _WORKERS_DECIDE, matters=False)

    found = [
        UnusedKey(key, _VARIED_INSTEAD, True) for key in settings if any(covers(each, key) for each in varied)
    ]
    if sweep.job == "run" and sweep.min_spawners != Sweep.model_fields["min_spawners"].default:
        found.append(UnusedKey("min_spawners", _RUN_HAS_RISK, True))
    found += _unused_in_all(jobs, [*settings, *varied])
    idle = [
        key
        for note in notes
        if note.code == "sweep_idle_keys"
        for key in cast(list[str], note.values["keys"])
    ]
    yield from key_notes(key._replace(was_set=False) if key.name in idle else key for key in found)


def _jobs(sweep: Sweep, settings: Document, options: Document) -> Iterator[Job]:
    ranges = {**sweep.vary, **sweep.sample}
    ends = [_ends(values) for values in ranges.values()]
    # From both ends, so that every value comes up however many keys there are.
    corners = [*islice(product(*ends), _MOST_CORNERS // 2)]
    corners += [
        each for each in islice(product(*map(reversed, ends)), _MOST_CORNERS // 2) if each not in corners
    ]
    for entry in sweep.scenarios:
        policy_set = policies_of(entry)
        for case, values in product(sweep.cases.values() or [{}], corners):
            scenario = load_scenario(
                entry.scenario or {}, settings | case | dict(zip(ranges, values, strict=True))
            )
            yield replace(
                Job.of(sweep.job, scenario, in_weights(scenario, policy_set), options), in_sweep=True
            )


def _ends(values: Sequence[object]) -> list[object]:
    """Of numbers, the least and the greatest: whether one key uses another turns on its being zero, or large."""
    numbers = [value for value in values if isinstance(value, int | float)]
    return list(values) if len(numbers) < len(values) else [*{min(numbers): None, max(numbers): None}]


def _unused_in_all(jobs: Sequence[Job], changed: Sequence[str]) -> list[UnusedKey]:
    common = unused_keys(jobs[0], changed)
    for job in jobs[1:]:
        names = {key.name for key in unused_keys(job, changed)}
        common = [key for key in common if key.name in names]
    return common
