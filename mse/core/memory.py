"""How much memory this process may still take, and the refusal of a job that needs more."""

import math
import sys
from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from mse.core.errors import InputError
from mse.core.messages import tr

PROCESS_BYTES = 400_000_000
"""What a process takes for its libraries, kernels and report, before any job."""

_ALWAYS_FITS_BYTES = 50_000_000
_SHARE_ADVISED = 0.6
"""An estimate may be low, so the size that is offered leaves room."""
_ARROWS_RESERVE_BYTES = 2**30
"""Arrow's allocator reserves this at its first table. It counts against ``ulimit``, though little of it is filled."""
_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")


def require_memory(
    where: str, name: str, count: int, bytes_for: Callable[[int], float], otherwise: str = ""
) -> None:
    """Refuse a job that the machine has no room for, and offer a size that would fit.

    Parameters
    ----------
    where : str
        The file or the job, for the message.
    name : str
        The option that ``count`` is the value of, such as ``--draws``.
    count : int
        The value asked for.
    bytes_for : callable
        The memory that the job would take at any value. It must not fall as the value rises.
    otherwise : str
        A translated sentence that names other ways to need less.
    """
    needed = bytes_for(int(count))
    if needed <= _ALWAYS_FITS_BYTES or needed <= (free := free_bytes()):
        return
    room = min([free, *(own - _ARROWS_RESERVE_BYTES for own in _under_own_limits())]) - PROCESS_BYTES
    advised = _SHARE_ADVISED * max(room, free / 5)
    fitting = bisect_right(range(1, min(int(count), sys.maxsize)), advised, key=bytes_for)
    problem = tr(
        "{name} {count} needs about {needed:,.2f} GB of memory, and {free:,.2f} GB is free.",
        name=name,
        count=count,
        needed=needed / 1e9,
        free=free / 1e9,
    )
    if fitting:
        rounded = fitting - fitting % 10 ** max(len(str(fitting)) - 2, 0)
        fix = tr("Use {name} {count} or fewer, or a machine with more memory.", name=name, count=rounded)
    else:
        fix = tr("Lowering it is not enough; use a machine with more memory.")
    raise InputError(f"{where}: {problem} {fix} {otherwise}".rstrip())


def free_bytes() -> float:
    """What this process may still take."""
    return max(min([shared_free_bytes(), *_under_own_limits()]), 0)


def shared_free_bytes() -> float:
    """What this process and its workers may still take between them. Infinite if the system will not say."""
    return min([math.inf, *_on_the_machine(), *_in_control_groups()])


def address_space_is_below(size_bytes: float) -> bool:
    """Whether ``ulimit -v`` allows less. A library may reserve far more addresses than it ever fills."""
    if sys.platform == "linux":
        import resource

        limit, _ = resource.getrlimit(resource.RLIMIT_AS)
        return limit != resource.RLIM_INFINITY and limit < size_bytes
    return False


def _on_the_machine() -> Iterator[int]:
    import psutil

    with suppress(OSError, psutil.Error):
        machine = psutil.virtual_memory()
        if sys.platform == "linux":
            yield machine.available
        else:
            # macOS and Windows compress or page out other programs, and so can give more than they call available.
            yield machine.total - psutil.Process().memory_info().rss


def _under_own_limits() -> Iterator[int]:
    """Those of ``ulimit -v`` and ``ulimit -d``, which macOS does not enforce and Windows lacks."""
    if sys.platform == "linux":
        import resource

        import psutil

        with suppress(OSError, psutil.Error):
            taken = psutil.Process().memory_info()
            for kind, used in ((resource.RLIMIT_AS, taken.vms), (resource.RLIMIT_DATA, taken.data)):
                limit, _ = resource.getrlimit(kind)
                if limit != resource.RLIM_INFINITY:
                    yield limit - used


def _in_control_groups() -> Iterator[int]:
    """The limits of a container or a batch system, in either version of cgroups. Each group above counts too."""
    try:
        lines = _OWN_GROUPS.read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return
    for line in lines:
        controllers, _, own = line.partition(":")[2].partition(":")
        if not controllers:
            top, files, prefix = _GROUPS, ("memory.max", "memory.current"), ""
        elif "memory" in controllers.split(","):
            top, files, prefix = (
                _GROUPS / "memory",
                ("memory.limit_in_bytes", "memory.usage_in_bytes"),
                "total_",
            )
        else:
            continue
        group = Path(own.lstrip("/"))
        for folder in (top / each for each in (group, *group.parents)):
            # A group without a limit has no such file, or says "max".
            with suppress(OSError, ValueError):
                limit, used = (int((folder / name).read_text(encoding="ascii")) for name in files)
                yield limit - used + _cached_files_bytes(folder, prefix)


def _cached_files_bytes(group: Path, prefix: str) -> int:
    """They count as used, but are dropped when the room is wanted."""
    with suppress(OSError, ValueError):
        counts = dict(map(str.split, (group / "memory.stat").read_text(encoding="ascii").splitlines()))
        return sum(int(counts.get(prefix + name, 0)) for name in ("inactive_file", "active_file"))
    return 0
