"""Taking the worked answers out. Hints, starters and checkers stay.

An answer is a folded block whose summary begins with "Solution", or what nbgrader would withhold.
"""

import re
import warnings
from html import unescape
from typing import Any
from urllib.parse import unquote

from .markdown import blank_code
from .notebooks import add_tag, has_tag

EMPTIED = "answer-removed"
MAY_FAIL = "raises-exception"  # the tag by which Jupyter's tools let a cell fail
DETAILS = re.compile(r"<(/?)details\b[^>]*>", re.IGNORECASE)
SUMMARY = re.compile(r"(?:(?!<details\b).)*?<summary\b[^>]*>(.*?)</summary", re.IGNORECASE | re.DOTALL)
BEGIN = r"^(?P<indent>[ \t]*)[^\w\n`]*BEGIN (?P<kind>SOLUTION|HIDDEN TESTS)\b"
MARKED = re.compile(BEGIN + r".*?^[^\w\n]*END (?P=kind)\b[^\n]*", re.IGNORECASE | re.MULTILINE | re.DOTALL)
PLACEHOLDERS = {"code": "raise NotImplementedError", "markdown": "*Your answer here.*", "raw": ""}


def remove_answers(notebook: Any, name: str) -> int:
    """Change the notebook, and return how many answers it had.

    From the first answer in code on, every cell of code loses its outputs and may fail, as it may need that answer.
    """
    total, follows_an_answer = 0, False
    for number, cell in enumerate(notebook.cells, 1):
        place = f"{name}, cell {number}"
        cell.source, count = without_answers(cell.source, place, cell.cell_type)
        if not count and cell.metadata.get("nbgrader", {}).get("solution") and not has_tag(cell, EMPTIED):
            cell.source, count = PLACEHOLDERS[cell.cell_type], 1
        if count:
            add_tag(cell, EMPTIED)
            for unused in [image for image in cell.get("attachments", ()) if image not in unquote(cell.source)]:
                del cell.attachments[unused]
        if cell.cell_type == "code" and (count or follows_an_answer):
            cell.outputs, follows_an_answer = [], True
            add_tag(cell, MAY_FAIL)
        total += count + sum(_remove_from_output(output, place) for output in cell.get("outputs", ()))
    notebook.cells = [cell for cell in notebook.cells if cell.source.strip()]
    return total


def clear_failures(executed: Any, name: str) -> None:
    """A cell that cannot run without an answer shows no output."""
    failed = [cell for cell in executed.cells if any("ename" in output for output in cell.get("outputs", ()))]
    for cell in failed:
        cell.outputs = []
    if others := [str(cell.execution_count) for cell in failed if not has_tag(cell, EMPTIED)]:
        warnings.warn(f"{name}: cells that fail without the answers show no output: {', '.join(others)}", stacklevel=1)


def without_answers(text: str, place: str, kind: str = "markdown") -> tuple[str, int]:
    """The text of a cell of that ``kind``, or of a page, and how many answers it had."""

    def placeholder(marked: re.Match[str]) -> str:
        return marked["indent"] + (PLACEHOLDERS[kind] if marked["kind"].upper() == "SOLUTION" else "")

    blocks = folded_answers(text, place, kind)
    for start, end in reversed(blocks):
        text = text[:start] + text[end:]
    text, marked = MARKED.subn(placeholder, text)
    if begun := re.search(BEGIN, text, re.MULTILINE):
        raise ValueError(f"{place}: BEGIN {begun['kind']} has no END {begun['kind']}, so the answer's end is unknown")
    return text, len(blocks) + marked


def folded_answers(text: str, place: str, kind: str = "markdown") -> list[tuple[int, int]]:
    """Where each folded answer starts and ends, with any blocks that are nested in it."""
    blocks, start, depth = [], 0, 0
    for tag in DETAILS.finditer(blank_code(text) if kind == "markdown" else text):
        if depth:
            depth += -1 if tag[1] else 1
            if not depth:
                blocks.append((start, tag.end()))
        elif not tag[1] and _is_called_solution(text[tag.end() :]):
            start, depth = tag.start(), 1
    if depth:
        raise ValueError(f"{place}: a folded Solution has no </details>, so the answer's end is unknown")
    return blocks


def _is_called_solution(block: str) -> bool:
    summary = SUMMARY.match(block)
    words = unescape(re.sub(r"<[^>]*>", "", summary[1])) if summary else ""
    return bool(re.match(r"[\W_]*solution", words, re.IGNORECASE))


def _remove_from_output(output: Any, place: str) -> int:
    """Code can show a folded answer too, which it has from a file or a module."""
    data, total = output.get("data", {}), 0
    for form in {"text/html", "text/markdown"} & data.keys():
        data[form], count = without_answers(data[form], place)
        total = max(total, count)
    if total:
        output.data = {form: data[form] for form in ("text/html", "text/markdown") if form in data}
    return total
