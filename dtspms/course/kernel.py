"""Running one notebook through papermill, in a kernel of this very Python."""

import asyncio
import json
import logging
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event, Thread
from typing import Any

from ..support.atomic import write_atomically
from .answers import MAY_FAIL
from .notebooks import IN_REPRODUCE, has_tag, read

KERNEL = "dtspms-own-environment"
SKIPPED = "skip-execution"  # the tag by which Jupyter's tools pass over a cell
ERROR_POINTER = "papermill-error-cell-tag"


@contextmanager
def own_kernel(folder: Path) -> Iterator[None]:
    """Offer a kernel that runs this very Python, whatever "python3" means on this machine."""
    # A kernel with workers ends by a signal. joblib then cleans up after it, and would warn that it had to.
    python = [sys.executable, "-W", "ignore:resource_tracker"]
    argv = [*python, "-m", "ipykernel_launcher", "-f", "{connection_file}", "--IPKernelApp.log_level=ERROR"]
    environment = {"MPLBACKEND": "module://matplotlib_inline.backend_inline", IN_REPRODUCE: "1"}
    spec = {"argv": argv, "display_name": KERNEL, "language": "python", "env": environment}
    write_atomically(folder / "kernels" / KERNEL / "kernel.json", json.dumps(spec).encode(), overwrite=True)
    before = os.environ.get("JUPYTER_PATH", "")
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [str(folder), before]))
    try:
        yield
    finally:
        os.environ["JUPYTER_PATH"] = before


def _kernel_manager_class(stop: Event) -> type:
    from jupyter_client import AsyncKernelManager

    class Manager(AsyncKernelManager):
        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            await super().start_kernel(**options)
            Thread(target=self.kill_once_stopped, daemon=True).start()

        def kill_once_stopped(self) -> None:
            """Ctrl-C reaches neither the kernel nor papermill's thread. This ends both, and the kernel's workers."""
            stop.wait()
            if self.provisioner and self.has_kernel:
                asyncio.run(self.provisioner.kill())

        async def shutdown_kernel(self, now: bool = False, restart: bool = False) -> None:  # type: ignore[override]
            """Shut down without the usual interrupt first.

            That can hit the kernel while it still answers papermill's last request, and it then reports a Ctrl-C.
            """
            await self.request_shutdown()
            await self.finish_shutdown()

    return Manager


def execute(notebook: Path, parameters: dict[str, Any], folder: Path, stop: Event) -> Any:
    """The executed notebook, which is also written to ``folder``. Once ``stop`` is set, it fails."""
    import nbformat
    import papermill
    from nbclient.exceptions import DeadKernelError

    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # each failure is raised below
    result = folder / notebook.name
    # Papermill takes its paths for templates.
    source, target = (str(path).replace("{", "{{").replace("}", "}}") for path in (notebook, result))
    kernel: Any = {"kernel_name": KERNEL, "language": "python", "kernel_manager_class": _kernel_manager_class(stop)}
    try:
        executed = papermill.execute_notebook(source, target, parameters, progress_bar=False, **kernel)
    except papermill.PapermillExecutionError as error:
        # Papermill reports the last error even if its cell may fail, and adds cells that point to it.
        executed = nbformat.read(result, 4)
        executed.cells = [cell for cell in executed.cells if not has_tag(cell, ERROR_POINTER)]
        if not has_tag(executed.cells[error.cell_index], MAY_FAIL):
            raise ValueError(f"{notebook.name} failed {_cause(error)}") from None
    except DeadKernelError as error:
        cause = f"in cell {_cells_run(result) + 1}: {str(error).splitlines()[0]}"
        raise ValueError(f"{notebook.name} failed {cause}") from None
    # Papermill ends a notebook quietly at an interrupt or sys.exit(0), which must not count as success.
    code = [cell for cell in executed.cells if cell.cell_type == "code" and cell.source.strip()]
    if not all(cell.execution_count or has_tag(cell, SKIPPED) for cell in code):
        raise ValueError(f"{notebook.name} stopped at cell {_cells_run(result)}")
    return executed


def _cause(error: Any) -> str:
    first_line = error.source.strip().splitlines()[0]
    cause = f"in cell {error.exec_count} ({first_line[:60]}): {error.ename}: {error.evalue}"
    if re.search(r"NotFound|No such file|not found|non-existent|holds no pair", f"{error.ename} {error.evalue}"):
        cause += f" (its kernel started in {Path.cwd()}, so relative paths start there)"
    return cause


def _cells_run(result: Path) -> int:
    return sum(bool(cell.get("execution_count")) for cell in read(result)["cells"])
