"""The one form in which every table is read, whether it comes from a file or from the user."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from ...problem.distances import Array
from ...problem.labelled import is_frame, rows_are_destinations
from ..columns import Column
from ..numbers import decimal_mark, is_filler, parse_number
from ..options import Options
from ..text import RECIPE

if TYPE_CHECKING:
    import pandas as pd


def not_understood(cause: str) -> ValueError:
    return ValueError(f"the layout is not understood: {cause}. For any other layout, {RECIPE}")


@dataclass
class Table:
    """A frame with the row labels, if any, as its first column. Its own index only says where an error is."""

    frame: pd.DataFrame
    usual_decimal: str = "."
    title: Sequence[list[str]] = ()  # the rows above the data, with the header
    is_users_frame: bool = False

    @classmethod
    def of_frame(cls, frame: pd.DataFrame) -> Self:
        if not is_frame(frame):
            raise ValueError(f"from_frames needs DataFrames, got {type(frame).__name__}")
        if frame.index.nlevels > 1 and len(frame) != len(frame.columns):  # the levels of a matrix stay its labels
            frame = frame.reset_index(allow_duplicates=True)
        corner = frame.index.name or ""
        if rows_are_destinations(corner, frame.columns.name) and not rows_are_destinations(corner):
            corner = "to"
        flat = frame.set_axis(list(frame.columns.to_flat_index()), axis=1)
        flat = flat.set_axis(range(1, len(frame) + 1)).rename_axis("row")
        flat.insert(0, corner, np.array(frame.index.to_flat_index(), object), allow_duplicates=True)
        return cls(flat, is_users_frame=True)

    def __len__(self) -> int:
        return len(self.frame)

    @cached_property
    def headers(self) -> list[str]:
        return list(map(str, self.frame.columns))

    def column(self, place: int) -> Column:
        cells = self.frame.iloc[:, place].astype(object)
        return Column(self.headers[place], cells.where(cells.notna(), "").tolist())

    def fault(self, row: int, cause: object) -> ValueError:
        return ValueError(f"{self.frame.index.name} {self.frame.index[row]}: {cause}")

    def numbers(self, places: Sequence[int], options: Options, *, blanks: bool = False) -> Array:
        """These columns as numbers. With ``blanks``, a cell that is empty or holds a filler becomes NaN."""
        cells = self.frame.iloc[:, list(places)].to_numpy(copy=True)
        if cells.dtype != object:
            return cells
        texts = (cell for cell in cells.flat if isinstance(cell, str))
        decimal = options.decimal or decimal_mark(texts)
        for (row, place), cell in np.ndenumerate(cells):
            if blanks and is_filler(cell):
                cells[row, place] = np.nan
            elif isinstance(cell, str):
                try:
                    cells[row, place] = parse_number(cell, decimal, self.usual_decimal)
                except ValueError as error:
                    raise self.fault(row, error) from None
        return cells

    def require_places(self, labels: Column, *, unique: bool) -> None:
        """No label may be that of a summary row, and with ``unique`` no number may be repeated."""
        seen = set()
        for row, label in enumerate(map(str, labels.values)):
            if unique and label.isdecimal() and label in seen:
                raise self.fault(row, f"the id {label} is repeated")
            if re.fullmatch(r"(grand )?(totals?|all|sum|mean|average):?", label, re.I):
                raise self.fault(row, f"{label!r} looks like a summary, not a place: remove this row")
            seen.add(label)
