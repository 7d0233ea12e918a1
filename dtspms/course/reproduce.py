"""The commands ``reproduce``, which runs lessons and publishes what they write, and ``init``."""

import difflib
import os
import shutil
import tempfile
import time
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..support.atomic import write_atomically
from .answers import remove_answers, warn_of_typed_answers
from .gallery import write_gallery
from .kernel import execute, own_kernel
from .notebooks import (
    EXPERIMENTS,
    clear_outputs,
    defaults,
    experiments,
    is_lesson,
    read,
    shipped_course,
    working_folder,
    writes_as_a_lesson,
)
from .outputs import RECORD, SITE, publish, publish_with_site
from .pages import hidden_parts
from .parameters import like
from .site import Site

LESSON_RESULTS = "docs/ledger.md", "figures/five-orders.pdf", "figures/five-orders.png"  # those that init copies


def reproduce(
    names: Sequence[str],
    overrides: Mapping[str, str],
    quick: bool = False,
    out: Path | None = None,
    html: bool = False,
    solutions: bool = True,
    values: Mapping[str, Any] | None = None,
) -> Path:
    """Run notebooks and return the folder written to. Nothing there changes unless all of them succeed.

    ``overrides`` are parameters as typed after ``-p``. ``values`` are parameters that need no reading, as from YAML.
    """
    root = working_folder()
    course = root if any(map(is_lesson, root.glob("notebooks/*.ipynb"))) else shipped_course()
    lessons = sorted(filter(is_lesson, course.glob("notebooks/*.ipynb")))
    whole_course = [*lessons, *experiments(course)]
    notebooks = list(dict.fromkeys(_notebook(name, whole_course) for name in names)) or whole_course
    settings = _settings(notebooks, overrides, values or {}, quick=quick)
    staging = [notebook for notebook in notebooks if writes_as_a_lesson(notebook)]
    for notebook in staging:
        if "out" in settings[notebook]:  # as a parameter, it means what --out does
            given = Path(str(settings[notebook].pop("out")))
            out = out or given
    altered = quick or any(settings.values())
    out = (out or (root / "scratch" if altered else root)).resolve()
    if altered and out == course.resolve():
        raise ValueError("--quick and -p would replace the project's own figures: choose another --out")
    if not next(folder for folder in (out, *out.parents) if folder.exists()).is_dir():
        raise ValueError(f"--out {out} is not a folder")
    site = Site(course, whole_course, notebooks, out / SITE, solutions=solutions) if html else None
    with tempfile.TemporaryDirectory() as temporary, own_kernel(Path(temporary)):
        staged = Path(temporary, "staged")
        sources = {each: site.runnable(each, Path(temporary, "homework")) if site else each for each in notebooks}
        for number, notebook in enumerate(notebooks, 1):
            started, label = time.monotonic(), f"[{number}/{len(notebooks)}] {notebook.stem}"
            folder = {"out": str(staged)} if notebook in staging else {}
            executed = execute(sources[notebook], settings[notebook] | folder, Path(temporary), label)
            if site:
                site.add(notebook, executed, _notice(settings[notebook], quick=quick) if altered else "")
            print(f"{label}: {time.monotonic() - started:.0f} s", flush=True)
        _publish(staged, out, site)
    write_gallery(out)
    if site and not solutions:
        _report_removed(site.answers_removed.total())
    return out


def _publish(staged: Path, out: Path, site: Site | None) -> None:
    paths = sorted(path for path in staged.rglob("*") if path.is_file() and path.name != RECORD)
    files = {path.relative_to(staged).as_posix(): path.read_bytes() for path in paths}
    try:
        if site:
            publish_with_site(out, files, lambda: site.build([out, staged]))
        else:
            publish(out, files)
    except (ValueError, OSError) as error:
        try:
            kept = tempfile.mkdtemp(prefix="dtspms-results-", dir=out)
        except OSError:
            kept = tempfile.mkdtemp(prefix="dtspms-results-")
        publish(staged, {}, site.files if site else None)
        shutil.copytree(staged, kept, dirs_exist_ok=True)
        raise ValueError(f"{error}. No file was replaced, and the results of this run are in {kept}") from None


def _report_removed(answers: int) -> None:
    print(f"Removed {answers} {'answer' if answers == 1 else 'answers'}")


def _notice(settings: Mapping[str, Any], *, quick: bool) -> str:
    start = f"This page was made with {'--quick' if quick else '-p'}"
    if not settings:
        return f"{start}, which changes none of this lesson's parameters."
    values = ", ".join(f"{name} = {value}" for name, value in settings.items())
    return f"{start}: {values}. The text describes the default parameters, so it may not match the results shown."


def init(folder: Path, solutions: bool = True) -> tuple[list[Path], list[Path]]:
    """Copy the notebooks, manual and sample data to ``folder``. Returns the files written, and those kept."""
    course = shipped_course()
    patterns = "notebooks/*.ipynb", "notebooks/README.md", "docs/*.md", "data/README.md", "data/instances/*.*"
    # notebooks/README.md shows the picture, and a recipe reads the optima.
    results = "figures/five-orders.*", "data/results/proved-optima.csv"
    sources = sorted(path for pattern in (*patterns, *results) for path in course.glob(pattern)) + experiments(course)
    targets = {folder / source.relative_to(course): source for source in sources}
    kept = [target for target in targets if os.path.lexists(target)]
    copies = {target: _copy(source, solutions=solutions) for target, source in targets.items() if target not in kept}
    for target, (data, _) in copies.items():
        write_atomically(target, data, overwrite=False)
    # A lesson may replace these, so they go into the record.
    if recorded := {name: copies[folder / name][0] for name in LESSON_RESULTS if folder / name in copies}:
        publish(folder, recorded)
    if not solutions:
        _report_removed(sum(answers for _, answers in copies.values()))
        if any(target.suffix == ".ipynb" for target in kept):
            warnings.warn(f"some notebooks were already in {folder}, and keep any answers they have", stacklevel=2)
    return list(copies), kept


def _copy(source: Path, *, solutions: bool) -> tuple[bytes, int]:
    """The file as ``init`` writes it, and how many answers were taken out."""
    import nbformat

    if solutions or source.suffix != ".ipynb":
        return source.read_bytes(), 0
    notebook = read(source)
    answers = remove_answers(notebook, source.name)
    warn_of_typed_answers(notebook, source.name)
    if not is_lesson(source) and not source.parent.match(EXPERIMENTS):
        warnings.warn(f"{source.name} is no lesson, but is copied too: it may hold answers", stacklevel=1)
    if any(map(hidden_parts, notebook.cells)):
        warnings.warn(f"{source.name}: what its remove tags hide on a page stays in this copy", stacklevel=1)
    clear_outputs(notebook)
    return nbformat.writes(notebook).encode(), answers


def _suggestion(word: str, known: Iterable[str]) -> str:
    known = sorted(known)
    close = difflib.get_close_matches(word, known, 1)
    return f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(known)}"


def _notebook(name: str, course: list[Path]) -> Path:
    """The notebook with that path or number, or with that word in its name. A lesson goes before an experiment."""
    if name.endswith(".ipynb") and Path(name).is_file():
        return Path(name)
    word = Path(name).stem
    if word.isdigit():
        matches = [notebook for notebook in course if notebook.name[:2] == word.zfill(2)]
    else:
        matches = [notebook for notebook in course if word in notebook.stem]
    in_experiments = [notebook for notebook in matches if notebook.parent.match(EXPERIMENTS)]
    in_lessons = [notebook for notebook in matches if notebook not in in_experiments]
    matches = in_experiments if Path(name).parent.name == "experiments" else in_lessons or in_experiments
    if len(matches) != 1:
        fault = "several notebooks match" if matches else "no notebook matches"
        raise ValueError(f"{fault} {name!r}: {_suggestion(word, (p.stem for p in matches or course))}")
    if matches != in_experiments and any(notebook.stem == word for notebook in in_experiments):
        warnings.warn(
            f"{name!r} means the lesson {matches[0].stem}; the experiment is experiments/{word}", stacklevel=1
        )
    return matches[0]


def _settings(
    notebooks: list[Path], typed: Mapping[str, str], values: Mapping[str, Any], *, quick: bool
) -> dict[Path, dict[str, Any]]:
    """Each notebook gets the parameters that it declares. One that none declares is a slip, and is refused."""
    declared = {notebook: defaults(notebook) for notebook in notebooks}
    known = {name for each in declared.values() for name in each}
    if unknown := sorted({*typed, *map(str, values)} - known):
        advice = _suggestion(unknown[0], known) if known else "no cell with the tag 'parameters' declares any"
        raise ValueError(f"unknown parameter {unknown[0]!r}: {advice}")
    return {
        notebook: dict(read(notebook)["metadata"].get("dtspms", {}).get("quick", {}) if quick else {})
        | {name: like(own[name], text) for name, text in typed.items() if name in own}
        | {name: value for name, value in values.items() if name in own}
        for notebook, own in declared.items()
    }
