"""From a file to its lines, with errors that name the file."""

import gzip
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from charset_normalizer import from_bytes

from ..problem.limits import MAX_ORDERS, TooLargeError
from ..support.paths import PathLike, kind_of_fault

MAX_FILE_BYTES = 2**29
MAX_ROWS = 1_000_000
TITLE_ROWS = 20  # may stand above a table, its header included
SAMPLE_ROWS = 2 * MAX_ORDERS
ENCODINGS = ["utf_8", "utf_16", "cp1252"]
RECIPE = 'read it with pandas and use dtspms.from_frames: see "Other layouts" in docs/files.md'


class LineError(ValueError):
    """A fault in a file. The reader that knows the file's name adds it."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the name of a file in front of the errors of the block."""
    try:
        yield
    except ValueError as error:
        kind = TooLargeError if isinstance(error, TooLargeError) else kind_of_fault(error)
        raise kind(f"{source}: {error}") from None


def read_lines(path: PathLike, most: int | None = None) -> list[str]:
    with _opened(path) as file:
        data = b"".join(islice(file, most))
    # The library's own ranking judges the words, and would refuse "Åse" or garble "λ". So the first that fits is taken.
    readings = from_bytes(data, cp_isolation=ENCODINGS, threshold=float("inf"))
    text = str(min(readings, key=lambda each: ENCODINGS.index(each.encoding), default="\0"))
    if "\0" in text:
        raise ValueError(f"this is no text in UTF-8, UTF-16 or Windows-1252. Save a workbook as CSV, or {RECIPE}")
    if not text.strip():
        raise ValueError("the file is empty")
    return re.split(r"\r*\n|\r", text)


def count_rows(path: PathLike) -> int | None:
    """The rows of a table, or None for TSPLIB and JSON. A matrix far past the limits is refused on the way."""
    rows = wide_rows = 0
    with _opened(path) as file:
        head = file.peek(4096)
        if head.lstrip().startswith(b"{") or re.search(rb"(?im)^\s*DIMENSION\s*:|^\s*EDGE_WEIGHT_", head):
            return None
        for line in file:
            rows += not line.isspace()
            wide_rows += len(line) > 2 * MAX_ORDERS
            if wide_rows > MAX_ORDERS + 1 + TITLE_ROWS:
                raise TooLargeError(f"the matrix has more rows than the depot and the limit of {MAX_ORDERS} orders")
    return rows


@contextmanager
def _opened(path: PathLike) -> Iterator[Any]:
    """The file's bytes, unpacked if it is gzip."""
    try:
        with open(os.path.expanduser(path), "rb") as file:
            source: Any = file
            size = os.fstat(file.fileno()).st_size
            if file.peek(2).startswith(b"\x1f\x8b"):
                source = gzip.GzipFile(fileobj=file)
                size = source.seek(MAX_FILE_BYTES + 1)
                source.rewind()
            if size > MAX_FILE_BYTES:
                raise TooLargeError(f"the file is over the limit of {MAX_FILE_BYTES >> 20} MiB")
            yield source
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise ValueError("this gzip file is damaged or truncated") from None
    except OSError as error:
        raise kind_of_fault(error)(f"cannot be read: {error.strerror}") from None
