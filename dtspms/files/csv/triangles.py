"""The rows of a triangle are ragged, and may lack a row and a column. This puts their cells in their places."""

from ..columns import is_numbering
from ..numbers import is_filler, is_numeric, is_zero
from ..options import Options
from ..text import TITLE_ROWS, LineError
from .rows import HEADER_OR_NOT, Row


def squared_triangle(rows: list[Row], separator: str, options: Options) -> tuple[list[str], list[Row]] | None:
    """A header and a square with blanks, if the rows hold 1, 2, 3, … numbers, or …, 3, 2, 1."""
    if len(rows) > TITLE_ROWS + max(len(row.cells) for row in rows):
        return None
    for top in range(min(TITLE_ROWS, len(rows) - 2)):
        above = rows[top - 1].cells if top else []
        body = rows[top:]
        first = [row.cells[0] for row in body]
        is_in_header = len(set(first)) > 1 and len(set(first) - set(above)) <= 1
        are_labels = is_in_header or not any(map(is_numeric, first))
        # Numbers in the first column may be labels or distances, so both are tried.
        tries = [True, False] if are_labels or _may_be_ids(first) else [False]
        for has_labels in tries if options.row_labels is None else [options.row_labels]:
            runs = _filled_runs(body, int(has_labels))
            if runs is None:
                continue
            if has_labels and not (are_labels or options.row_labels or _has_diagonal(runs)):
                advice = "Give row_labels=True (--row-labels) or row_labels=False (--no-row-labels)"
                raise LineError(body[0].line, f"ambiguous: does this triangle begin with ids? {advice}")
            if not _has_diagonal(runs) and _may_be_ids(runs[0]) and not has_labels and len(above) < len(runs[0]):
                if options.header is None:
                    raise LineError(body[0].line, f"ambiguous: is this row a header or distances? {HEADER_OR_NOT}")
                if options.header:
                    continue
            labels = first if has_labels and any(first) else []
            # Between spaces, the words of a title could pass for names.
            is_title = separator == " " and not labels and len(above) > len(body) + 1
            return _square([] if is_title else above, body, runs, labels)
        # Only a title or a header may stand above the triangle, and a header's numbers are ids.
        numbers = list(filter(is_numeric, body[0].cells))
        if len(numbers) > 1 and not (_may_be_ids(numbers) or set(numbers) <= set(first[1:])):
            break
    return None


def _may_be_ids(cells: list[str]) -> bool:
    """Whether they are a numbering, or whole numbers that rise."""
    are_whole = len(cells) > 2 and all(map(str.isdecimal, cells))
    return are_whole and (is_numbering(cells) or cells == sorted(set(cells), key=int))


def _filled_runs(body: list[Row], label_columns: int) -> list[list[str]] | None:
    """In each row the stretch of cells that are not blank, if those stretches make a triangle."""
    runs: list[list[str]] = []
    for row in body:
        cells = row.cells[label_columns:]
        filled = [place for place, cell in enumerate(cells) if not is_filler(cell)]
        run = cells[filled[0] : filled[-1] + 1] if filled else []
        if (runs and abs(len(run) - len(runs[-1])) != 1) or (run and not any(map(is_numeric, run))):
            return None
        runs.append(run)
    lengths = sorted(map(len, runs))
    if lengths[0] > 1 or len(set(lengths)) < len(runs):
        return None
    return None if _has_diagonal(runs) and not lengths[0] else runs  # the row with no number is then a title


def _has_diagonal(runs: list[list[str]]) -> bool:
    end = -1 if len(runs[0]) < len(runs[-1]) else 0
    return all(is_zero(run[end]) for run in runs if run)


def _square(above: list[str], body: list[Row], runs: list[list[str]], labels: list[str]) -> tuple[list[str], list[Row]]:
    is_lower = len(runs[0]) < len(runs[-1])
    size = max(map(len, runs)) + (not _has_diagonal(runs))
    names = [cell for cell in above if cell]
    if labels and not set(names) & set(labels):
        names = []
    if labels and len(names) >= size and above[0] and above[0] not in labels:
        del names[0]  # the corner
    if len(names) > size:
        raise LineError(body[-1].line, f"the header names {len(names)} places, the rows {size}: is it truncated?")
    if [name for name in names if name in labels] != [name for name in labels if name in names]:
        raise LineError(body[0].line, "a triangle needs its rows in the order of its columns")

    if len(body) < size:  # the row that would hold no number is missing, and only the header has its label
        place = 0 if is_lower else len(body)
        body.insert(place, body[0])
        runs.insert(place, [])
        if labels:
            labels.insert(place, (names or [""])[0 if is_lower else -1])
    labels = labels or (names if len(names) == size else [""] * size)
    square = []
    for row, label, run in zip(body, labels, runs):
        blanks = [""] * (size - len(run))
        square.append(Row(row.line, [label, *run, *blanks] if is_lower else [label, *blanks, *run]))
    return ["", *labels], square
