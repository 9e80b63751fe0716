"""A user's own rule. This is the only place where code from a policy is run."""

import sys
import threading
import traceback
from collections.abc import Callable
from copy import deepcopy
from types import FrameType
from typing import Any

import numpy as np

from mse.core.arrays import Array
from mse.core.errors import InputError, suggest
from mse.rules.interface import Advice, Observations
from mse.spec.rules import PythonRule

# Blocks of replicates run in threads, which a user's code should not have to think about.
_ONE_AT_A_TIME = threading.RLock()


class UserRule:
    def __init__(self, spec: PythonRule, policy_name: str) -> None:
        self._spec, self._policy_name, self.sees = spec, policy_name, spec.sees
        self.due = tuple(range(12 if spec.every == "month" else 1))
        self._settings = deepcopy(spec.settings)
        self._function: Callable[..., Any] | None = None
        self._line = 1

    def advise(self, seen: Observations) -> Advice:
        with _ONE_AT_A_TIME:
            if self._function is None:
                self._function = self._load(seen)
            values = self._checked(self._call(self._function, seen), seen)
        return Advice(quota_t=values) if self._spec.gives == "quota_t" else Advice(f_month=values)

    def _load(self, seen: Observations) -> Callable[..., Any]:
        spec = self._spec
        names: dict[str, Any] = {"__name__": "user_rule"}
        try:
            exec(compile(spec.code or "", spec.file, "exec", dont_inherit=True), names)
        except (Exception, SystemExit) as error:
            raise self._raised(error, seen) from error
        functions = {name: item for name, item in names.items() if callable(item)}
        if spec.name not in functions:
            fix = suggest(spec.name, functions) if functions else f"Add `def {spec.name}(seen):`."
            raise InputError(
                f"{spec.file}: policy {self._policy_name!r}: no function is named {spec.name!r}. {fix}"
            )
        code = getattr(functions[spec.name], "__code__", None)
        if code and code.co_filename == spec.file:
            self._line = code.co_firstlineno
        return functions[spec.name]

    def _call(self, function: Callable[..., Any], seen: Observations) -> Any:
        # A returned value has no traceback, so the line that it left from is noted on the way.
        watching = sys.getprofile() is None
        if watching:
            sys.setprofile(self._note_return)
        try:
            return function(seen, **self._settings)
        except (Exception, SystemExit) as error:
            raise self._raised(error, seen) from error
        finally:
            if watching:
                sys.setprofile(None)

    def _note_return(self, frame: FrameType, event: str, _: object) -> None:
        if event == "return" and frame.f_code.co_filename == self._spec.file:
            self._line = frame.f_lineno

    def _checked(self, returned: Any, seen: Observations) -> Array:
        fix = f"Return one {self._spec.gives} of 0 or more for each replicate."
        # A NumPy scalar is refused: it is nearly always a mean taken across replicates by mistake.
        if type(returned) in (int, float):
            returned = [returned] * seen.replicates
        try:
            values = np.asarray(returned)
        except (TypeError, ValueError):
            values = np.asarray(None)
        if values.dtype.kind not in "iuf":
            raise self._fault(f"returned {returned!r:.40}, which is not numbers. {fix}", seen)
        if values.shape != (seen.replicates,):
            raise self._fault(f"returned the shape {values.shape}, not ({seen.replicates},). {fix}", seen)
        if (bad := values[~np.isfinite(values) | (values < 0)]).size:
            raise self._fault(f"returned {'NaN' if np.isnan(bad[0]) else f'{bad[0]:g}'}. {fix}", seen)
        return values.astype(float)

    def _raised(self, error: BaseException, seen: Observations) -> InputError:
        file, said = self._spec.file, str(error)
        for frame, line in traceback.walk_tb(error.__traceback__):
            if frame.f_code.co_filename == file:
                self._line = line
        if isinstance(error, SyntaxError) and error.filename == file:
            self._line, said = error.lineno or 1, error.msg
        return self._fault(f"raised {type(error).__name__}: {said.rstrip('.')}. Mend that line.", seen)

    def _fault(self, what: str, seen: Observations) -> InputError:
        spec = self._spec
        return InputError(
            f"{spec.file}, line {self._line}: policy {self._policy_name!r}, year {seen.year}: {spec.name} {what}"
        )
