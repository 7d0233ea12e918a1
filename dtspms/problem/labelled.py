"""What the labels of a DataFrame say about its numbers, and what makes data doubtful.

``Instance`` and the readers share these rules. pandas is not imported: a frame is known by its attributes.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, TypeGuard

import numpy as np

from ..support.numeric import Array

if TYPE_CHECKING:
    import pandas as pd

# Each is for one word of a header.
LATITUDE = r"(gps|geo)?lat(itud\w*)?|breite(ngrad)?"
LONGITUDE = r"(gps|geo)?(lon|lng|long(itud\w*)?)|l(ä|ae)nge(ngrad)?"

_NOUN = r"(id|[ _](?!from|to)[a-z]+)?"  # as in "to_zone" and "DestinationID"
_TO = rf"(to|nach|dest|destination|target){_NOUN}"
_FROM = rf"(from|von|orig|origin|source){_NOUN}"
# Alone, these words may as well name the city.
_TO_THEN_FROM = rf"({_TO}|end|ziel|delivery) ?[\\/] ?({_FROM}|start|pickup)"


def is_frame(data: object) -> TypeGuard[pd.DataFrame]:
    return hasattr(data, "columns") and hasattr(data, "iloc")


def words_of(header: str) -> list[str]:
    """The words and numbers of a header, in lower case.

    >>> words_of("destX_2 (km)")
    ['dest', 'x', '2', 'km']
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFC", header))
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


def canonical(label: object) -> str:
    """The same text for the ways to type one id: 7, 007, 7.0 and #7, or "Old  Mill" and "old mill"."""
    words = unicodedata.normalize("NFKC", str(label)).split()
    text = " ".join(words).removeprefix("#").casefold()
    if re.fullmatch(r"\d{1,25}([.,]\d*)?(e[-+]\d\d)?", text):
        number = Decimal(text.replace(",", "."))
        return format(number.normalize(), "f")
    return text


def comparable(labels: Iterable[object]) -> list[str]:
    """The labels in their canonical form, unless that makes different ones equal."""
    plain = [str(label) for label in labels]
    same = [canonical(label) for label in plain]
    return same if len(set(same)) == len(set(plain)) else plain


def counts_up(labels: Iterable[object]) -> bool:
    """Whether they are 0, 1, 2, … or 1, 2, 3, …, or V1, V2, … as R has them."""
    numbers = [canonical(label).removeprefix("v") for label in labels]
    from_zero = [str(number) for number in range(len(numbers) + 1)]
    return numbers in (from_zero[:-1], from_zero[1:])


def rows_are_destinations(corner: object, above_columns: object = "") -> bool:
    """Whether the corner of a matrix, or the name of a frame's columns, says that its rows are destinations.

    >>> [rows_are_destinations(corner) for corner in ("to", "To \\\\ From", "from/to", "km to")]
    [True, True, False, False]
    """
    if not corner:
        return bool(re.fullmatch(_FROM, str(above_columns), re.IGNORECASE))
    texts = str(corner), f"{corner}/{above_columns}"
    return any(re.fullmatch(f"{_TO}|{_TO_THEN_FROM}", text, re.IGNORECASE) for text in texts)


def vertex_labels(frame: pd.DataFrame) -> list[object]:
    """The index; but a matrix whose rows are only numbered has its labels in the header."""
    is_square = len(frame.columns) == len(frame)
    is_default_header = counts_up(frame.columns) and canonical(frame.columns[0]) != "1"  # as pandas and R number them
    if is_square and counts_up(frame.index) and frame.columns.is_unique and not is_default_header:
        diagonal = {canonical(frame.iat[row, row]) for row in range(len(frame))}
        if len(diagonal) == 1:  # otherwise the columns are those same numbers, in another order
            return list(frame.columns)
    return list(frame.index)


def frame_matrix(frame: pd.DataFrame, form: str | None = None) -> pd.DataFrame:
    """A frame of distances with its columns in the order of its rows, and with the origins as rows.

    ``form`` is the option ``matrix`` of the readers, which overrules the corner.
    """
    rows = comparable(vertex_labels(frame))
    columns = comparable(frame.columns)
    if set(rows) == set(columns) and len(set(rows)) == len(rows) == len(columns):
        place_of = {label: place for place, label in enumerate(columns)}
        frame = frame.iloc[:, [place_of[label] for label in rows]]
    elif _share_a_label_elsewhere(rows, columns) and not (counts_up(rows) or counts_up(columns)):
        odd = next(iter(sorted(set(rows) ^ set(columns))), rows[0])
        raise ValueError(f"the rows and columns of the matrix are in different orders, and differ in the label {odd!r}")

    if form == "to-from" or (form != "from-to" and rows_are_destinations(frame.index.name, frame.columns.name)):
        return frame.T
    directions = [word for word in words_of(str(frame.index.name)) if word in ("from", "to")]
    if form is None and directions == ["to", "from"] and (frame.to_numpy() > frame.to_numpy().T).any():
        advice = "give matrix='from-to' or matrix='to-from' (--matrix) to dtspms.read or dtspms.from_frames"
        raise ValueError(f"the corner of the matrix does not make clear whether its rows are origins: {advice}")
    return frame


def _share_a_label_elsewhere(first: Sequence[str], second: Sequence[str]) -> bool:
    shared = set(first) & set(second)
    return any(ours != theirs and ours in shared for ours, theirs in zip(first, second))


def numbers_disagree(first: Sequence[str], second: Sequence[str]) -> bool:
    """Whether two lists of different labels hold the same numbers in another order, as PU-1, PU-2 and DL-2, DL-1 do."""
    ours = [canonical(re.sub(r"\D", "", label)) for label in first]
    theirs = [canonical(re.sub(r"\D", "", label)) for label in second]
    ours_with_digits = set(ours) - {""}
    are_same_numbers = len(ours_with_digits) >= len(first) - 1 > 1 and ours_with_digits <= set(theirs)
    return are_same_numbers and len(set(first) & set(second)) <= 1 and _share_a_label_elsewhere(ours, theirs)


def has_zero_triangle(matrix: Array) -> bool:
    """Whether exactly one triangle is all 0. Among three vertices that may well be chance."""
    is_positive = matrix != 0
    return len(matrix) > 3 and np.triu(is_positive, 1).any() != np.tril(is_positive, -1).any()


def look_like_degrees(points: Array, remoteness: float = 1) -> bool:
    """Whether they have decimals, fit the range of degrees, and lie so many times farther from (0, 0) than apart."""
    smaller, larger = sorted(abs(points).max(axis=0))
    is_in_range = smaller <= 90 and 1 < larger <= 180
    is_off_centre = np.hypot(*points.T).min() > remoteness * np.ptp(points, axis=0).max()
    return bool(is_in_range and is_off_centre and (points % 1).any())


def is_lost_point(headers: Iterable[object]) -> bool:
    """Whether the headers of coordinates are numbers in text, as when ``read_csv`` met no header."""
    return all(isinstance(name, str) and re.fullmatch(r"\s*-?\d[\d.]*", name) for name in headers)


def require_plain_order(pickup: object, delivery: object) -> None:
    """Refuse frames whose labels speak against pairing by position, or against the first row as the depot."""
    advice = "use dtspms.from_frames, which has key= and depot=, or pass .to_numpy() to take the rows as they stand"
    frames = [data for data in (pickup, delivery) if is_frame(data)]
    labels = [comparable(vertex_labels(frame)) for frame in frames]
    for each in labels:
        named = [row for row, label in enumerate(each) if "depot" in label]
        if len(named) == 1 and named != [0]:
            raise ValueError(f"a frame has the label 'depot' in another row than the first: {advice}")
    if len(frames) < 2 or all(map(counts_up, labels)):
        return
    first, second = labels
    if _share_a_label_elsewhere(first, second) or numbers_disagree(first, second):
        raise ValueError(f"the two frames have their labels in different orders: {advice}")
    are_ids = all(words_of(str(frame.index.name)) in (["id"], ["order"], ["order", "id"]) for frame in frames)
    if are_ids and first[1:] != second[1:]:
        raise ValueError(f"the two frames have different ids: {advice}")


def require_plane(data: object, points: Array, name: str, *, plane: bool) -> None:
    """Refuse ``points`` that may be degrees, or whose frame may have lost its first row to the header."""
    headers = list(data.columns) if is_frame(data) else []
    if headers and is_lost_point(headers):
        advice = "if it is the depot, read the file with header=None, and otherwise pass .to_numpy()"
        raise ValueError(f"the header of {name}, {headers}, looks like a point: {advice}")
    words = [word for header in headers for word in words_of(str(header))]
    says_degrees = any(re.fullmatch(f"{LATITUDE}|{LONGITUDE}", word) for word in words)
    # The caller has asked for a plane, and a few random points must pass. So only a tight cluster counts.
    if not plane and (says_degrees or look_like_degrees(points, remoteness=10)):
        advice = "give plane=True, or else use dtspms.from_frames with degrees=True"
        raise ValueError(f"the points of {name} look like longitude and latitude: {advice}")
