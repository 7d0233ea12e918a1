"""The site of the whole course, opened from its folder in headless Chromium: `make test-browser`."""

import shutil
import subprocess
import sys
from importlib import import_module
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from released import record

from dtspms.course.outputs import publish
from dtspms.course.reproduce import init

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def site(tmp_path_factory, lesson_results):
    """Built in a folder from `init`. Lessons that `make test` has just run enter as those of an earlier run do."""
    course = tmp_path_factory.mktemp("a course")
    init(course)
    shutil.copytree(lesson_results / "figures", course / "scratch/figures")
    done = {path.stem: path.read_bytes() for path in lesson_results.glob("*.ipynb")}
    downloads = {f"notebooks/{name}.ipynb": data for name, data in done.items()}
    publish(course / "scratch", {}, downloads | {f"{name}.html": b"" for name in done})
    missing = [path.stem for path in course.glob("notebooks/*.ipynb") if path.stem not in done]
    missing += ["experiments/families", "experiments/ratios"]
    command = [sys.executable, "-m", "dtspms", "reproduce", "01", *missing, "--quick", "--html"]
    assert subprocess.run(command, cwd=course, capture_output=True, text=True, check=True).stderr == ""
    return course / "scratch/html"


@pytest.fixture(scope="module")
def pages(site):
    return {path.name: BeautifulSoup(path.read_bytes(), "html.parser") for path in sorted(site.glob("*.html"))}


@pytest.fixture
def page(browser):
    """A tab with no network, in which no request and no script may fail."""
    with browser.new_context(viewport={"width": 1280, "height": 720}, offline=True) as context:
        tab, faults = context.new_page(), []
        tab.on("pageerror", lambda error: faults.append(error))
        tab.on("requestfailed", lambda request: faults.append(request.url))
        yield tab
        assert faults == []


def test_every_link_and_anchor_leads_somewhere(site, pages):
    anchors = {name: {"", *(element["id"] for element in each.select("[id]"))} for name, each in pages.items()}
    for name, each in pages.items():
        for link in (urlsplit(element["href"]) for element in each.select("a[href]")):
            target = unquote(link.path) or name
            assert link.scheme or (site / target).is_file(), (name, link)
            assert link.scheme or unquote(link.fragment) in anchors.get(target, {""}), (name, link)


def test_no_page_shows_raw_markup(pages):
    for name, each in pages.items():
        assert not each.select(".formula-source, .problematic"), name
        prose = [text for text in each.main.find_all(string=True) if not text.find_parent(["pre", "code", "script"])]
        assert not [markup for markup in ("|---", "](", "$", "\\", "``") if markup in "".join(prose)], name


def test_the_gallery_has_every_figure_with_its_caption_and_pdf(root, pages):
    gallery = pages["gallery.html"].article
    pdfs = {link["href"] for link in gallery.select("a[href$='.pdf']")}
    assert pdfs == {f"figures/{path.name}" for path in root.glob("figures/*.pdf")}
    assert len(gallery.select("figure img")) == len(gallery.select("figcaption")) == len(pdfs)


def test_the_reference_has_every_public_name(pages):
    def item(module, name):
        return getattr(import_module(module), name)

    entries = [entry["id"] for name, each in pages.items() if "reference" in name for entry in each.select("dt[id]")]
    public = [name.split(":") for name in record.public_names()]
    listed = [item(module, name) for module, name in public if "." not in name and f"{module}.{name}" in entries]
    for module, name in public:
        if "." not in name and name != "__version__" and not isinstance(item(module, name), type(sys)):
            assert any(item(module, name) is each for each in listed), (module, name)


def test_search_finds_lessons_the_manual_and_the_reference(site, page):
    page.goto((site / "index.html").as_uri())
    (button,) = page.locator(".search-button-field:visible").all()
    button.click()
    page.keyboard.type("christofides")
    page.keyboard.press("Enter")
    for name in "13-worst-cases", "tsp-algorithms", "reference-algorithms":
        page.locator(f"#search-results a[href^='{name}.html']").first.wait_for()
    assert not page.locator("#search-results a[href^='01-']").count()


def test_every_page_fits_a_phone(site, pages, page):
    page.set_viewport_size({"width": 390, "height": 800})
    for name in pages:
        page.goto((site / name).as_uri())
        page.evaluate("document.querySelectorAll('article details').forEach(block => block.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") <= 390, name
        assert page.evaluate("[...document.images].every(image => image.naturalWidth)"), name


def test_the_experiments_have_pages_of_their_own(pages):
    assert {"families.html", "ratios.html"} <= {link["href"] for link in pages["index.html"].select("article td a")}
    assert "Experiments" in [caption.text for caption in pages["families.html"].select(".bd-sidebar-primary .caption")]
    assert len(pages["families.html"].select("figure img")) == len(pages["ratios.html"].select("figure img")) == 2


def test_no_formula_or_table_of_a_lesson_is_cut_off_on_a_laptop(site, pages, page):
    blocks = "[...document.querySelectorAll('div.formula, .output, .pst-scrollable-table-container')]"
    for name in (name for name in pages if name[0].isdigit() or name in ("families.html", "ratios.html")):
        page.goto((site / name).as_uri())
        cut_off = f"{blocks}.filter(block => block.scrollWidth > block.clientWidth + 1).map(block => block.textContent)"
        assert page.evaluate(cut_off) == [], name


def test_a_phone_reaches_the_sidebar_and_the_contents(site, page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto((site / "index.html").as_uri())
    page.locator(".primary-toggle:visible").click()
    page.get_by_role("link", name="6. Borrowing from the TSP").click(timeout=5000)
    page.wait_for_url("**/06-tsp-reductions.html")
    page.locator(".secondary-toggle:visible").click()
    page.get_by_role("link", name="Exercises", exact=True).click(timeout=5000)
    page.wait_for_url("**#exercises")


def test_a_lesson_offers_its_notebook(site, page):
    page.goto((site / "01-start-here.html").as_uri())
    with page.expect_download() as started:
        page.get_by_role("link", name="Notebook").click()
    assert started.value.suggested_filename == "01-start-here.ipynb"
    nbformat.validate(nbformat.read(started.value.path(), 4))


def test_figures_stay_dark_on_white_in_the_dark_theme(site, page):
    def style(selector, name):
        return page.locator(selector).first.evaluate(f"element => getComputedStyle(element).{name}")

    def brightness(colour):
        return max(map(int, colour.removeprefix("rgb(").removesuffix(")").split(",")))

    page.emulate_media(color_scheme="dark")
    page.goto((site / "01-start-here.html").as_uri())
    assert brightness(style("body", "backgroundColor")) < 80
    assert style("figure img", "filter") == "none"
    assert brightness(style(".text_html:has(figure)", "backgroundColor")) == 255
    assert brightness(style("figcaption", "color")) < 80


def test_print_has_the_lesson_without_the_sidebars(site, page):
    page.goto((site / "01-start-here.html").as_uri())
    page.emulate_media(media="print")
    assert page.locator("figure img").first.is_visible()
    assert not page.locator(".bd-sidebar-primary:visible, .bd-sidebar-secondary:visible, [download]:visible").count()
