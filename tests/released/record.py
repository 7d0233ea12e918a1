"""Record what a release promises, for tests/test_compatibility.py.

Run it with that release installed: python tests/released/record.py FOLDER. Records are never edited.
"""

import inspect
import json
import pickle
import pkgutil
import re
import sys
from dataclasses import fields, is_dataclass
from fractions import Fraction
from importlib import import_module
from pathlib import Path

from dtspms.methods import METHODS

import dtspms
from dtspms import apx, cli, families, generate, tsp
from dtspms.lesson import Lesson


def modules():
    names = [module.name for module in pkgutil.walk_packages(dtspms.__path__, "dtspms.")]
    return ["dtspms", *(name for name in names if name != "dtspms.__main__")]


def arguments(function):
    """Name, kind and default of each argument; None where there is no default."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def public_names():
    """Each name in an __all__, and each public member of such a class, with its arguments if it is a function."""
    found = {}
    for module in map(import_module, modules()):
        for name in getattr(module, "__all__", ()):
            item, path = getattr(module, name), f"{module.__name__}:{name}"
            is_class = inspect.isclass(item)
            takes_arguments = inspect.isfunction(item) or (is_class and inspect.isfunction(item.__init__))
            found[path] = arguments(item) if takes_arguments else None
            members = [*vars(item)] if is_class else []
            members += [each.name for each in fields(item)] if is_dataclass(item) else []
            for member in members:
                if not member.startswith("_"):
                    value = getattr(item, member, None)
                    found[f"{path}.{member}"] = arguments(value) if callable(value) else None
    return found


def method_options():
    return {name: arguments(function) for name, function in METHODS.items()}


def flags():
    (commands,) = cli._parser()._subparsers._group_actions
    return {name: sorted(parser._option_string_actions) for name, parser in commands.choices.items()}


def course(root):
    """The lessons with their parameters, and the names of the figures and tables."""
    lessons = {}
    for path in sorted([*root.glob("notebooks/[0-9]*.ipynb"), *root.glob("notebooks/experiments/*.ipynb")]):
        cells = json.loads(path.read_bytes())["cells"]
        (source,) = ["".join(cell["source"]) for cell in cells if "parameters" in cell["metadata"].get("tags", ())]
        lessons[path.name] = re.findall(r"^(\w+)(?::.*?)? =", source, re.MULTILINE)
    results = sorted([*root.glob("figures/*.p*"), *root.glob("data/results/*.csv")])
    return {"lessons": lessons, "results": [path.relative_to(root).as_posix() for path in results]}


def saved_objects():
    thirds = [[0, Fraction(1, 3), 2], [1, 0, Fraction(5, 2)], [4, 1, 0]]
    return {
        "instance": generate.euclidean(4, rounded=False, stacks=3, capacity=2, goal="max"),
        "solution": dtspms.solve(dtspms.Instance(thirds, thirds)),
        "worst-case": dtspms.worst_case("apx", 4, budget=60),
    }


def pickled_objects():
    instance = generate.metric(5)
    solution = dtspms.solve(instance, "dapx")
    return saved_objects() | {
        "dapx": solution,
        "tsp": instance.tsp_sum,
        "tour": tsp.exact(instance.tsp_sum),
        "extremes": dtspms.extremes(instance),
        "report": dtspms.ratios(instance, solution),
        "construction": apx.construct(instance),
        "metric family": families.metric_tight(Fraction(1, 2), 2, 3),
        "matching family": families.matching_tight(1, 0, 2),
        "error": dtspms.TooLargeError("too large"),
        "functions": [dtspms.solve, dtspms.ratios, dtspms.sweep, dtspms.worst_case, dtspms.best_tours],
    }


def sweep(checkpoint, names=METHODS):
    """The named methods of a release, and every kind of object that an option can hold."""
    instance = generate.metric(5)
    start = dtspms.solve(generate.metric(5), "random")
    methods = {name: name for name in names}
    methods |= {
        "function": ("tsp-sum", {"tsp": tsp.christofides, "standard": Fraction(3, 2)}),
        "ties": ("apx", {"ties": apx.Ties.random(instance, 1)}),
        "start": ("search", {"iterations": 5, "start": start}),
    }
    return dtspms.sweep(methods, [instance], checkpoint=checkpoint, progress=False)


def proved_instances():
    """One for the tree, and one for the tables."""
    return generate.euclidean(16), generate.asymmetric(12, goal="max")


def record(folder):
    folder.mkdir()
    interface = {"modules": modules(), "flags": flags(), "methods": method_options(), "names": public_names()}
    interface |= course(Path(dtspms.__file__).parents[1])
    text = json.dumps(interface, indent=1)
    (folder / "interface.json").write_text(re.sub(r"\n {3,}|\n {2}(?=\])", "", text) + "\n")
    for name, item in saved_objects().items():
        dtspms.save(item, folder / f"{name}.json")
    (folder / "objects.pickle").write_bytes(pickle.dumps(pickled_objects()))
    sweep(folder / "checkpoint").to_csv(folder / "sweep.csv", index=False)
    for instance in proved_instances():
        dtspms.solve(instance, checkpoint=folder / "checkpoint")
    Lesson("01-recorded", (folder / "written").resolve()).text("the first text\n", "notes.txt")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
