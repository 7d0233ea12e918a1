"""Record what a release promises, for tests/test_compatibility.py.

Run it with that release installed: python -m released.record FOLDER, in tests/. Records are never edited.
"""

import ast
import inspect
import json
import pickle
import re
import sys
from dataclasses import fields, is_dataclass
from fractions import Fraction
from pathlib import Path

from released import own_methods

import dtspms
from dtspms import apx, cli, families, generate, tsp
from dtspms.lesson import Lesson
from dtspms.measure.methods import METHODS


def documented_modules():
    """Those whose __all__ the manual calls public."""
    top = [getattr(dtspms, name) for name in dir(dtspms)]
    teaching = [getattr(dtspms.teaching, name) for name in dtspms.teaching.__all__]
    return [dtspms, *filter(inspect.ismodule, top + teaching), dtspms.teaching.draw.primer]


def arguments(function):
    """Name, kind and default of each argument; None where there is no default."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def public_names():
    """Each name in an __all__, and each public member of such a class, with its arguments if it is a function."""
    found = {}
    for module in documented_modules():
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


def notebooks(root):
    return sorted([*root.glob("notebooks/[0-9]*.ipynb"), *root.glob("notebooks/experiments/*.ipynb")])


def names_in_notebooks(root):
    """Each name of the package that a notebook's code uses, since users keep copies of the notebooks."""
    found = set()
    for path in notebooks(root):
        cells = [cell for cell in json.loads(path.read_bytes())["cells"] if cell["cell_type"] == "code"]
        nodes = list(ast.walk(ast.parse("\n".join("".join(cell["source"]) for cell in cells))))
        imported = {"dtspms": "dtspms", "lesson": "dtspms.lesson.Lesson"}
        for node in nodes:
            if isinstance(node, ast.ImportFrom) and node.module.startswith("dtspms"):
                imported |= {alias.name: f"{node.module}.{alias.name}" for alias in node.names}
        found.update(imported.values())
        for dotted in (ast.unparse(node) for node in nodes if isinstance(node, ast.Attribute)):
            first, _, rest = dotted.partition(".")
            if first in imported and re.fullmatch(r"[\w.]+", rest):
                found.add(f"{imported[first]}.{rest}")
    return sorted(found)


def course(root):
    """The lessons with their parameters, and the names of the figures and tables."""
    lessons = {}
    for path in notebooks(root):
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


def sweep(checkpoint, names=METHODS, **options):
    """The named methods of a release, and every kind of object that an option can hold."""
    instance = generate.metric(5)
    start = dtspms.solve(generate.metric(5), "random")
    methods = {name: name for name in names}
    methods |= {
        "function": ("tsp-sum", {"tsp": tsp.christofides, "standard": Fraction(3, 2)}),
        "ties": ("apx", {"ties": apx.Ties.random(instance, 1)}),
        "start": ("search", {"iterations": 5, "start": start}),
    }
    return dtspms.sweep(methods, [instance], checkpoint=checkpoint, progress=False, **options)


def sweep_from_a_used_start(checkpoint, **options):
    """The start's instance has cached properties, since "dapx" asked for them."""
    instance = generate.metric(6)
    method = "search", {"iterations": 5, "start": dtspms.solve(instance, "dapx")}
    return dtspms.sweep({"start": method}, [instance], checkpoint=checkpoint, progress=False, **options)


def own_sweep(checkpoint, **options):
    """A user's functions: one imported, and one by the name of its file."""
    by_file = Lesson("01-recorded", checkpoint).methods("methods", f"{own_methods.__file__}:rotated")
    methods = {"dealt": own_methods.dealt, **by_file}
    return dtspms.sweep(methods, [generate.metric(5)], [1], checkpoint=checkpoint, progress=False, **options)


def own_folder(release):
    """A user's function is known by its bytecode, so each version of Python has its own rows."""
    return release / "own-python-{}.{}".format(*sys.version_info)


def record_own_rows(folder):
    own_sweep(own_folder(folder)).to_csv(own_folder(folder) / "sweep.csv", index=False)


def proved_instances():
    """One for the tree, and one for the tables."""
    return generate.euclidean(16), generate.asymmetric(12, goal="max")


def record(folder):
    folder.mkdir()
    interface = {"flags": flags(), "methods": method_options(), "names": public_names()}
    interface |= course(Path(dtspms.__file__).parents[1])
    text = json.dumps(interface, indent=1)
    (folder / "interface.json").write_text(re.sub(r"\n {3,}|\n {2}(?=\])", "", text) + "\n")
    (folder / "notebook-names.txt").write_text("\n".join(names_in_notebooks(Path(dtspms.__file__).parents[1])) + "\n")
    for name, item in saved_objects().items():
        dtspms.save(item, folder / f"{name}.json")
    (folder / "objects.pickle").write_bytes(pickle.dumps(pickled_objects()))
    sweep(folder / "checkpoint").to_csv(folder / "sweep.csv", index=False)
    sweep_from_a_used_start(folder / "used-start").to_csv(folder / "used-start/sweep.csv", index=False)
    record_own_rows(folder)
    for instance in proved_instances():
        dtspms.solve(instance, checkpoint=folder / "checkpoint")
    Lesson("01-recorded", (folder / "written").resolve()).text("the first text\n", "notes.txt")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
