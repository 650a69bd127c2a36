"""YAML that may come from someone else: plain data, bounded, and with YAML 1.2's numbers and booleans."""

import re
from pathlib import Path
from typing import Any, ClassVar

import yaml

from conf import InputError, limits
from conf.errors import shown
from pipeline.inputs.sheets.text import decode, read_bytes


class _Loader(yaml.SafeLoader):
    """`010` is ten, `no` and `1:30` are text, and `1e3` is a number."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]


for _tag, _pattern in (
    ("null", r"~|null|Null|NULL|"),
    ("bool", r"true|True|TRUE|false|False|FALSE"),
    ("int", r"[-+]?[0-9][0-9_]{0,30}"),
    ("float", r"[-+]?(\.[0-9]+|[0-9]+\.?[0-9]*)([eE][-+]?[0-9]+)?"),
    ("merge", r"<<"),
):
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"(?:{_pattern})$"), None)
_Loader.add_constructor("tag:yaml.org,2002:int", lambda loader, node: int(node.value.replace("_", "")))


def read_yaml(path: Path) -> dict[str, Any]:
    text = decode(read_bytes(path, limits.YAML_BYTES), path).replace("\xa0", " ")
    text = re.sub(r"(?m)(?<=\S)[ \t]+$|^[ \t]+$", "", text)
    text = re.sub(r"(?<=\S)[ ]*\t+", " ", text)
    try:
        _check_events(text, path)
        _check_keys(yaml.compose(text, _Loader), path)
        data = yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: {error.problem}. Write key: value, and indent with spaces.") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not YAML: {str(error).splitlines()[0]}.") from None
    if not isinstance(data, dict | None):
        raise InputError(f"{path} must hold lines of key: value, not {shown(data)}.")
    return data or {}


def _check_events(text: str, path: Path) -> None:
    """Bound the depth and the size with aliases written out, before anything is built."""
    anchors: dict[str | None, tuple[int, int]] = {}
    opened: list[list[Any]] = []  # anchor, nodes before it, depth below it
    nodes = 0
    events: Any = yaml.parse(text, _Loader)
    for event in events:
        where, height = f"{path}, line {event.start_mark.line + 1}", 0
        if getattr(event, "tag", None):
            raise InputError(f"{where}: the tag {event.tag} is not allowed. Configs hold plain data.")
        if isinstance(event, yaml.CollectionStartEvent):
            anchors.pop(event.anchor, None)
            opened.append([event.anchor, nodes, 0])
            nodes += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before, below = opened.pop()
            anchors[anchor] = (nodes - before, height := below + 1)
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise InputError(f"{where}: the alias *{event.anchor} must come after the whole of its anchor.")
            nodes, height = nodes + anchors[event.anchor][0], anchors[event.anchor][1]
        elif isinstance(event, yaml.ScalarEvent):
            if "${" in event.value:
                raise InputError(f"{where}: interpolation (${{...}}) is not allowed. Write the value itself.")
            anchors[event.anchor], nodes = (1, 0), nodes + 1
        if opened:
            opened[-1][2] = max(opened[-1][2], height)
        if len(opened) + height > limits.YAML_DEPTH:
            raise InputError(f"{where} is nested past the limit of {limits.YAML_DEPTH} levels.")
        if nodes > limits.YAML_NODES:
            raise InputError(f"{where}: past the limit of {limits.YAML_NODES:,} values, with aliases written out.")


def _check_keys(node: Any, path: Path) -> None:
    if isinstance(node, yaml.SequenceNode):
        for entry in node.value:
            _check_keys(entry, path)
    elif isinstance(node, yaml.MappingNode):
        seen = set()
        for key, value in node.value:
            where = f"{path}, line {key.start_mark.line + 1}"
            if not isinstance(key, yaml.ScalarNode) or key.tag.endswith("null"):
                raise InputError(f"{where}: a key must be a name.")
            if key.value in seen:
                raise InputError(f"{where}: {key.value} is set twice. Keep one.")
            seen.add(key.value)
            _check_keys(value, path)
