"""Taking the worked answers out. Hints, starters and checkers stay.

An answer is a folded block whose summary begins with "Solution", a cell with the tag ``solution``, or what nbgrader
would withhold. What only looks like one is refused.
"""

import re
import warnings
from html import unescape
from typing import Any
from urllib.parse import unquote

from .markdown import CODE_SPAN, blank_code
from .notebooks import add_tag, has_tag

EMPTIED = "answer-removed"
MAY_FAIL = "raises-exception"  # the tag by which Jupyter's tools let a cell fail
DETAILS = re.compile(r"<(/?)details\b[^>]*>", re.IGNORECASE)
CLOSED_IN_COMMENT = re.compile(r"<!--\s*</details>\s*-->", re.IGNORECASE)
SUMMARY = re.compile(r"(?:(?!<details\b).)*?<summary\b[^>]*>(.*?)(?:</?summary|$)", re.IGNORECASE | re.DOTALL)
# For nbgrader a marker is these words in capitals, anywhere in a line. We also take other cases, after symbols alone.
MARKER = re.compile(r"(BEGIN|END) (SOLUTION|HIDDEN TESTS|MARK SCHEME)")
MARKER_IN_ANY_CASE = re.compile(rf"(?:[^\w`]*|[^`]*##\s*){MARKER.pattern}\b", re.IGNORECASE)
_MARKED = r"\b(?:BEGIN|START)[ _-]+(?:SOLUTION|ANSWER|HIDDEN[ _-]+TEST|MARK[ _-]+SCHEME)S?\b"
LIKE_A_MARKER = re.compile(rf"{_MARKED}|(?i:{_MARKED})(?=[^\w\n]*$)", re.MULTILINE)
# The word as a label, as in "Solution 2", "Model answer:" or "SOLUTION START", but not in "Solution methods".
_AFTER_A_LABEL = r"[:*_<#]|\r?$|(?:to|of|for) +(?:ex|q|prob)|start\b|begin\b|no prompt"
_LABEL = rf"(?:(?:model|sample|my) +)?(?:solution|answer)s?[ \d.]*(?:{_AFTER_A_LABEL})"
LABEL_IN_CODE = re.compile(rf"(?:^|\s)#+(?:@title)?[^\w\n]*{_LABEL}", re.IGNORECASE | re.MULTILINE)
_LINE_OR_EMPHASIS = r"^[^\w\n|-]*|\{\w+\} *|\*|\b_+|<(?:b|i|em|strong|h\d)\b[^>]*> *"
LABEL_IN_PROSE = re.compile(rf"(?:{_LINE_OR_EMPHASIS})(?=[A-Z])(?i:{_LABEL})", re.MULTILINE)
PLACEHOLDERS = {"code": "raise NotImplementedError", "markdown": "*Your answer here.*", "raw": ""}
TAG_OF_AN_ANSWER = re.compile(r"solution|answer(?!-removed)", re.IGNORECASE)
HOW_TO_MARK = "mark it as an answer, as docs/teaching.md#homework says, or if it is none, reword it"


def remove_answers(notebook: Any, name: str) -> int:
    """Change the notebook, and return how many answers it had.

    From the first answer in code on, every cell of code loses its outputs and may fail, as it may need that answer.
    """
    total, follows_an_answer = 0, False
    for number, cell in enumerate(notebook.cells, 1):
        place = f"{name}, cell {number}"
        has_region = "SOLUTION" in _without_regions(cell.source, cell.cell_type)[1]
        is_marked = _has_the_tag_solution(cell, place) or cell.metadata.get("nbgrader", {}).get("solution")
        if is_marked and not has_region and not has_tag(cell, EMPTIED):
            cell.source, count = PLACEHOLDERS[cell.cell_type], 1
        else:
            cell.source, count = without_answers(cell.source, place, cell.cell_type)
        if count:
            add_tag(cell, EMPTIED)
            for unused in [image for image in cell.get("attachments", ()) if image not in unquote(cell.source)]:
                del cell.attachments[unused]
        if cell.cell_type == "code" and (count or follows_an_answer):
            cell.outputs, follows_an_answer = [], True
            add_tag(cell, MAY_FAIL)
        total += count + sum(_remove_from_output(output, place) for output in cell.get("outputs", ()))
    notebook.cells = [cell for cell in notebook.cells if cell.source.strip() or cell.get("outputs")]
    return total


def _has_the_tag_solution(cell: Any, place: str) -> bool:
    marks = [*cell.metadata.get("tags", ()), *cell.metadata.keys() & {"solution2"}]  # that of the extension Exercise2
    tags = [mark for mark in marks if TAG_OF_AN_ANSWER.search(mark)]
    if any(tag.lower() == "solution" for tag in tags):
        return True
    if tags:
        raise ValueError(f'{place}: the tag "{tags[0]}" may mark an answer: call it "solution", or take it off')
    return False


def clear_failures(executed: Any, name: str) -> None:
    """A cell that cannot run without an answer shows no output."""
    failed = [cell for cell in executed.cells if any("ename" in output for output in cell.get("outputs", ()))]
    for cell in failed:
        cell.outputs = []
        if not has_tag(cell, EMPTIED):
            start = cell.source.strip().splitlines()[0][:60]
            warnings.warn(f"{name}: without the answers a cell fails, and shows no output: {start}", stacklevel=1)


def without_answers(text: str, place: str, kind: str = "markdown") -> tuple[str, int]:
    """The text of a cell of that ``kind``, or of a page, and how many answers it had."""
    blocks = folded_answers(text, place, kind)
    for start, end in reversed(blocks):
        text = text[:start] + text[end:]
    text, regions = _without_regions(text, kind)
    if marker := MARKER.search(re.sub(CODE_SPAN, "", text)):
        raise ValueError(f"{place}: {marker[0]} has no partner, so the answer's start or end is unknown")
    without_quotes_in_sentences = re.sub(rf"(?<=\w ){CODE_SPAN}", "", text)
    if marker := LIKE_A_MARKER.search(without_quotes_in_sentences):
        raise ValueError(f'{place}: "{marker[0]}" is not one of a pair of markers: {HOW_TO_MARK}')
    label = LABEL_IN_CODE.search(text) or (kind != "code" and LABEL_IN_PROSE.search(blank_code(text)))
    if label:
        raise ValueError(f'{place}: "{label[0].strip()}" may begin an answer: {HOW_TO_MARK}')
    return text, len(blocks) + len(regions)


def _without_regions(text: str, kind: str) -> tuple[str, list[str]]:
    """The text less the lines from each BEGIN to its END, and the names of those regions. A lone marker stays."""
    kept: list[str] = []
    starts: dict[str, int] = {}  # of the regions that are open, in ``kept``
    removed = []
    for line in text.split("\n"):
        marker = MARKER.search(line) or MARKER_IN_ANY_CASE.match(line)
        word, region = map(str.upper, marker.groups()) if marker else ("", "")
        kept.append(line)
        if word == "BEGIN":
            starts[region] = len(kept) - 1
        elif word == "END" and region in starts:
            start = starts[region]
            indent = kept[start].removesuffix(kept[start].lstrip())
            kept[start:] = [indent + (PLACEHOLDERS[kind] if region == "SOLUTION" else "")]
            starts = {other: place for other, place in starts.items() if place < start}
            removed.append(region)
    return "\n".join(kept), removed


def folded_answers(text: str, place: str, kind: str = "markdown") -> list[tuple[int, int]]:
    """Where each folded answer starts and ends, with any blocks that are nested in it."""
    blocks, start, depth = [], 0, 0
    markup = blank_code(text) if kind == "markdown" else text
    for tag in DETAILS.finditer(CLOSED_IN_COMMENT.sub(lambda comment: " " * len(comment[0]), markup)):
        if depth:
            depth += -1 if tag[1] else 1
            if not depth:
                blocks.append((start, tag.end()))
        elif not tag[1]:
            summary = _summary(text[tag.end() :])
            if re.match(r"[\W\d_]*solution", summary, re.IGNORECASE):
                start, depth = tag.start(), 1
            elif re.search("solution|answer", summary, re.IGNORECASE) and not re.match(r"Hint[ \d]*:", summary):
                raise ValueError(f'{place}: the block "{summary}" does not begin with Solution: {HOW_TO_MARK}')
    if depth:
        raise ValueError(f"{place}: a folded Solution has no </details>, so the answer's end is unknown")
    return blocks


def _summary(block: str) -> str:
    summary = SUMMARY.match(block)
    return unescape(re.sub(r"<[^>]*>", "", summary[1])).strip() if summary else ""


def _remove_from_output(output: Any, place: str) -> int:
    """Code can show a folded answer too, which it has from a file or a module."""
    data, total = output.get("data", {}), 0
    for form in {"text/html", "text/markdown"} & data.keys():
        data[form], count = without_answers(data[form], place)
        total = max(total, count)
    if total:
        output.data = {form: data[form] for form in ("text/html", "text/markdown") if form in data}
    return total
