"""What the cells of the running notebook have done with its parameters, as far as a ``Lesson`` must know."""

import ast
import copy
import difflib
import inspect
import re
import sys
from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import Any

INJECTED = "# Parameters\n"  # papermill's cell begins so, and follows the notebook's own cell of parameters
SETS_OUT = re.compile(r"^out\b.*=", re.MULTILINE)


class Cells:
    """The cells that share these ``variables``. Outside a notebook there are none, and nothing is refused."""

    def __init__(self, variables: dict[str, Any]) -> None:
        history = variables.get("In")
        self._history: list[str] = history if isinstance(history, list) else []
        self._first_after_set_up = len(self._history)
        self._parameters_read: dict[str, tuple[Any, Any]] = {}  # each value, and a copy of it at that time

    def note(self, name: str, value: Any) -> None:
        """The parameter has just been read."""
        self._parameters_read[name] = value, copy.copy(value) if isinstance(value, list) else value

    def require_known_parameters(self) -> None:
        """papermill only warns of a name that the notebook does not declare, and then runs the defaults."""
        pairs = zip(self._history, self._history[1:])
        runs = [(assigned_in(own), assigned_in(given)) for own, given in pairs if given.startswith(INJECTED)]
        declared, given = runs[-1] if runs else (set(), set())
        if "out" in declared and (unknown := sorted(given - declared)):
            raise ValueError("; ".join(unknown_parameter(name, declared) for name in unknown))

    def require_parameters_as_read(self, to_be_read_again: Collection[str] = ()) -> None:
        """Refuse a change that the work has not seen, or has seen unchecked."""
        advice = "run the cell with the imports, and then those below it"
        later_cells = filter(SETS_OUT.search, self._history[self._first_after_set_up :])
        names = {"out", *self._parameters_read}
        if self._parameters_read and any(names <= assigned_in(cell) for cell in later_cells):
            raise ValueError(f"the parameters have been set anew: {advice}")
        for name, (value, then) in self._parameters_read.items():
            has_changed = value is not then and list(map(id, value)) != list(map(id, then))
            if has_changed and name not in to_be_read_again:
                raise ValueError(f"the parameter {name} was changed after it was read: {advice}")


def assigned_in(cell: str) -> set[str]:
    from IPython.core.inputtransformer2 import TransformerManager

    with suppress(SyntaxError, ValueError):
        nodes = ast.walk(ast.parse(TransformerManager().transform_cell(cell)))  # it may hold magics
        return {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    return set()


def unknown_parameter(name: str, declared: Iterable[str]) -> str:
    return f"unknown parameter {name!r}: {suggestion(name, declared)}"


def suggestion(word: str, known: Iterable[str]) -> str:
    known = sorted(known)
    close = difflib.get_close_matches(word, known, 1)
    return f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(known)}"


def as_defined_now(method: Any) -> Any:
    """A list keeps a function, although its cell or module has since defined it again. This is the new one.

    What was only made from an old definition, such as a ``partial`` or an object, cannot be made anew, and is refused.
    """
    inner = inspect.unwrap(getattr(method, "func", method))
    owner = type(getattr(inner, "__self__", inner))
    if inspect.isfunction(inner):
        newer = _newer_function(inner)
        if newer is None:
            return method
        is_kept_by_name = any(value is inner for name, value in inner.__globals__.items() if not name.startswith("_"))
        if method is inner and not is_kept_by_name:
            return newer
        name = inner.__name__
    elif getattr(sys.modules.get(owner.__module__), owner.__qualname__, owner) is not owner:
        name = owner.__name__
    else:
        return method
    advice = "run the cell of parameters again, and those below it; an old version that you keep needs its own name"
    raise ValueError(f"{name} has been defined again since it was listed as a method: {advice}")


def _newer_function(function: Any) -> Any:
    """The functions that a loop makes share their code, and none of them is newer."""
    named: Any = function.__globals__.get(function.__name__)
    if getattr(named, "__qualname__", None) != function.__qualname__:
        return None
    return None if getattr(inspect.unwrap(named), "__code__", None) is function.__code__ else named
