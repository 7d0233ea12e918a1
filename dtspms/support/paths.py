"""The type of a path, and the error for one that leads nowhere."""

import os

PathLike = str | os.PathLike[str]


class MissingFileError(FileNotFoundError, ValueError):
    """Bad input is a ValueError throughout the package, and callers expect the other type of a missing file."""


def kind_of_fault(error: Exception) -> type[ValueError]:
    """The ValueError to raise in place of an ``error`` from reading a file."""
    return MissingFileError if isinstance(error, FileNotFoundError) else ValueError
