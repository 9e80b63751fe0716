"""NumPyro's No-U-Turn sampler, compiled once for each model and shape of data, and kept on disk."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import jax
import numpy as np
from numpyro.infer.hmc import hmc
from numpyro.infer.util import constrain_fn, potential_energy, unconstrain_fn

from mse.core.arrays import Array
from mse.core.paths import cache_folder
from mse.core.threads import in_parallel

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_compilation_cache_dir", str(cache_folder() / "jax"))
jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.2)

Model = Callable[[Any], None]
"""A NumPyro model of one argument: its data and priors, as a tree of arrays."""


class Settings(NamedTuple):
    warmup: int = 1000
    draws: int = 2000
    """For each chain."""
    seed: int = 1
    threads: int = 1
    target_accept: float = 0.85
    max_tree_depth: int = 10


class Chains(NamedTuple):
    values: dict[str, Array]
    """Each sampled and deterministic site, as ``[chain, draw, …]``."""
    divergences: int


def sample(model: Model, data: Any, starts: Sequence[Mapping[str, Any]], settings: Settings) -> Chains:
    """One chain from each start, which gives a value for every sampled site."""
    run = _compiled(model, settings.warmup, settings.draws, settings.target_accept, settings.max_tree_depth)
    data = jax.tree.map(np.asarray, data)
    jobs = [
        (
            np.array([settings.seed % 2**32, chain], np.uint32),
            {name: np.asarray(v, float) for name, v in start.items()},
        )
        for chain, start in enumerate(starts)
    ]
    # The first call compiles; were all threads to make it at once, each would.
    waiting = run(*jobs[0], data)
    chains = in_parallel(
        lambda job: jax.device_get(waiting if job is jobs[0] else run(*job, data)), jobs, settings.threads
    )
    values = {name: np.stack([chain[0][name] for chain in chains]) for name in chains[0][0]}
    return Chains(values, sum(int(chain[1]) for chain in chains))


@cache
def _compiled(model: Model, warmup: int, draws: int, target_accept: float, max_tree_depth: int) -> Any:
    def run(key: Any, start: Any, data: Any) -> Any:
        begin, advance = hmc(lambda point: potential_energy(model, (data,), {}, point), algo="NUTS")
        state = begin(
            unconstrain_fn(model, (data,), {}, start),
            warmup,
            dense_mass=True,
            target_accept_prob=target_accept,
            max_tree_depth=max_tree_depth,
            rng_key=key,
        )

        def step(state: Any, _: None) -> Any:
            state = advance(state)
            return state, (state.z, state.diverging)

        points, diverging = jax.tree.map(
            lambda kept: kept[warmup:], jax.lax.scan(step, state, length=warmup + draws)[1]
        )
        values = jax.vmap(lambda point: constrain_fn(model, (data,), {}, point, return_deterministic=True))(
            points
        )
        return values, diverging.sum()

    return jax.jit(run)
