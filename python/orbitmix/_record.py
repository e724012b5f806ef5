"""JSON objects with their keys as attributes."""

import copy
from functools import cache
from typing import Any, cast, get_args, get_origin, get_type_hints


class Record:
    """A part of a result. Its attributes are the keys of the JSON output."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields = fields
        for key, (kind, is_list) in _parts(cast(type, type(self))).items():
            setattr(self, key, _wrapped(fields.get(key, [] if is_list else None), kind))

    def to_dict(self) -> dict[str, Any]:
        """As in the JSON output."""
        return copy.deepcopy(self._fields)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._fields == other._fields

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{key}={getattr(self, key)!r}' for key in self._fields)})"


@cache
def _parts(record: type) -> dict[str, tuple[type[Record] | None, bool]]:
    """For each attribute, the kind of record that it holds, if any, and whether it is a list."""
    return {key: (_record_in(hint), get_origin(hint) is list) for key, hint in get_type_hints(record).items()}


def _record_in(hint: Any) -> type[Record] | None:
    if get_origin(hint) is None:
        return hint if isinstance(hint, type) and issubclass(hint, Record) else None
    return next(filter(None, map(_record_in, get_args(hint))), None)


def _wrapped(value: Any, kind: type[Record] | None) -> Any:
    if isinstance(value, list):
        return [_wrapped(item, kind) for item in value]
    return kind(value) if kind and value is not None else value
