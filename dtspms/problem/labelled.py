"""What the labels of a DataFrame say about its numbers. pandas is not imported: a frame is known by its attributes."""

import re
from typing import Any

_TO = r"(to|nach|dest|destination|target)([ _]?(id|node|name|city|stop))?"
_FROM = r"(from|von|orig|origin|source)([ _]?(id|node|name|city|stop))?"


def is_frame(data: Any) -> bool:
    return hasattr(data, "columns") and hasattr(data, "iloc")


def rows_are_destinations(corner: Any, above_columns: Any = "") -> bool:
    """Whether the corner of a matrix, or the name of a frame's columns, says that its rows are destinations.

    >>> [rows_are_destinations(corner) for corner in ("to", "To \\\\ From", "from/to", "km to")]
    [True, True, False, False]
    """
    if corner:
        return bool(re.fullmatch(rf"{_TO}( ?[\\/] ?{_FROM})?", str(corner), re.IGNORECASE))
    return bool(re.fullmatch(_FROM, str(above_columns), re.IGNORECASE))


def frame_matrix(frame: Any) -> Any:
    """A frame of distances with its columns in the order of its rows, and with the origins as rows."""
    rows, columns = _texts(frame.index), _texts(frame.columns)  # read_csv gives numbered columns as text
    if len(set(rows)) == len(rows) and sorted(rows) == sorted(columns):
        place_of = {label: place for place, label in enumerate(columns)}
        frame = frame.iloc[:, [place_of[label] for label in rows]]
    return frame.T if rows_are_destinations(frame.index.name, frame.columns.name) else frame


def require_one_order(pickup: Any, delivery: Any) -> None:
    """Refuse two frames with the same labels in different orders. The two depots may have different names."""
    if not (is_frame(pickup) and is_frame(delivery)):
        return
    first, second = _vertex_labels(pickup), _vertex_labels(delivery)
    are_same_labels = sorted(first) == sorted(second) or sorted(first[1:]) == sorted(second[1:])
    if are_same_labels and first[1:] != second[1:]:
        raise ValueError(
            "the two frames have the same labels in different orders: "
            "use dtspms.from_frames to pair their rows by label, or .to_numpy() to pair them by position"
        )


def _vertex_labels(frame: Any) -> list[str]:
    """A matrix whose rows are only numbered has its labels in the header."""
    rows, columns = _texts(frame.index), _texts(frame.columns)
    are_row_numbers = rows == _texts(range(len(rows)))
    labels = columns if are_row_numbers and len(columns) == len(rows) > 2 and set(columns) != set(rows) else rows
    return [label.casefold() for label in labels]


def lost_row_warning(headers: Any) -> str | None:
    """A warning if the headers of a frame's coordinates are numbers, as when ``read_csv`` met no header."""
    if all(isinstance(name, str) and re.fullmatch(r"\s*-?\d[\d.]*", name) for name in headers):
        advice = "if that is the depot, read the file with header=None"
        return f"the columns are headed {' and '.join(map(repr, headers))}, which looks like a point: {advice}"
    return None


def _texts(labels: Any) -> list[str]:
    return [str(label).strip() for label in labels]
