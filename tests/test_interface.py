"""What a Python user expects of the public names: help, formatting, and errors that say what to do."""

import inspect
import math
import pickle
import pydoc
import re
import warnings
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dtspms
from dtspms import Interval, apx, families, generate, plots, tsp
from dtspms.course.notebooks import read as read_notebook
from dtspms.lesson import Lesson
from dtspms.measure.methods import METHODS, MethodName


def public(*modules):
    items = (getattr(module, name) for module in modules for name in module.__all__)
    return list(dict.fromkeys(filter(callable, items)))


def by_name(items):
    return pytest.mark.parametrize("item", items, ids=lambda item: f"{item.__module__}.{item.__qualname__}")


def entries(item, heading):
    """The names that a section of the docstring describes."""
    section = re.search(rf"^{heading}\n-+\n(.*?)(?=^\w[\w ]*\n-+$|\Z)", inspect.getdoc(item), re.MULTILINE | re.DOTALL)
    lines = re.findall(r"^\S.*", section[1] if section else "", re.MULTILINE)
    return [name.strip(" *") for line in lines for name in line.partition(" : ")[0].split(",")]


DOCUMENTED = [*public(dtspms, families, generate, plots, tsp), *METHODS.values(), apx.Construction, apx.Ties]
FUNCTIONS = [item for item in dict.fromkeys(DOCUMENTED) if inspect.isfunction(item) and item is not plots.panels]
INPUT_TYPES = [dtspms.Instance, dtspms.TSP]


@by_name([*FUNCTIONS, *INPUT_TYPES, dtspms.Instance.from_coordinates])
def test_a_docstring_describes_each_parameter_and_the_result(item):
    assert entries(item, "Parameters") == list(inspect.signature(item).parameters)
    assert entries(item, "Returns") or item in (dtspms.save, *INPUT_TYPES)


@by_name([item for item in dict.fromkeys(DOCUMENTED) if is_dataclass(item) and item not in INPUT_TYPES])
def test_a_result_describes_each_field(item):
    described = entries(item, "Attributes")
    assert {field.name for field in fields(item) if not field.name.startswith("_")} <= set(described)
    assert set(described) <= {*dir(item), *(field.name for field in fields(item))}


def test_the_main_names_have_an_example():
    main = "Instance Solution solve ratios extremes best_tours find_plan sweep summary worst_case read save"
    for name in main.split():
        assert "Examples\n--------\n>>> " in inspect.getdoc(getattr(dtspms, name)), name


@pytest.mark.parametrize(
    ("module", "words"),
    [
        (dtspms.apx, "Fold each of these components"),
        (dtspms.dapx, "for each vertex x"),
        (dtspms.reductions, "Solve each city alone"),
        (dtspms.Instance, "pickup: MatrixLike"),  # and not the hundreds of characters that this stands for
    ],
)
def test_help_shows_the_algorithm_and_a_short_signature(module, words):
    assert words in pydoc.render_doc(module, renderer=pydoc.plaintext).replace("'", "")  # Python 3.14 omits them


def test_the_type_of_a_name_and_the_help_of_solve_list_every_method():
    assert list(get_args(MethodName)) == re.findall(r'^"(.+?)"  ', inspect.getdoc(dtspms.solve), re.M) == list(METHODS)


def test_an_exact_ratio_works_as_a_number():
    family = families.matching_tight(1, 0, 2)
    report = dtspms.ratios(family.instance, family.measure().solution)
    assert float(report.standard) == 4 / 9
    assert f"{report.standard} {report.standard:.3f} {report.standard:.1%}" == "4/9 0.444 44.4%"
    assert f"{report.standard:>5}|{report.opt:d}" == "  4/9|18"


@pytest.mark.parametrize(
    ("low", "high", "spec", "shown"),
    [
        (Fraction(2, 3), Fraction(4, 3), ".3f", "[0.666, 1.334]"),
        (Fraction(2, 3), Fraction(4, 3), ".0%", "[66%, 134%]"),
        (Fraction(11, 10), Fraction(6, 5), ".2f", "[1.10, 1.20]"),
        (1.0001, 1.0002, ".2f", "[1.00, 1.01]"),
        (Fraction(2, 3), Fraction(4, 3), "g", "[0.666666, 1.33334]"),
        (1, math.inf, ".1f", "[1.0, inf]"),
        (1299, 1301, ",d", "[1,299, 1,301]"),
        (1299, 1301, ".2g", "[1.2e+3, 1.4e+3]"),
        (690, 708, ">12", "  [690, 708]"),
        (690, 708, "", "[690, 708]"),
    ],
)
def test_an_interval_is_formatted_with_both_ends(low, high, spec, shown):
    assert format(Interval(low, high), spec) == shown


@given(st.lists(st.fractions(0, 100) | st.floats(0, 100), min_size=2, max_size=2, unique=True), st.integers(0, 6))
def test_a_formatted_interval_still_contains_the_true_one(ends, digits):
    low, high = sorted(ends)
    left, right = map(Fraction, f"{Interval(low, high):.{digits}f}".strip("[]").split(", "))
    assert 0 <= Fraction(low) - left <= Fraction(1, 10**digits)
    assert 0 <= right - Fraction(high) <= Fraction(1, 10**digits)


def test_an_interval_is_not_taken_for_a_number():
    with pytest.raises(ValueError, match=r"only the interval \[1, 2\] is proved.*low or high"):
        float(Interval(1, 2))


@pytest.mark.parametrize(
    "call",
    [
        dtspms.load,
        dtspms.read,
        lambda path: dtspms.read("data/instances/sample-pickup.tsp", path),
        read_notebook,
        lambda path: Lesson("01-test", path.parent).methods("methods", [f"{path}:function"]),
        lambda path: Lesson("01-test", path.parent).file_pairs(path),
    ],
)
def test_a_missing_file_raises_both_kinds_of_error(call, root, tmp_path, monkeypatch):
    monkeypatch.chdir(root)
    with pytest.raises(FileNotFoundError, match=r"missing\.py") as raised:
        call(tmp_path / "missing.py")
    assert isinstance(raised.value, ValueError)
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)  # as from a worker


def test_a_faulty_file_is_not_called_missing(tmp_path):
    (tmp_path / "empty.csv").touch()
    for path in tmp_path, tmp_path / "empty.csv":
        with pytest.raises(ValueError, match=r"empty|cannot be read") as raised:
            dtspms.read(path)
        assert not isinstance(raised.value, FileNotFoundError)


def whose_first_argument_is(kind):
    modules = dtspms, apx, dtspms.dapx, dtspms.reductions, tsp, plots, dtspms.widgets
    functions = [*filter(inspect.isfunction, public(*modules)), apx.Ties.random, apx.Ties.favouring]
    first = {function: next(iter(inspect.signature(function).parameters.values()), None) for function in functions}
    return [each for each in functions if first[each] and first[each].annotation in (kind, kind.__name__)]


def call_with(function, first):
    required = [each for each in inspect.signature(function).parameters.values() if each.default is each.empty]
    return function(first, *(() for each in required[1:] if each.kind != each.VAR_KEYWORD))


@by_name(whose_first_argument_is(dtspms.TSP))
def test_an_instance_in_place_of_a_tsp_gets_advice(item):
    with pytest.raises(ValueError, match=r"needs a TSP, such as .*tsp_sum.*got Instance"):
        call_with(item, generate.metric(4))


@by_name([*whose_first_argument_is(dtspms.Instance), dtspms.save])
def test_a_family_in_place_of_its_instance_gets_advice(item):
    with pytest.raises(ValueError, match=r"got Member: pass its \.instance"):
        call_with(item, families.metric_tight(1, 2, 3))


@by_name(whose_first_argument_is(dtspms.Solution))
def test_a_family_in_place_of_its_solution_gets_advice(item):
    with pytest.raises(ValueError, match=r"got Member: pass its \.solution"):
        call_with(item, families.metric_tight(1, 2, 3))


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda family: dtspms.ratios(family.instance, family), r"pass its \.solution"),
        (lambda family: dtspms.extremes(family.instance, start=family), r"pass its \.solution"),
        (lambda family: family.measure().ratio_of(family), r"pass its \.solution"),
        (lambda family: dtspms.ratios(family.instance, family.solution, known=family), "result of extremes"),
        (plots.container, "needs a plan"),
        (plots.lanes, "needs a plan"),
        (lambda family: plots.scale({"mine": family}), r"results of dtspms\.ratios"),
    ],
)
def test_a_family_in_another_place_gets_advice(call, advice):
    with pytest.raises(ValueError, match=advice):
        call(families.metric_tight(1, 2, 3))


def test_a_sweep_of_families_gets_advice():
    family = families.metric_tight(1, 2, 3)
    for instances in family, [family], {"mine": family}:
        with pytest.raises(ValueError, match=r"Member: pass its \.instance"):
            dtspms.sweep(["apx"], instances)


@pytest.mark.parametrize("method", METHODS)
def test_a_time_limit_that_cannot_be_obeyed_gets_a_warning(method):
    instance = generate.metric(5)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        limited = dtspms.solve(instance, method, time_limit=0.05)
        dtspms.solve(instance, method, time_limit=math.inf)
        dtspms.solve(instance, "exact", start=method, time_limit=1)
    if method in ("exact", "search"):
        assert not said
    else:
        (warning,) = said
        assert (f"'{method}' runs to its end" in str(warning.message), warning.filename) == (True, __file__)
        assert limited == dtspms.solve(instance, method)
