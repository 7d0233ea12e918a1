"""The commands ``reproduce``, which runs lessons and publishes what they write, and ``init``."""

import difflib
import os
import shutil
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..support.atomic import write_atomically
from . import pages
from .gallery import write_gallery
from .kernel import execute, own_kernel
from .notebooks import defaults, is_lesson, parse_like, read, shipped_course, working_folder
from .outputs import RECORD, publish


def reproduce(
    names: Sequence[str],
    overrides: Mapping[str, str],
    quick: bool = False,
    out: Path | None = None,
    html: bool = False,
    solutions: bool = True,
) -> Path:
    """Run notebooks and return the folder written to. Nothing there changes unless all of them succeed."""
    root = working_folder()
    course = root if any(map(is_lesson, root.glob("notebooks/*.ipynb"))) else shipped_course()
    lessons = sorted(filter(is_lesson, course.glob("notebooks/*.ipynb")))
    notebooks = _choose(names, lessons)
    settings = _settings(notebooks, overrides, quick=quick)
    altered = quick or bool(overrides)
    out = (out or (root / "scratch" if altered else root)).resolve()
    if altered and out == course.resolve():
        raise ValueError("--quick and -p would replace the project's own figures: choose another --out")
    if not next(folder for folder in (out, *out.parents) if folder.exists()).is_dir():
        raise ValueError(f"--out {out} is not a folder")
    site = _site(course, lessons, notebooks, out / "html", solutions=solutions) if html else None
    with tempfile.TemporaryDirectory() as temporary, own_kernel(Path(temporary)):
        staged = Path(temporary, "staged")
        for number, notebook in enumerate(notebooks, 1):
            started, label = time.monotonic(), f"[{number}/{len(notebooks)}] {notebook.stem}"
            executed = execute(notebook, settings[notebook] | {"out": str(staged)}, Path(temporary), label)
            if site:
                if not solutions:
                    pages.remove_solutions(executed)
                notice = _notice(settings[notebook], quick=quick) if altered else ""
                page = site.lesson_page(notebook, executed, notice)
                write_atomically(staged / "html" / f"{notebook.stem}.html", page.encode(), overwrite=True)
            print(f"{label}: {time.monotonic() - started:.0f} s", flush=True)
        for name, page in site.other_pages() if site else ():
            write_atomically(staged / "html" / f"{name}.html", page.encode(), overwrite=True)
        _publish(staged, out)
    write_gallery(out)
    return out


def _publish(staged: Path, out: Path) -> None:
    files = sorted(path for path in staged.rglob("*") if path.is_file() and path.name != RECORD)
    try:
        publish(out, {file.relative_to(staged).as_posix(): file.read_bytes() for file in files})
    except (ValueError, OSError) as error:
        try:
            kept = tempfile.mkdtemp(prefix="dtspms-results-", dir=out)
        except OSError:
            kept = tempfile.mkdtemp(prefix="dtspms-results-")
        shutil.copytree(staged, kept, dirs_exist_ok=True)
        raise ValueError(f"{error}. No file was replaced, and the results of this run are in {kept}") from None


def _site(course: Path, lessons: list[Path], running: list[Path], folder: Path, *, solutions: bool) -> pages.Site:
    """The site of the notebooks that run now, and of the lessons that have a page from an earlier run."""
    fresh = {notebook.stem for notebook in running}
    earlier = {each: folder / f"{each.stem}.html" for each in lessons if each.stem not in fresh}
    earlier = {lesson: page for lesson, page in earlier.items() if page.is_file()}
    for page in () if solutions else earlier.values():
        if b"<summary>Solution</summary>" in page.read_bytes():
            raise ValueError(f"{page}, from an earlier run, has solutions: run all lessons, or choose another --out")
    return pages.plan_site(course, sorted([*running, *earlier], key=lambda path: path.name), folder)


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
    written, kept = [], []
    for source in sorted(path for pattern in patterns for path in course.glob(pattern)):
        target = folder / source.relative_to(course)
        if os.path.lexists(target):
            kept.append(target)
        else:
            whole = solutions or source.suffix != ".ipynb"
            write_atomically(target, source.read_bytes() if whole else _without_solutions(source), overwrite=False)
            written.append(target)
    return written, kept


def _without_solutions(path: Path) -> bytes:
    import nbformat

    notebook = nbformat.read(path, 4)
    pages.remove_solutions(notebook)
    return nbformat.writes(notebook).encode()


def _suggestion(word: str, known: Iterable[str]) -> str:
    known = sorted(known)
    close = difflib.get_close_matches(word, known, 1)
    return f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(known)}"


def _choose(names: Sequence[str], lessons: list[Path]) -> list[Path]:
    chosen = []
    for name in names:
        word = Path(name).stem
        if name.endswith(".ipynb") and Path(name).is_file():
            matches = [Path(name)]
        elif word.isdigit():
            matches = [lesson for lesson in lessons if lesson.name[:2] == word.zfill(2)]
        else:
            matches = [lesson for lesson in lessons if word in lesson.stem]
        if len(matches) != 1:
            fault = "several notebooks match" if matches else "no notebook matches"
            raise ValueError(f"{fault} {name!r}: {_suggestion(word, (p.stem for p in matches or lessons))}")
        chosen += matches
    return list(dict.fromkeys(chosen)) or lessons


def _settings(notebooks: list[Path], overrides: Mapping[str, str], *, quick: bool) -> dict[Path, dict[str, Any]]:
    declared = {notebook: defaults(notebook) for notebook in notebooks}
    known = {name for each in declared.values() for name in each} - {"out"}
    if unknown := sorted(overrides.keys() - known):
        advice = "use --out" if unknown[0] == "out" else _suggestion(unknown[0], known)
        raise ValueError(f"unknown parameter {unknown[0]!r}: {advice}")
    return {
        notebook: (read(notebook)["metadata"].get("dtspms", {}).get("quick", {}) if quick else {})
        | {name: parse_like(own[name], name, text) for name, text in overrides.items() if name in own}
        for notebook, own in declared.items()
    }
