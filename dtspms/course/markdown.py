"""Markdown as text: what is code in it, what is to stay literal, and its images."""

import base64
import mimetypes
import os
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import unquote

FENCE = r"^[ \t>]*(?P<fence>`{3,}|~{3,})[^`\n]*\n.*?^[ \t>]*(?P=fence)"
CODE_SPAN = r"(?P<ticks>`+)[^`\n]+(?P=ticks)"
CODE = re.compile(f"{FENCE}|{CODE_SPAN}", re.MULTILINE | re.DOTALL)
# With no space just inside its dollar signs, so that two prices in a row are no formula.
INLINE_FORMULA = r"(?<!\\)\$(?![\s$])[^$\n]*[^\s$\\|]\|?\$"
IMAGES = (
    r"!\[(?:[^\[\]]|\[[^\]]*\])*\]\(\s*(?P<address><[^>\n]+>|(?:[^\s()]|\([^\s()]*\))+)",
    r"""<img\b[^>]*?\ssrc\s*=\s*(["'])(?P<address>.+?)\1""",
    r"^\[[^\]]+\]:[ \t]*(?P<address>\S+\.(?:png|jpe?g|gif|svg|webp))\b",  # for ![text][label]
)
UNQUOTED_IMAGE = r"""<img\b[^>]*?\ssrc=(?P<address>[^\s"'>]+)"""
REMOTE = r"""(?:<(?!img\b)\w+\b[^>]*?\s(?:src|data)\s*=|url\(|@import)\s*["']?((?:https?:)?//[^\s"')>]+)"""
SVG = re.compile(r"!\[([^\]]*)\]\(\s*(data:image/svg[^\s)]+)[^)]*\)")


def blank_code(text: str) -> str:
    """The text with spaces for its code, which may show markup without meaning it."""
    return CODE.sub(lambda code: " " * len(code[0]), text)


def replace_in_prose(pattern: str, replacement: Callable[[str], str], text: str, group: int | str = 0) -> str:
    """Replace a group of each match that lies outside the code."""
    matches = re.finditer(pattern, blank_code(text), re.IGNORECASE | re.MULTILINE)
    for start, end in reversed([match.span(group) for match in matches]):
        text = text[:start] + replacement(text[start:end]) + text[end:]
    return text


def protect_formulas(text: str) -> str:
    """Jupyter takes the formulas out before it looks for tables and lists, and Sphinx's parser afterwards.

    So in a formula, a bar must not end a table's cell, and a line that begins with + must not start a list.
    """

    def without_bars(row: str) -> str:
        return re.sub(INLINE_FORMULA, lambda formula: re.sub(r"(?<!\\)\|", r"\\vert{}", formula[0]), row)

    text = replace_in_prose(r"^\|.*\$.*", without_bars, text)
    return replace_in_prose(r"\$\$[^$]+\$\$", lambda formula: re.sub(r"\n(?= *[-+*=])", " ", formula), text)


def embed_images(text: str, source: str, folders: Sequence[Path], attachments: Mapping[str, Any]) -> str:
    """Put each image into the text itself: one that was pasted, or a file from the first folder that has it."""

    def embedded(address: str) -> str:
        name = unquote(address.strip("<>"))
        if name.startswith("data:"):
            return address
        if pasted := attachments.get(name.removeprefix("attachment:")):
            kind, data = next(iter(pasted.items()))
            if data.lstrip().startswith("<"):  # SVG may be stored as text
                data = base64.b64encode(data.encode()).decode()
            return f"data:{kind};base64,{''.join(data.split())}"
        if re.match(r"(https?:)?//", name):
            warnings.warn(f"{source}: the image {name} shows only with a network", stacklevel=1)
            return address
        kind = mimetypes.guess_type(name)[0] or ""
        for file in (Path(os.path.normpath(folder / name)) for folder in folders):  # a folder may not exist
            if kind.startswith("image/") and file.is_file():
                return f"data:{kind};base64,{base64.b64encode(file.read_bytes()).decode()}"
        warnings.warn(f"{source}: there is no image {name} beside it", stacklevel=1)
        return "data:image/png;base64,"

    for address in re.findall(REMOTE, blank_code(text), re.IGNORECASE):  # a film or a frame, say
        warnings.warn(f"{source}: {address} shows only with a network", stacklevel=1)
    text = replace_in_prose(UNQUOTED_IMAGE, '"{}"'.format, text, "address")
    for pattern in IMAGES:
        text = replace_in_prose(pattern, embedded, text, "address")
    # The parser of Markdown takes an embedded SVG only as HTML.
    return SVG.sub(lambda image: f'<span><img alt="{escape(image[1])}" src="{image[2]}"></span>', text)


def as_markdown(text: str) -> str:
    """One line that Markdown shows as it is. Renderers disagree on escapes in formulas, so those are elements."""
    line = escape(" ".join(text.split()), quote=False)
    entities = {mark: f"<span>&#{ord(mark)};</span>" for mark in "$\\"}
    return re.sub(r"[\\$`*_\[\]#~|]", lambda mark: entities.get(mark[0], "\\" + mark[0]), line)
