"""Reading and writing JSON, and checking its objects."""

import json
import math
from collections import Counter
from collections.abc import Collection
from typing import Any

from netopt.errors import InputError, LimitError, did_you_mean
from netopt.io.cells.numbers import looks_like_number, parse_number
from netopt.model.checks import MAX_LINKS, Label, shown

_DEEPEST_LABEL = 50


def parse_json(text: str) -> Any:
    # A result lists its links, and then its problem's.
    links_left = MAX_LINKS * (2 if "netopt-result/" in text[:1000] else 1)

    def checked_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal links_left
        found = dict(pairs)
        if len(found) < len(pairs):
            ((twice, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f"the key {shown(twice)} stands twice in one object")
        links_left -= "source" in found
        if links_left < 0:
            raise LimitError(f"there are more links than the limit of {MAX_LINKS:,}")
        return found

    try:
        return json.loads(text, object_pairs_hook=checked_object)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        at_end = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the JSON is cut short" if at_end else f"this is not valid JSON ({error.msg})"
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause}") from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or holds too long a number") from None


def to_json(document: dict[str, Any]) -> str:
    """Strict JSON, with a line for each key, and for each object in a list."""

    def line(value: object) -> str:
        return json.dumps(value, allow_nan=False)

    def block(value: Any, indent: str) -> str:
        inner = indent + "  "
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(inner + line(item) for item in value) + f"\n{indent}]"
        if isinstance(value, dict) and (not indent or "format" in value):
            items = (f"{inner}{line(key)}: {block(item, inner)}" for key, item in value.items())
            return "{\n" + ",\n".join(items) + f"\n{indent}}}"
        return line(value)

    return block(document, "") + "\n"


def fields(value: object, required: Collection[str], optional: Collection[str]) -> dict[str, Any]:
    """An object's keys, in any letter case. A null counts as absent; an unknown key is an error."""
    if not isinstance(value, dict):
        raise InputError(f"an object is needed here, not {shown(value)}")
    found = {}
    for key, item in value.items():
        name = key.strip().casefold()
        if name not in required and name not in optional:
            known = [*required, *optional]
            hint = did_you_mean(key, known) or f"; the keys are {', '.join(known)}"
            raise InputError(f"unknown key {shown(key)}{hint}")
        if name in found:
            raise InputError(f"the key {name!r} stands twice in one object")
        if item is not None:
            found[name] = item
    for name in required:
        if name not in found:
            raise InputError(f"the key {name!r} is missing")
    return found


def items(value: object, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{what} must be a list, not {shown(value)}")
    return value


def numeric(value: Any, what: str) -> Any:
    """Reads a number that was written as text, such as "99.9%". Anything else passes unchanged."""
    if isinstance(value, str) and looks_like_number(value.strip()):
        return parse_number(value.strip(), None if "," in value else ".", what)
    return value


def label_to_json(label: Label) -> object:
    if isinstance(label, tuple):
        return [label_to_json(part) for part in label]
    is_plain = isinstance(label, str | int) or (isinstance(label, float) and math.isfinite(label))
    return label if is_plain else str(label)


def label_from_json(value: Any, depth: int = 0) -> Label:
    if isinstance(value, dict) or depth > _DEEPEST_LABEL:
        raise InputError(f"{shown(value)} cannot name a node")
    if isinstance(value, list):
        return tuple(label_from_json(part, depth + 1) for part in value)
    label: Label = value
    return label
