"""A symmetric city from one triangle of its matrix."""

import numpy as np

from ...problem.limits import require_orders
from ..cities import City
from ..text import TITLE_ROWS, LineError
from .cells import FILLERS, Row, is_numeric, is_zero, number_reader, require_labels
from .columns import is_numbering
from .matrices import has_labels, matrix_city


def triangle(rows: list[Row], separator: str) -> City | None:
    """The symmetric city, if the rows hold 1, 2, 3, … numbers, or …, 3, 2, 1, with or without the diagonal."""
    for top in range(min(TITLE_ROWS, len(rows) - 2)):
        header, body = rows[top - 1] if top else None, rows[top:]
        first = [row.cells[0] for row in body]
        are_names = not any(map(is_numeric, first))
        in_header = header is not None and len(set(first)) > 1 and len(set(first) - set(header.cells)) <= 1
        # ``skip`` is 1 if the first column holds labels. Numbers there may be labels or distances, so both are tried.
        may_be_labels = are_names or in_header or is_numbering(first)
        for skip in [skip for skip, is_possible in ((1, may_be_labels), (0, not are_names)) if is_possible]:
            if city := _triangle(header, body, skip, separator, sure_of_labels=are_names or in_header):
                return city
        # Only a title or a header may stand above the triangle, and a header's numbers are ids.
        numbers = list(filter(is_numeric, body[0].cells))
        if len(numbers) > 1 and not (is_numbering(numbers) or has_labels(body[0], body[1:])):
            break
        if header and sum(map(is_numeric, header.cells)) > 1:
            break
    return None


def _filled_runs(body: list[Row], skip: int) -> list[list[str]] | None:
    """In each row the stretch of cells that are not blank, if those stretches make a triangle."""
    runs: list[list[str]] = []
    for row in body:
        filled = [i for i, cell in enumerate(row.cells[skip:], skip) if cell.lower() not in FILLERS]
        runs.append(row.cells[filled[0] : filled[-1] + 1] if filled else [])
        if len(runs) > 1 and abs(len(runs[-1]) - len(runs[-2])) != 1:
            return None
    lengths = sorted(map(len, runs))
    is_triangle = lengths[0] <= 1 and lengths == list(range(lengths[0], lengths[0] + len(runs)))
    return runs if is_triangle and all(is_numeric(run[0]) or is_numeric(run[-1]) for run in runs if run) else None


def _triangle(header: Row | None, body: list[Row], skip: int, separator: str, *, sure_of_labels: bool) -> City | None:
    if (runs := _filled_runs(body, skip)) is None:
        return None
    lower = len(runs[0]) < len(runs[-1])
    rising = runs if lower else runs[::-1]
    has_diagonal = all(is_zero(run[-1 if lower else 0]) for run in runs if run)
    if has_diagonal and not rising[0]:  # the row with no number is a title
        return None
    size = len(rising[-1]) + (not has_diagonal)
    require_orders(size - 1)
    if skip and not sure_of_labels and not has_diagonal:
        raise LineError(body[0].line, "ambiguous: does this triangle begin with ids? Write 0 on the diagonal")
    labels = _triangle_labels(header, body, skip, size, separator, lower=lower)
    read = number_reader(((row.line, cell) for row, run in zip(body, runs) for cell in run), separator)
    matrix = np.zeros((size, size), dtype=object)
    for i, (row, run) in enumerate(zip(body, runs), size - len(body) if lower else 0):
        for j, cell in enumerate(run, 0 if lower else size - len(run)):
            matrix[i, j] = matrix[j, i] = read(row.line, cell, distance=True)
    return matrix_city(matrix, labels, "a triangle")


def _triangle_labels(
    header: Row | None, body: list[Row], skip: int, size: int, separator: str, *, lower: bool
) -> list[str] | None:
    """A triangle without its diagonal may lack one row and one column, and has that label in the header alone."""
    above = [cell for cell in header.cells if cell] if header else []
    if not skip or not any(row.cells[0] for row in body):
        if len(above) > size and separator != " ":  # between spaces, these may be the words of a title
            raise LineError(body[-1].line, f"the header names {len(above)} places, the rows {size}: is it truncated?")
        return above if len(above) == size else None
    labels = require_labels(body, 0, unique=True)
    if not set(above) & set(labels):
        above = []
    if header and header.cells[0] and header.cells[0] not in labels and len(above) >= size:
        del above[0]  # the corner
    if len(labels) < size:
        labels = [*(above[:1] or [""]), *labels] if lower else [*labels, *(above[-1:] or [""])]
    if len(above) > size:
        raise LineError(body[-1].line, f"the header names {len(above)} places, the rows {size}: is it truncated?")
    if [name for name in above if name in labels] != [name for name in labels if name in above]:
        raise LineError(body[0].line, "a triangle needs its rows in the order of its columns")
    return labels
