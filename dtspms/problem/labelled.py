"""What the labels of a DataFrame say about its numbers. pandas is not imported: a frame is known by its attributes."""

import re
from typing import Any

_NOUN = r"(id|[ _](?!from|to)[a-z]+)?"  # as in "to_zone" and "DestinationID"
_TO, _FROM = rf"(to|nach|dest|destination|target){_NOUN}", rf"(from|von|orig|origin|source){_NOUN}"
# Alone, these words may as well name the city.
_TO_THEN_FROM = rf"({_TO}|end|delivery) ?[\\/] ?({_FROM}|start|pickup)"


def is_frame(data: Any) -> bool:
    return hasattr(data, "columns") and hasattr(data, "iloc")


def rows_are_destinations(corner: Any, above_columns: Any = "") -> bool:
    """Whether the corner of a matrix, or the name of a frame's columns, says that its rows are destinations.

    >>> [rows_are_destinations(corner) for corner in ("to", "To \\\\ From", "from/to", "km to")]
    [True, True, False, False]
    """
    if not corner:
        return bool(re.fullmatch(_FROM, str(above_columns), re.IGNORECASE))
    texts = str(corner), f"{corner}/{above_columns}"
    return any(re.fullmatch(f"{_TO}|{_TO_THEN_FROM}", text, re.IGNORECASE) for text in texts)


def is_square(frame: Any) -> bool:
    """Whether it is square, with one value all along its diagonal."""
    return len(frame.columns) == len(frame) and len(set(map(str, frame.to_numpy().diagonal()))) == 1


def vertex_labels(frame: Any) -> list[Any]:
    """The index; but a matrix whose rows are only numbered has its labels in the header."""
    are_row_numbers = list(frame.index) == list(range(len(frame)))
    return list(frame.columns if are_row_numbers and is_square(frame) else frame.index)


def frame_matrix(frame: Any) -> Any:
    """A frame of distances with its columns in the order of its rows, and with the origins as rows."""
    rows, columns = vertex_labels(frame), list(frame.columns)
    if set(rows) != set(columns):  # read_csv gives numbered columns as text
        rows, columns = _texts(rows), _texts(columns)
    if set(rows) == set(columns) and len(set(rows)) == len(rows) == len(columns):
        place_of = {label: place for place, label in enumerate(columns)}
        frame = frame.iloc[:, [place_of[label] for label in rows]]
    return frame.T if rows_are_destinations(frame.index.name, frame.columns.name) else frame


def require_one_order(pickup: Any, delivery: Any) -> None:
    """Refuse two frames with the same labels in different orders. The two depots may have different names."""
    if not (is_frame(pickup) and is_frame(delivery)):
        return
    first, second = ([text.casefold() for text in _texts(vertex_labels(frame))] for frame in (pickup, delivery))
    are_same_labels = sorted(first) == sorted(second) or sorted(first[1:]) == sorted(second[1:])
    if are_same_labels and first[1:] != second[1:]:
        raise ValueError(
            "the two frames have the same labels in different orders: "
            "use dtspms.from_frames to pair their rows by label, or .to_numpy() to pair them by position"
        )


def lost_row_warning(headers: Any) -> str | None:
    """A warning if the headers of a frame's coordinates are numbers, as when ``read_csv`` met no header."""
    if all(isinstance(name, str) and re.fullmatch(r"\s*-?\d[\d.]*", name) for name in headers):
        advice = "if that is the depot, read the file with header=None"
        return f"the columns are headed {' and '.join(map(repr, headers))}, which looks like a point: {advice}"
    return None


def _texts(labels: Any) -> list[str]:
    return [str(label).strip() for label in labels]
