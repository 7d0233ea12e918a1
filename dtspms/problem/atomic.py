"""Writing a file whole or not at all."""

import os
import uuid
from pathlib import Path

PathLike = str | os.PathLike[str]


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
