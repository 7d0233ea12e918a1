"""Reading text however it was encoded."""

import codecs
import gzip
import io
import os
import re
import sys
import traceback
import warnings
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import takewhile
from pathlib import Path
from typing import Any

from ..problem.limits import MAX_ORDERS, TooLargeError
from ..support.paths import PathLike, kind_of_fault

MAX_FILE_BYTES = 2**29
MAX_ROWS = 1_000_000
TITLE_ROWS = 20  # may stand above a table, its header included
RECIPE = 'read it with pandas and use dtspms.from_frames: see "Other layouts" in docs/files.md'
WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
GZIP, ZIP_AND_OLD_EXCEL = b"\x1f\x8b", (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # how such files begin


class LineError(ValueError):
    """A fault in a file. The reader that knows the file's name adds it."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


def not_understood(line: int, cause: str) -> LineError:
    return LineError(line, f"the layout is not understood: {cause}. For any other layout, {RECIPE}")


_naming: ContextVar[str] = ContextVar("naming", default="")


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the name of a file in front of the errors and warnings of the block."""
    token = _naming.set(f"{source}: ")
    try:
        yield
    except ValueError as error:
        kind = TooLargeError if isinstance(error, TooLargeError) else kind_of_fault(error)
        raise kind(f"{source}: {error}") from None
    finally:
        _naming.reset(token)


def warn(warning: str) -> None:
    """A warning that points at the first caller outside the package."""
    files = (frame.f_code.co_filename for frame, _ in traceback.walk_stack(sys._getframe()))
    inside = takewhile(lambda file: Path(file).is_relative_to(Path(__file__).parents[1]), files)
    warnings.warn(_naming.get() + warning, stacklevel=len(list(inside)) + 1)


def read_lines(path: PathLike) -> list[str]:
    """Bytes that are not UTF-8 are read as Windows-1252. A wrong code page changes no number, but it garbles names."""
    lines = list(stream_lines(path))
    foreign = {i: line for i, line in enumerate(lines) if not line.isascii() and re.search("[\udc80-\udcff]", line)}
    for i, line in foreign.items():
        lines[i] = line.translate(WINDOWS_1252)
    if any(re.search(r"[^\0-\x7f]{3}", line) for line in foreign.values()):  # no Western language has three in a row
        warn("this is not UTF-8, and is read as Windows-1252. If its names look wrong, save it as UTF-8")
    if not any(map(str.strip, lines)):
        raise ValueError("the file is empty")
    return lines


def require_few_lines(lines: Iterable[str], *, any_number_of_points: bool) -> int:
    """Count the rows, and refuse a table that is far past the limits while it streams by."""
    rows = wide_rows = 0
    for line in lines:
        rows += bool(line)
        wide_rows += len(line) > 2 * MAX_ORDERS
        if wide_rows > MAX_ORDERS + 1 + TITLE_ROWS:
            raise TooLargeError(f"the matrix has more rows than the depot and the limit of {MAX_ORDERS} orders")
        if rows > MAX_ROWS + TITLE_ROWS and not any_number_of_points:
            raise TooLargeError(f"the file is over the limit of {MAX_ROWS} rows")
    return rows


def stream_lines(path: PathLike) -> Iterator[str]:
    """The lines one by one, unpacked if the file is gzip."""
    try:
        with open(os.path.expanduser(path), "rb") as file:
            if file.peek(2).startswith(GZIP):
                source: Any = gzip.GzipFile(fileobj=file)
                size = source.seek(MAX_FILE_BYTES + 1)
                source.rewind()
            else:
                source, size = file, os.fstat(file.fileno()).st_size
            if size > MAX_FILE_BYTES:
                raise TooLargeError(f"the file is over the limit of {MAX_FILE_BYTES >> 20} MiB")
            head = source.peek(400)[:400]
            if head.startswith(ZIP_AND_OLD_EXCEL) or head[257:262] == b"ustar":
                raise ValueError(f"this is a workbook or an archive. Unpack it, save the sheet as CSV, or {RECIPE}")
            # Python would count the doubled line end of a CSV file that was written on Windows as two.
            newline = "\n" if b"\r\r\n" in head else None
            with io.TextIOWrapper(source, _encoding(head), "surrogateescape", newline) as text:
                yield from map(_cleaned, text)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise ValueError("this gzip file is damaged or truncated") from None
    except OSError as error:
        raise kind_of_fault(error)(f"cannot be read: {error.strerror}") from None


def _encoding(head: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _cleaned(line: str) -> str:
    if not line.isascii():
        line = line.replace("\ufeff", "").replace("\u200b", "").replace("−", "-")
    if "\0" in (line := line.rstrip("\r\n\x1a\0")):
        raise ValueError("this is not a text file")
    return line
