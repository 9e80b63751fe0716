"""Settings that reach a whole process, and so are made only at the entry point of a program."""

import os
from typing import Any

from mse.core.caches import DiskCache
from mse.core.paths import cache_folder

_XLA_OPTION = "xla_backend_extra_options"
_WHOLE_LOOPS = f"--{_XLA_OPTION}=xla_cpu_small_while_loop_byte_threshold=1000000"


def tune_jax() -> None:
    """Make this process's Bayesian fits as quick as those of the ``mse`` command.

    It keeps compiled samplers on disk, which saves seconds on the first fit of each later process. It also has
    XLA compile small loops whole, which halves the time to sample one season of depletion. That changes rounding,
    and so the draws that a seed gives, but not the posterior.

    JAX takes both settings once, for the whole process. So no function of the library calls this, and a script
    must call it before JAX is imported. What the environment already sets is left as it is.

    Returns
    -------
    None
    """
    os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", str(cache_folder() / "jax"))
    os.environ.setdefault("JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS", "0.2")
    flags = os.environ.get("XLA_FLAGS", "")
    if _XLA_OPTION not in flags:
        os.environ["XLA_FLAGS"] = f"{flags} {_WHOLE_LOOPS}".strip()


class _JaxCache:
    """What JAX asks of a cache."""

    def __init__(self, disk: DiskCache) -> None:
        self._path, self.get, self.put = disk.folder, disk.get, disk.put


def guard_jax_cache() -> None:
    """If ``tune_jax`` gave JAX a folder, have its entries checked and bounded. Any other folder is left to JAX.

    JAX's own cache has no bound, never replaces a damaged entry, and warns at each fault. It has no public way to
    take another, so without the private one nothing is kept.
    """
    import jax

    disk = DiskCache.named("jax")
    if jax.config.values.get("jax_compilation_cache_dir") != str(disk.folder):
        return
    try:
        from jax._src import compilation_cache

        private: Any = compilation_cache
        jaxs_own = private.get_file_cache
        private.get_file_cache = lambda path: (
            (_JaxCache(disk), path) if path == str(disk.folder) else jaxs_own(path)
        )
        private.reset_cache()
    except (ImportError, AttributeError):
        jax.config.update("jax_enable_compilation_cache", False)
