"""Figures 1 to 12 can go into an article as they are saved."""

import re
import shutil
import zlib

import pytest

from dtspms import apx, families, generate
from dtspms.course.site.gallery import DEPARTURES, gallery_page, saved_figures, write_gallery
from dtspms.lesson import Lesson
from dtspms.teaching import paper

WIDEST, SMALLEST_TEXT = 460, 7  # in points


def width(pdf):
    return float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+) ", pdf)[1])


def text_sizes(pdf):
    """The sizes that the page's operator Tf selects. matplotlib gives subscripts their own, and scales no text."""
    page = re.search(rb"/Contents (\d+) 0 R", pdf)[1]
    start = re.search(rb"\n" + page + rb" 0 obj.*?stream\n", pdf, re.DOTALL).end()
    operators = zlib.decompressobj().decompress(pdf[start:])
    return [float(size) for size in re.findall(rb"/F\d+\s+([\d.]+)\s+Tf", operators)]


def assert_fit_for_print(path):
    pdf = path.read_bytes()
    assert width(pdf) <= WIDEST
    assert min(text_sizes(pdf)) >= SMALLEST_TEXT


@pytest.mark.parametrize("number", range(1, 13))
def test_the_committed_figure_is_fit_for_print(root, number):
    assert_fit_for_print(root / "figures" / f"figure-{number:02}.pdf")


@pytest.mark.slow
def test_other_parameters_keep_the_width_and_the_size_of_the_text(tmp_path):
    lesson = Lesson("sizes", tmp_path)
    figures = [paper.figure_2(families.metric_tight(1, k, c).solution) for k, c in ((3, 11), (5, 30))]
    for levels in paper.MOST_LEVELS, paper.MOST_LEVELS + 1:
        cycles = apx.consecutive_cycles([4, 2 * levels - 4])
        figures.append(paper.figure_7(apx.load(cycles), apx.matchings_of(cycles)))
        figures.append(paper.figure_3(apx.construct(generate.symmetric(2 * levels))))
    for number, figure in enumerate(figures):
        lesson.figure(figure, str(number), "A figure")
        assert_fit_for_print(tmp_path / "figures" / f"{number}.pdf")


def test_both_galleries_say_where_a_figure_departs_from_its_caption(root, tmp_path):
    (tmp_path / "figures").mkdir()
    for name in DEPARTURES:
        shutil.copy(root / "figures" / f"{name}.png", tmp_path / "figures")
    write_gallery(tmp_path)
    readme = (tmp_path / "figures" / "README.md").read_text(encoding="utf-8")
    for page in readme, gallery_page(saved_figures(tmp_path), {}):
        assert all(departure in page for departure in DEPARTURES.values())
