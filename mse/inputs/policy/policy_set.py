"""A policy set: named policies, and grids that add every combination of sizes, closures and Fs."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Self

import numpy as np
from pydantic import PrivateAttr, model_validator

from mse.core import limits
from mse.core.calendars import Calendars
from mse.core.errors import InputError, suggest
from mse.core.messages import tr
from mse.inputs.base import Format, Spec, key, problem
from mse.inputs.policy.fixed import FixedPolicies
from mse.inputs.policy.grid import Grid
from mse.inputs.policy.naming import level_text, name_before_level
from mse.inputs.policy.policy import FixedPolicyRow, Policy


class PolicySet(Spec):
    """What a manager may decide: the policies to compare, and the one that they are compared with."""

    format: Format = key(name="the file's format", about="The version of this layout: 1.")
    description: str = key("", name="the description", about="One line for `mse list`.")
    reference: str = key(
        name="the reference policy",
        about="The name of a `[[policy]]`. Everything is compared with it, and it fishes the "
        "history before a run.",
    )
    policy: tuple[Policy, ...] = key(
        (), name="the named policies", about="Write each under its own `[[policy]]`."
    )
    grid: tuple[Grid, ...] = key(
        (),
        name="the grids of policies",
        about="Write each under its own `[[grid]]`. Each adds its combinations to the set.",
    )

    _source: str = PrivateAttr(default="the policy set")

    @property
    def source(self) -> str:
        """The name or path that it was loaded from, for messages."""
        return self._source

    def size(self) -> int:
        """The number of policies, counting any that grids repeat."""
        return len(self.policy) + sum(grid.size() for grid in self.grid)

    def uses_effort(self) -> bool:
        """Whether any of its policies is a multiple of today's F."""
        named = any(policy.by_effort or policy.usual_effort is not None for policy in self.policy)
        return named or any(grid.effort for grid in self.grid)

    def reference_policy(self) -> Policy:
        """The policy that ``reference`` names."""
        return next(policy for policy in self.policy if policy.name == self.reference)

    def policies(self) -> list[Policy]:
        """The named policies, then each grid's combinations that are not there yet."""
        return [*self.policy, *(added.policy(row) for added in self._added() for row in range(len(added)))]

    def levers(self) -> FixedPolicies:
        """The same as columns, for a set without rules."""
        for policy in self.policy:
            if not policy.is_fixed:
                message = tr("the grid takes a constant F only. Test rules with `mse run`.")
                raise InputError(f"{self.source}: policy.{policy.name}.rule: {message}")
        return FixedPolicies.joined([FixedPolicies.of(self.policy), *self._added()])

    def combinations(self) -> Iterator[FixedPolicyRow]:
        """Each new policy that the grids add."""
        for added in self._added():
            yield from added.rows()

    def _added(self) -> list[FixedPolicies]:
        """The same as columns, in a list that is empty where there are no grids."""
        if not self.grid:
            return []
        named = [policy for policy in self.policy if policy.is_fixed and not policy.segments]
        every = FixedPolicies.joined(
            [*([FixedPolicies.of(named)] if named else []), *map(_columns, self.grid)]
        )
        rows = every.first_of_each()
        added = every.take(rows[rows >= len(named)])
        taken = {policy.name for policy in self.policy}
        return [replace(added, names=[f"{name} (grid)" if name in taken else name for name in added.names])]

    @model_validator(mode="after")
    def _not_too_many(self) -> Self:
        size = self.size()
        if size > limits.POLICIES:
            message = tr(
                "{size:,} policies is over the limit of {limit:,}. Try fewer sizes or Fs.",
                size=size,
                limit=limits.POLICIES,
            )
            raise problem(message, "grid")
        return self

    @model_validator(mode="after")
    def _names_are_usable(self) -> Self:
        names = [policy.name for policy in self.policy]
        for name in names:
            if names.count(name) > 1:
                raise problem(tr("two policies are named {name!r}. Rename one.", name=name), "policy")
        if self.reference not in names:
            fix = suggest(self.reference, names) if names else tr("Add a [[policy]] with that name.")
            raise problem(
                tr("no [[policy]] is named {name!r}. {fix}", name=self.reference, fix=fix), "reference"
            )
        return self


def _columns(grid: Grid) -> FixedPolicies:
    """All of a grid's combinations. Its level varies fastest, and then its measures, its calendar and its size."""
    calendars, further = tuple(dict.fromkeys(grid.calendars())), tuple(dict.fromkeys(grid.measures()))
    by_effort = grid.effort is not None
    lengths_mm = [each.min_length_mm for each in further]
    sizes_g = [
        [stated_g if length_mm is None else grid.weight_at_g(length_mm) for length_mm in lengths_mm]
        for stated_g in grid.min_weight_g
    ]
    labels = [each.label_after_size for each in further]
    starts = [
        name_before_level(size_g, closure, label, length_mm)
        for by_measures, closure in product(sizes_g, [each.label for each in calendars])
        for size_g, label, length_mm in zip(by_measures, labels, lengths_mm, strict=True)
    ]
    ends = [level_text(level, by_effort) for level in grid.levels]
    shape = len(sizes_g), len(calendars), len(further), len(grid.levels)
    size, calendar, measures, level = np.indices(shape).reshape(len(shape), -1)
    return FixedPolicies(
        names=[start + end for start in starts for end in ends],
        min_weight_g=np.array(sizes_g, float)[size, measures],
        calendar=Calendars(calendars, calendar),
        level=np.array(grid.levels, float)[level],
        by_effort=np.full(len(level), by_effort),
        distinct_measures=further,
        measures_place=measures,
    )
