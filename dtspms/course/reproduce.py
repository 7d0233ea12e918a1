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
from .answers import remove_answers
from .gallery import write_gallery
from .kernel import execute, own_kernel
from .notebooks import defaults, is_lesson, parse_like, read, shipped_course, working_folder
from .outputs import RECORD, SITE, publish
from .site import Site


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
    site = Site(course, lessons, notebooks, out / SITE, solutions=solutions) if html else None
    with tempfile.TemporaryDirectory() as temporary, own_kernel(Path(temporary)):
        staged = Path(temporary, "staged")
        sources = {each: site.runnable(each, Path(temporary, "homework")) if site else each for each in notebooks}
        for number, notebook in enumerate(notebooks, 1):
            started, label = time.monotonic(), f"[{number}/{len(notebooks)}] {notebook.stem}"
            executed = execute(sources[notebook], settings[notebook] | {"out": str(staged)}, Path(temporary), label)
            if site:
                site.add(notebook, executed, _notice(settings[notebook], quick=quick) if altered else "")
            print(f"{label}: {time.monotonic() - started:.0f} s", flush=True)
        _publish(staged, out, site.build([out, staged], Path(temporary, "site")) if site else {})
    write_gallery(out)
    if site and not solutions:
        _report_removed(site.answers_removed)
    return out


def _publish(staged: Path, out: Path, site: Mapping[str, bytes]) -> None:
    files = sorted(path for path in staged.rglob("*") if path.is_file() and path.name != RECORD)
    try:
        publish(out, {file.relative_to(staged).as_posix(): file.read_bytes() for file in files}, site)
    except (ValueError, OSError) as error:
        try:
            kept = tempfile.mkdtemp(prefix="dtspms-results-", dir=out)
        except OSError:
            kept = tempfile.mkdtemp(prefix="dtspms-results-")
        publish(staged, {}, site)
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
    first_picture = "figures/five-orders.*"  # notebooks/README.md shows it
    sources = sorted(path for pattern in (*patterns, first_picture) for path in course.glob(pattern))
    targets = {folder / source.relative_to(course): source for source in sources}
    kept = [target for target in targets if os.path.lexists(target)]
    copies = {target: _copy(source, solutions=solutions) for target, source in targets.items() if target not in kept}
    for target, (data, _) in copies.items():
        write_atomically(target, data, overwrite=False)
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
    notebook = nbformat.read(source, 4)
    answers = remove_answers(notebook, source.name)
    return nbformat.writes(notebook).encode(), answers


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
