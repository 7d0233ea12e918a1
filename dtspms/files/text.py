"""Reading text however it was encoded, and writing files atomically."""

import codecs
import os
import re
import uuid
from pathlib import Path

from ..problem.limits import TooLargeError

PathLike = str | os.PathLike[str]
MAX_FILE_BYTES = 2**29
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class LineError(ValueError):
    """A fault in a file. The reader that knows the file's name adds it."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


def read_lines(path: PathLike) -> list[str]:
    try:
        if Path(path).stat().st_size > MAX_FILE_BYTES:
            raise TooLargeError(f"the file is over the limit of {MAX_FILE_BYTES >> 20} MiB")
        data = Path(path).read_bytes()
    except OSError as error:
        raise ValueError(f"cannot be read: {error.strerror}") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise ValueError("this is a workbook or an archive: save the sheet as CSV, or unpack it")
    text = _decode(data).replace("\ufeff", "").replace("\u200b", "").replace("−", "-").rstrip("\x1a\0")
    if "\0" in text:
        raise ValueError("this is not a text file")
    if not text.strip():
        raise ValueError("the file is empty")
    return re.split(r"\r*\n|\r", text)


def _decode(data: bytes) -> str:
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding)
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 4:
        return data.decode("utf-16-be" if even > odd else "utf-16-le")
    try:
        return data.decode()
    except UnicodeDecodeError:
        # Only titles and labels can be outside ASCII, so a wrong code page changes no number.
        return data.decode("cp1252", errors="replace")


def write_atomically(path: PathLike, data: bytes, overwrite: bool) -> None:
    """Readers see the old file or the whole new one, even if the process is killed."""
    path = Path(path)
    if not overwrite and os.path.lexists(path):
        raise ValueError(f"{path} already exists, and is left as it is: choose another name")
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(data)
        partial.replace(path)
    except OSError as error:
        raise ValueError(f"{path} cannot be written: {error.strerror}") from None
    finally:
        if os.path.lexists(partial):
            partial.unlink()
