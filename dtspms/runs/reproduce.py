"""Running the notebooks through papermill, and publishing what they write."""

import difflib
import json
import logging
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..files.outputs import RECORD, publish, require_replaceable
from ..lesson import shipped_course, working_folder
from ..problem.atomic import write_atomically
from . import pages
from .gallery import write_gallery
from .notebooks import defaults, is_lesson, like, read, targets

KERNEL = "dtspms-own-environment"
CELL_SECONDS = 3600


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
    settings = _settings(notebooks, overrides, quick)
    altered = quick or bool(overrides)
    out = (out or (root / "scratch" if altered else root)).resolve()
    if altered and out == course.resolve():
        raise ValueError("--quick and -p would replace the project's own figures: choose another --out")
    if not next(folder for folder in (out, *out.parents) if folder.exists()).is_dir():
        raise ValueError(f"--out {out} is not a folder")
    for notebook in notebooks:
        for name in targets(notebook, out):
            require_replaceable(out, name)
    site = _site(course, lessons, notebooks, out / "html", solutions) if html else None
    with tempfile.TemporaryDirectory() as temporary, _own_kernel(Path(temporary)):
        staged = Path(temporary, "staged")
        for number, notebook in enumerate(notebooks, 1):
            started, label = time.monotonic(), f"[{number}/{len(notebooks)}] {notebook.stem}"
            executed = _execute(notebook, settings[notebook] | {"out": str(staged)}, Path(temporary), label)
            if site:
                if not solutions:
                    pages.remove_solutions(executed)
                page = site.lesson_page(notebook, executed, _notice(settings[notebook], quick) if altered else "")
                write_atomically(staged / "html" / f"{notebook.stem}.html", page.encode(), overwrite=True)
            print(f"{label}: {time.monotonic() - started:.0f} s", flush=True)
        for name, page in site.other_pages() if site else ():
            write_atomically(staged / "html" / f"{name}.html", page.encode(), overwrite=True)
        _publish(staged, out)
    write_gallery(out / "figures")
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


def _site(course: Path, lessons: list[Path], running: list[Path], folder: Path, solutions: bool) -> pages.Site:
    """The site of the notebooks that run now, and of the lessons that have a page from an earlier run."""
    fresh = {notebook.stem for notebook in running}
    earlier = {each: folder / f"{each.stem}.html" for each in lessons if each.stem not in fresh}
    earlier = {lesson: page for lesson, page in earlier.items() if page.is_file()}
    for page in () if solutions else earlier.values():
        if b"<summary>Solution</summary>" in page.read_bytes():
            raise ValueError(f"{page}, from an earlier run, has solutions: run all lessons, or choose another --out")
    return pages.plan_site(course, sorted([*running, *earlier], key=lambda path: path.name), folder)


def _notice(settings: Mapping[str, Any], quick: bool) -> str:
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
        matches = [Path(name)] if name.endswith(".ipynb") and Path(name).is_file() else []
        matches = matches or [p for p in lessons if (p.name[:2] == word.zfill(2) if word.isdigit() else word in p.stem)]
        if len(matches) != 1:
            fault = "several notebooks match" if matches else "no notebook matches"
            raise ValueError(f"{fault} {name!r}: {_suggestion(word, (p.stem for p in matches or lessons))}")
        chosen += matches
    return list(dict.fromkeys(chosen)) or lessons


def _settings(notebooks: list[Path], overrides: Mapping[str, str], quick: bool) -> dict[Path, dict[str, Any]]:
    declared = {notebook: defaults(notebook) for notebook in notebooks}
    known = {name for each in declared.values() for name in each} - {"out"}
    if unknown := sorted(overrides.keys() - known):
        advice = "use --out" if unknown[0] == "out" else _suggestion(unknown[0], known)
        raise ValueError(f"unknown parameter {unknown[0]!r}: {advice}")
    return {
        notebook: (read(notebook)["metadata"].get("dtspms", {}).get("quick", {}) if quick else {})
        | {name: like(own[name], name, text) for name, text in overrides.items() if name in own}
        for notebook, own in declared.items()
    }


@contextmanager
def _own_kernel(folder: Path) -> Iterator[None]:
    """Offer a kernel that runs this very Python, whatever "python3" means on this machine."""
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", "--IPKernelApp.log_level=ERROR"]
    spec = {"argv": argv, "display_name": KERNEL, "language": "python"}
    spec["env"] = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}  # type: ignore[assignment]
    write_atomically(folder / "kernels" / KERNEL / "kernel.json", json.dumps(spec).encode(), overwrite=True)
    before = os.environ.get("JUPYTER_PATH", "")
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [str(folder), before]))
    try:
        yield
    finally:
        os.environ["JUPYTER_PATH"] = before


def _kernel_manager_class() -> type:
    from jupyter_client import AsyncKernelManager

    class Manager(AsyncKernelManager):
        async def shutdown_kernel(self, now: bool = False, restart: bool = False) -> None:  # type: ignore[override]
            """Shut down without the usual interrupt first.

            That can hit the kernel while it still answers papermill's last request, and it then reports a Ctrl-C.
            """
            await self.request_shutdown()
            await self.finish_shutdown()

    return Manager


def _execute(notebook: Path, parameters: dict[str, Any], folder: Path, label: str) -> Any:
    import papermill
    from nbclient.exceptions import CellTimeoutError, DeadKernelError

    logging.getLogger("papermill").setLevel(logging.ERROR)
    result = folder / notebook.name
    bar = {"desc": label, "leave": False, "unit": "cell"} if sys.stderr.isatty() else False
    # Papermill takes its paths for templates.
    source, target = (str(path).replace("{", "{{").replace("}", "}}") for path in (notebook, result))
    kernel: Any = {"kernel_name": KERNEL, "kernel_manager_class": _kernel_manager_class()}
    try:
        executed = papermill.execute_notebook(
            source, target, parameters, progress_bar=bar, execution_timeout=CELL_SECONDS, **kernel
        )
    except papermill.PapermillExecutionError as error:
        first_line = error.source.strip().splitlines()[0]
        cause = f"in cell {error.exec_count} ({first_line[:60]}): {error.ename}: {error.evalue}"
        if re.search(r"NotFound|No such file|not found|non-existent|holds no pair", f"{error.ename} {error.evalue}"):
            cause += f" (its kernel started in {Path.cwd()}, so relative paths start there)"
        raise ValueError(f"{notebook.name} failed {cause}; no figure was changed") from None
    except (CellTimeoutError, DeadKernelError) as error:
        cause = f"in cell {_cells_run(result) + 1}: {str(error).splitlines()[0]}"
        raise ValueError(f"{notebook.name} failed {cause}; no figure was changed") from None
    # Papermill ends a notebook quietly at an interrupt or sys.exit(0), which must not count as success.
    if _cells_run(result) < sum(cell.cell_type == "code" and bool(cell.source.strip()) for cell in executed.cells):
        raise ValueError(f"{notebook.name} stopped at cell {_cells_run(result)}; no figure was changed")
    return executed


def _cells_run(result: Path) -> int:
    return sum(bool(cell.get("execution_count")) for cell in read(result)["cells"])
