"""The summary as LaTeX: its cells are true, and pdflatex finds that it fits."""

import shutil
import subprocess
from itertools import product

import pandas as pd
import pytest

import dtspms
from dtspms import plots
from dtspms.plots.latex import KNOWN_TO_LATEX

NAMES = ["dapx", "tsp-sum + best tours", "my_very_long_heuristic_for_three_stacks_with_restarts", "W" * 60]
NAMES += [r"50% & $x^2$ \input{a} #1 ~", "[λ--μ] <中文>", "*two\n\nparagraphs", KNOWN_TO_LATEX, "b", "c"]


def table_of(names, low, high, sizes=(8,), kind="metric", **columns):
    rows = []
    for orders, (place, method), instance in product(sizes, enumerate(names), range(3)):
        row = {"kind": kind, "orders": orders, "instance": instance, "goal": "min", "method": method, "error": ""}
        gap = place * (instance + 1)
        row |= {"value": 100 + gap, "standard_low": low + gap, "standard_high": high + gap}
        rows.append(row | {"differential_low": 1 / high, "differential_high": 1 / low} | columns)
    return pd.DataFrame(rows)


def test_an_interval_has_one_cell_and_bounds_are_rounded_outwards():
    table = table_of(["a_b"], 1.2349, 1.2351, guaranteed_standard=4 / 3, guaranteed_differential=7 / 18)
    row = r"a\_b & 1.234–1.236 & 1.234–1.236 & 1.334 & 0.809–0.810 & 0.809–0.810 & 0.388 "
    assert row in plots.latex_table(dtspms.summary(table))


def test_a_failure_is_named_in_its_row():
    table = table_of(["mine"], 1.5, 1.5)
    table.loc[0, ["standard_low", "differential_low", "error"]] = None, None, "RuntimeError"
    assert "mine (1 of 3 failed) & – & –" in plots.latex_table(dtspms.summary(table))


@pytest.mark.parametrize("wrong", [table_of(["a"], 1, 1), "text", dtspms.summary(table_of(["a"], 1, 1))["standard"]])
def test_only_a_summary_is_taken(wrong):
    with pytest.raises(ValueError, match=r"needs the result of dtspms\.summary"):
        plots.latex_table(wrong)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_any_summary_fits_an_article(tmp_path):
    proved = {"guaranteed_standard": 12.5, "guaranteed_differential": 0.5}
    ends = [(1.5, 1.5), (1.25, 1.75), (123456789.5, 987654321.5), (2, float("inf"))]
    parts = []
    for (low, high), more, baseline in product(ends, [{}, proved | {"seconds": 0.00012}], [None, NAMES[4]]):
        table = table_of(NAMES, low, high, range(1, 6), "a_folder_" * 15, **more)
        parts.append(plots.latex_table(dtspms.summary(table, ["kind", "orders"], baseline=baseline), NAMES[4]))
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "p.tex").write_text("\n".join([start, *parts, r"\end{document}"]), encoding="utf-8")
    line = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "p.tex"]
    log = subprocess.run(line, cwd=tmp_path, capture_output=True, check=True).stdout
    assert b"Overfull" not in log
