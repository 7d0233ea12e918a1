"""YAML, read as it was typed. The standard reads 2:8 as 128 and 010 as 8, and keeps the last of two equal keys."""

import re
from typing import Any

import yaml


class _AsTyped(yaml.SafeLoader):
    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        require_distinct([key.value for key, _ in node.value])
        for key, value in node.value:
            if key.tag == "tag:yaml.org,2002:bool":  # a name such as off or no
                key.tag = "tag:yaml.org,2002:str"
            if node.flow_style and value.value == "" and not value.style:
                advice = "put a space after each colon, brackets round a list, and a point into a decimal"
                raise ValueError(f"{key.value!r} has no value: {advice}")
        return super().construct_mapping(node, deep)

    def number(self, node: Any) -> Any:
        if ":" in node.value:
            return node.value
        if re.fullmatch(r"[-+]?\d[\d_]*", node.value):
            return int(node.value.replace("_", ""))
        return yaml.SafeLoader.yaml_constructors[node.tag](self, node)


_AsTyped.add_implicit_resolver("tag:yaml.org,2002:int", re.compile(r"[-+]?\d+$"), list("-+0"))  # 08 too
for _kind in "int", "float":
    _AsTyped.add_constructor(f"tag:yaml.org,2002:{_kind}", _AsTyped.number)


def load(text: str | bytes) -> Any:
    """Text that is no YAML raises a YAMLError, and text that may mean something else a ValueError."""
    return yaml.load(text, _AsTyped)


def require_distinct(keys: list[Any]) -> None:
    if repeated := [key for key in keys if keys.count(key) > 1]:
        raise ValueError(f"{repeated[0]!r} is given twice: for several values, write a list such as [1, 2]")
