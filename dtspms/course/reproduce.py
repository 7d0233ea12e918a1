"""The command ``reproduce``, which runs lessons and publishes what they write."""

import glob
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event
from typing import Any

from ..support.atomic import LOCK
from .cells import suggestion, unknown_parameter
from .homework import report_removed
from .kernel import execute, own_kernel
from .notebooks import (
    EXPERIMENTS,
    declared_results,
    defaults,
    experiments,
    is_lesson,
    read,
    shipped_course,
    takes_decimals,
    working_folder,
    writes_as_a_lesson,
)
from .outputs import RECORD, SITE, publish, publish_with_site, require_room
from .parameters import like, require_no_decimal_comma
from .side_by_side import run_all
from .site.build import Site
from .site.gallery import write_gallery

RESCUE = "dtspms-results-"


def reproduce(
    names: Sequence[str],
    overrides: Mapping[str, str],
    quick: bool = False,
    out: Path | None = None,
    html: bool = False,
    solutions: bool = True,
    values: Mapping[str, Any] | None = None,
    at_once: int = 1,
) -> Path:
    """Run notebooks and return the folder written to. Nothing there changes unless all of them succeed.

    ``overrides`` are parameters as typed after ``-p``. ``values`` are parameters that need no reading, as from YAML.
    Up to ``at_once`` of our notebooks run side by side.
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
    if out is None:
        out = root / "scratch" if altered else root
        if quick:  # a trial must not replace a real experiment
            out /= "quick"
    out = out.expanduser().resolve()
    if altered and out == course.resolve():
        raise ValueError("--quick and -p would replace the project's own figures: choose another --out")
    if not next(folder for folder in (out, *out.parents) if folder.exists()).is_dir():
        raise ValueError(f"--out {out} is not a folder")
    if staging or html:
        require_room(out, [pattern for notebook in staging for pattern in _results_of(notebook, course)])
    site = Site(course, whole_course, notebooks, out / SITE, solutions=solutions) if html else None
    with tempfile.TemporaryDirectory() as temporary, own_kernel(Path(temporary)), _staging(out) as staged:
        sources = {each: site.runnable(each, Path(temporary, "homework")) if site else each for each in notebooks}

        def run(notebook: Path, stop: Event) -> Any:
            folder = {"out": str(staged)} if notebook in staging else {}
            return execute(sources[notebook], settings[notebook] | folder, Path(tempfile.mkdtemp(dir=temporary)), stop)

        seconds = {notebook: _usual_seconds(notebook, settings[notebook], whole_course) for notebook in notebooks}
        for notebook, executed in run_all(run, seconds, at_once).items():
            if site:
                site.add(notebook, executed, _notice(settings[notebook], quick=quick) if altered else "")
        _publish(staged, out, site)
    write_gallery(out)
    if site and not solutions:
        report_removed(site.answers_removed.total())
    return out


def _usual_seconds(notebook: Path, settings: Mapping[str, Any], whole_course: list[Path]) -> float | None:
    """About how long one of our notebooks takes, or None for one that must run alone.

    A user's own may read what an earlier one wrote, or write the same file. And an experiment with other parameters
    may measure or limit times, which shared cores would falsify.
    """
    may_use_a_clock = notebook.parent.match(EXPERIMENTS) and (settings or defaults(notebook).get("timed"))
    if notebook not in whole_course or may_use_a_clock:
        return None
    for ours in shipped_course().glob(f"notebooks/**/{glob.escape(notebook.name)}"):
        return read(ours).metadata.get("dtspms", {}).get("seconds")
    return None


def _results_of(notebook: Path, course: Path) -> list[str]:
    own = read(notebook).metadata.get("dtspms", {}).get("results")
    if own is None and notebook.is_relative_to(course / "notebooks"):
        return declared_results(notebook.relative_to(course / "notebooks").with_suffix("").as_posix())
    return list(own or [])


@contextmanager
def _staging(out: Path) -> Iterator[Path]:
    """A temporary folder for the results. If the block fails, they are kept, and its error says where."""
    staged = Path(tempfile.mkdtemp(prefix=RESCUE))
    try:
        yield staged
    except BaseException as error:
        if not _results(staged):
            shutil.rmtree(staged)
            raise
        where = f"No file was replaced, and the results of this run are in {_moved_if_possible(staged, out)}"
        if isinstance(error, KeyboardInterrupt):
            raise KeyboardInterrupt(f"interrupted. {where}") from None
        if isinstance(error, ValueError | OSError):
            raise ValueError(f"{error}. {where}") from None
        error.add_note(where)
        raise
    shutil.rmtree(staged)


def _moved_if_possible(staged: Path, out: Path) -> Path:
    """A system empties its temporary folder. But the disk of ``out`` may be full, and then the results stay there."""
    target = out / staged.name
    try:
        shutil.copytree(staged, target)
    except OSError:
        shutil.rmtree(target, ignore_errors=True)
        return staged
    shutil.rmtree(staged)
    return target


def _results(staged: Path) -> list[Path]:
    return sorted(path for path in staged.rglob("*") if path.is_file() and path.name not in (RECORD, LOCK))


def _publish(staged: Path, out: Path, site: Site | None) -> None:
    files = {path.relative_to(staged).as_posix(): path.read_bytes() for path in _results(staged)}
    if not site:
        return publish(out, files)
    try:
        publish_with_site(out, files, lambda: site.build([out, staged]))
    except (ValueError, OSError):
        with suppress(ValueError, OSError):
            publish(staged, {}, site.files)
        raise


def _notice(settings: Mapping[str, Any], *, quick: bool) -> str:
    start = f"This page was made with {'--quick' if quick else '-p'}"
    if not settings:
        return f"{start}, which changes none of this lesson's parameters."
    values = ", ".join(f"{name} = {value}" for name, value in settings.items())
    return f"{start}: {values}. The text describes the default parameters, so it may not match the results shown."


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
        raise ValueError(f"{fault} {name!r}: {suggestion(word, (p.stem for p in matches or course))}")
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
        if not known:
            raise ValueError(f"unknown parameter {unknown[0]!r}: no cell with the tag 'parameters' declares any")
        raise ValueError(unknown_parameter(unknown[0], known))
    for name, text in typed.items():
        if any(takes_decimals(notebook, name) for notebook in notebooks):
            require_no_decimal_comma(name, text)
    return {
        notebook: dict(read(notebook)["metadata"].get("dtspms", {}).get("quick", {}) if quick else {})
        | {name: like(own[name], text) for name, text in typed.items() if name in own}
        | {name: value for name, value in values.items() if name in own}
        for notebook, own in declared.items()
    }
