"""A policy set: named policies, and grids that add every combination of sizes, closures and Fs."""

from collections.abc import Iterator
from itertools import product
from typing import Self

from pydantic import PrivateAttr, model_validator

from mse.core import limits
from mse.core.errors import InputError, suggest
from mse.core.messages import tr
from mse.inputs.base import Format, Spec, key, problem
from mse.inputs.policy.fixed import FixedPolicies
from mse.inputs.policy.grid import Grid
from mse.inputs.policy.naming import policy_name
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
        rows = list(self.combinations())
        if not rows:
            return list(self.policy)
        added = FixedPolicies.from_rows(rows)
        return [*self.policy, *(added.policy(row) for row in range(len(added)))]

    def levers(self) -> FixedPolicies:
        """The same as columns, for a set without rules."""
        for policy in self.policy:
            if not policy.is_fixed:
                message = tr("the grid takes a constant F only. Test rules with `mse run`.")
                raise InputError(f"{self.source}: policy.{policy.name}.rule: {message}")
        return FixedPolicies.of(self.policy, self.combinations())

    def combinations(self) -> Iterator[FixedPolicyRow]:
        """Each new policy that the grids add."""
        seen = {policy.levers[1:] for policy in self.policy if policy.is_fixed and not policy.segments}
        taken_names = {policy.name for policy in self.policy}
        for grid in self.grid:
            labels = {calendar: calendar.label for calendar in grid.calendars()}
            further = {measures: measures.label_after_size for measures in grid.measures()}
            by_effort = grid.effort is not None
            weight_at_g = {length_mm: grid.weight_at_g(length_mm) for length_mm in grid.min_length_mm or ()}
            for stated_g, calendar, measures, level in product(
                grid.min_weight_g, labels, further, grid.levels
            ):
                length_mm = measures.min_length_mm
                weight_g = stated_g if length_mm is None else weight_at_g[length_mm]
                f_month = None if by_effort else level
                effort = level if by_effort else None
                levers = (weight_g, calendar, f_month, effort, measures)
                if levers in seen:
                    continue
                seen.add(levers)
                name = policy_name(weight_g, labels[calendar], level, by_effort, further[measures], length_mm)
                if name in taken_names:
                    name = f"{name} (grid)"
                yield (name, *levers)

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
