"""The JSON format for instances, solutions and worst cases."""

from __future__ import annotations

import json
import re
from dataclasses import asdict
from fractions import Fraction
from typing import Any

import numpy as np

from ..apx import Ties
from ..measure.worst_cases import WorstCase
from ..problem.distances import as_number
from ..problem.instance import Instance, described, goal_sign
from ..problem.solution import Guarantee, Solution
from ..support.atomic import PathLike, write_atomically
from ..support.json_text import to_json
from .text import naming, read_lines

VERSION = 1


def save(item: Instance | Solution | WorstCase, path: PathLike, *, overwrite: bool = False) -> None:
    """Write an item as JSON, so that `load` returns it exactly. The file is written whole or not at all.

    Parameters
    ----------
    item : Instance, Solution or WorstCase
        A solution or a worst case is saved with its instance.
    path : path
        Its folder is made if it is missing.
    overwrite : bool
        Whether an existing file is replaced. Otherwise it raises a ValueError.

    Examples
    --------
    >>> import tempfile
    >>> import dtspms
    >>> solution = dtspms.solve(dtspms.generate.euclidean(4))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     dtspms.save(solution, f"{folder}/best.json")
    ...     dtspms.load(f"{folder}/best.json") == solution
    True
    """
    write_atomically(path, encode(item), overwrite)


def encode(item: Instance | Solution | WorstCase) -> bytes:
    if not isinstance(item, Instance | Solution | WorstCase):
        raise ValueError(f"save needs an Instance, a Solution or a WorstCase first, got {described(item)}")
    instance = item if isinstance(item, Instance) else item.instance
    fields = {name: getattr(instance, name) for name in ("stacks", "capacity", "goal")}
    fields |= {"pickup": instance.pickup.tolist(), "delivery": instance.delivery.tolist()}
    if instance.coordinates:
        fields["coordinates"] = [points.tolist() for points in instance.coordinates]
    fields |= {name: names for name in ("labels", "places") if (names := getattr(instance, name))}
    document = {"format": "dtspms", "version": VERSION, "instance": fields}
    if isinstance(item, Solution):
        document["solution"] = solution_fields(item)
    if isinstance(item, WorstCase):
        case = {"ratio": item.ratio, "evaluations": item.evaluations}
        if ties := item.options.get("ties"):
            case["ties"] = {"edges": ties.edges.tolist(), "vertices": ties.vertices.tolist()}  # type: ignore[assignment]
        document |= {"solution": solution_fields(item.solution), "worst_case": case}
    return (to_json(document) + "\n").encode()


def solution_fields(solution: Solution) -> dict[str, Any]:
    names = "value", "plan", "pickup", "delivery", "optimal", "bound"
    return {name: getattr(solution, name) for name in names} | {"guarantee": asdict(solution.guarantee)}


def load(path: PathLike) -> Any:
    """Read a file that `save` wrote.

    Parameters
    ----------
    path : path
        A file of format version 1, as in docs/files.md#json-version-1.

    Returns
    -------
    Instance, Solution or WorstCase
        Whichever was saved. A solution is verified again, but its ``optimal``, ``bound`` and ``guarantee`` are taken
        on trust.

    Raises
    ------
    ValueError
        If the file has a fault. If it is missing, the error is also a FileNotFoundError.
    """
    with naming(path):
        return parse(read_lines(path))


def parse(lines: list[str]) -> Any:
    try:
        document = json.loads("\n".join(lines))
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise ValueError("not valid JSON: it is nested too deeply") from None
    if not isinstance(document, dict) or document.get("format") != "dtspms":
        cause = 'this JSON is not a file of dtspms.save, as it lacks "format": "dtspms"'
        raise ValueError(f"{cause}. Save its matrix as CSV, or give it to dtspms.Instance")
    if document.get("version") != VERSION:
        raise ValueError(f"format version {document.get('version')!r} is unknown; this dtspms reads version {VERSION}")
    try:
        fields = document["instance"]
        pickup, delivery = ([list(map(_number, row)) for row in fields[city]] for city in ("pickup", "delivery"))
        container = fields["stacks"], fields["capacity"], fields["goal"]
        optional = {name: fields.get(name) for name in ("coordinates", "labels", "places")}
        instance = Instance(pickup, delivery, *container, **optional)
        if "solution" not in document:
            return instance
        solution = _solution(instance, document["solution"])
        if not (case := document.get("worst_case")):
            return solution
        ties = {}
        if "ties" in case:
            ties["ties"] = Ties(np.array(case["ties"]["edges"], int), np.array(case["ties"]["vertices"], int))
        return WorstCase(instance, solution, _number(case["ratio"]), ties, case["evaluations"])
    except KeyError as error:
        raise ValueError(f"the key {error} is missing") from None
    except (TypeError, AttributeError) as error:
        raise ValueError(f"a field has the wrong type: {error}") from None


def _solution(instance: Instance, fields: dict[str, Any]) -> Solution:
    stated = fields["guarantee"]
    bound, standard, differential = (
        None if value is None else as_number(_number(value), "a bound or ratio")
        for value in (fields["bound"], stated["standard"], stated["differential"])
    )
    solution = Solution(
        instance,
        *(fields[name] for name in ("plan", "pickup", "delivery")),
        optimal=fields["optimal"] is True,
        bound=bound,
        guarantee=Guarantee(standard, differential, str(stated["reason"])),
    )
    if solution.value != _number(fields["value"]):
        raise ValueError(f"the file states the value {fields['value']}, but its tours measure {solution.value}")
    if bound is not None and goal_sign(instance.goal) * (bound - solution.value) > 0:
        raise ValueError(f"the file states the bound {bound}, which its own value {solution.value} beats")
    return solution


def _number(value: Any) -> Any:
    return Fraction(value) if isinstance(value, str) and re.fullmatch(r"\d+/[1-9]\d*", value) else value
