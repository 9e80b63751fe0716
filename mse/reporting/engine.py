"""The JavaScript engine inside vl-convert, which bundles the charts' script and draws pictures."""

from mse.core.errors import InputError
from mse.core.memory import address_space_is_below
from mse.core.messages import tr

_RESERVED_BYTES = 72e9
"""The addresses that it reserves as it starts. If it is denied them, it aborts the whole process."""


def engine_can_start() -> bool:
    """Whether this process may reserve that much."""
    return not address_space_is_below(_RESERVED_BYTES)


def require_engine() -> None:
    """Refuse what would abort."""
    if not engine_can_start():
        raise InputError(
            tr(
                "Charts cannot be prepared under this `ulimit -v`, since their library reserves {size:.0f} GB of "
                "addresses. Limit memory with `ulimit -d` instead. For reports, it is enough to run one command "
                "without the limit first.",
                size=_RESERVED_BYTES / 1e9,
            )
        )
