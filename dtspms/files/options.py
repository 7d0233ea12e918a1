"""What the caller says about the data. Each doubt of a reader is settled by one of these options."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Literal

MatrixForm = Literal["from-to", "to-from", "triangle"]


@dataclass
class Options:
    """The options of ``read``, which describes them."""

    orders: int | None = None
    rounded: bool = False
    key: str | None = None
    depot: Hashable = None
    columns: Sequence[str] | None = None
    degrees: bool = False
    plane: bool = False
    matrix: MatrixForm | None = None
    decimal: str | None = None
    header: bool | None = None
    row_labels: bool | None = None
    comments: bool | None = None

    def __post_init__(self) -> None:
        if isinstance(self.columns, str):
            self.columns = self.columns.split(",")
        self.names = [] if self.columns is None else [str(name).strip() for name in self.columns]
        if len(self.names) not in (0, 2, 3, 4):
            raise ValueError(f"columns needs two names, four for both cities, or three for a list; got {self.names}")
        if self.degrees and self.plane:
            raise ValueError("give degrees or plane, but not both")
        if self.matrix not in (None, "from-to", "to-from", "triangle"):
            raise ValueError(f"matrix must be 'from-to', 'to-from' or 'triangle', got {self.matrix!r}")
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', got {self.decimal!r}")
