"""Which state of the package's source made a stored result, or a compiled loop."""

import hashlib
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
# These only show results, or run notebooks. An edit to them changes no number.
DISPLAY = "claims", "course", "display", "plots", "teaching", "cli.py", "lesson.py", "widgets.py"


def source_digest(*folders: str) -> str:
    """A digest of the computing code on disk: in these folders of the package, or by default in all of it."""
    found = hashlib.sha256()
    for name in sorted(file.relative_to(PACKAGE).parts for file in PACKAGE.rglob("*.py")):
        is_asked_for = not folders or name[0] in folders
        is_copy = any(part.startswith(".") for part in name)  # as in .ipynb_checkpoints
        if is_asked_for and not is_copy and set(DISPLAY).isdisjoint(name):
            source = PACKAGE.joinpath(*name).read_bytes()
            found.update(source.replace(b"\r\n", b"\n"))
    return found.hexdigest()[:12]


SOURCE_AT_IMPORT = source_digest()


def running_source() -> str:
    """The digest of the code that this process runs. After an edit that may be either state, so it then names both."""
    on_disk = source_digest()
    return on_disk if on_disk == SOURCE_AT_IMPORT else f"{SOURCE_AT_IMPORT}+{on_disk}"
