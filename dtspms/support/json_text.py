"""JSON that people can read, and that version control can compare."""

import json
from typing import Any


def to_json(value: Any, indent: str = "") -> str:
    """JSON with a line for each key and each row. A Fraction becomes a string such as "3/2"."""
    inner = indent + " "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{json.dumps(key)}: {to_json(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and isinstance(value[0], list) and len(value[0]) > 2:
        return "[\n" + ",\n".join(inner + to_json(row, inner) for row in value) + f"\n{indent}]"
    return json.dumps(value, default=lambda number: int(number) if number == int(number) else str(number))
