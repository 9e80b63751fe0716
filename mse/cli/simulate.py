"""Commands that simulate a scenario."""

from typing import Annotated

from typer import Option

import mse
from mse.cli import options
from mse.core import defaults


def grid(
    scenario: options.Scenario,
    policies: options.Policies = None,
    draws: Annotated[int, Option(help="Draws of the scenario's uncertainty.")] = defaults.DRAWS,
    also: Annotated[
        list[str] | None,
        Option(
            metavar="SCENARIO",
            help="Test the best policy and the larger sizes under this one too. Repeatable.",
        ),
    ] = None,
    set_: options.Set = None,
    out: options.Out = None,
    force: options.Force = False,
    seed: options.Seed = defaults.SEED,
    threads: options.Threads = None,
    quiet: options.Quiet = False,
) -> None:
    """Yield, value and spawners of closures, minimum sizes and F."""
    from mse.cli.terminal import progress_bar, show_result

    folder = options.destination(out, "grid", scenario)
    with progress_bar("Policies", quiet) as progress:
        result = mse.grid(
            scenario,
            policies,
            draws=draws,
            seed=seed,
            settings=options.settings(set_),
            also=also or (),
            threads=threads,
            out=folder,
            force=force,
            progress=progress,
        )
    show_result(result, folder, quiet)
