"""Problems."""

from __future__ import annotations

import json
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from . import _native
from ._values import Path, is_list, is_of, scalar
from .errors import InputError


class Problem:
    """Places, the service that they need, and the orbits and rockets on offer.

    The keywords are the keys of a problem file, with `import_` for `import`. A DataFrame is read as a CSV file would
    be: as `stations`, as `service`, or in place of a file's name. A key whose value is None is left out.

    >>> Problem(stations={"Oslo": {"lat": 59.9, "lon": 10.8}},
    ...         orbit=[{"name": "polar", "altitude": "1200 km", "inclination": 90}],
    ...         service=[{"stations": ["Oslo"], "availability": "99%"}]).notes
    []
    """

    def __init__(self, **keys: Any) -> None:
        files: dict[str, str] = {}
        plain = _plain(_with_imports(keys), "", files)
        self._native = _native.Problem.from_json(json.dumps(plain), files)

    @classmethod
    def load(cls, path: Path) -> Problem:
        """Reads a problem file, and the files that it names."""
        return cls._around(_native.Problem.load(path))

    @classmethod
    def from_toml(cls, text: str) -> Problem:
        """Reads the text of a problem file. Its paths start from the working directory."""
        return cls._around(_native.Problem.from_toml(text))

    @classmethod
    def _around(cls, native: _native.Problem) -> Problem:
        problem = cls.__new__(cls)
        problem._native = native
        return problem

    @property
    def notes(self) -> list[str]:
        """What you should know about how it was read. Each result repeats them."""
        return self._native.notes()

    def to_toml(self) -> str:
        """Its text as a problem file. The files and DataFrames that it names are not part of that."""
        return self._native.to_toml()

    def __repr__(self) -> str:
        return self.to_toml()


def _is_frame(value: object) -> bool:
    return is_of(value, "pandas", "DataFrame")


def _with_imports(keys: dict[str, Any]) -> dict[str, Any]:
    if "import_" in keys and "import" in keys:
        raise InputError("import is given twice", "leave out `import` or `import_`")
    keys = {"import" if key == "import_" else key: value for key, value in keys.items() if value is not None}
    for key, imported in [("stations", "stations"), ("service", "services")]:
        if _is_frame(keys.get(key)):
            imports = keys.get("import", {})
            if not isinstance(imports, Mapping) or imports.get(imported) is not None:
                raise InputError(f"{key} is a DataFrame, and import_ has {imported} too", "join them in one DataFrame")
            keys["import"] = {**imports, imported: keys.pop(key)}
    return keys


def _plain(value: Any, place: str, files: dict[str, str]) -> Any:
    """The value as JSON has it. A DataFrame becomes the name of one of the `files`."""
    if _is_frame(value):
        if not place.startswith(("import.", "fleet")):
            raise InputError(f"{place}: a DataFrame cannot stand here", 'give frame.to_dict("records")')
        name = f"{place} (DataFrame)"
        files[name] = _as_csv(value)
        return name
    if isinstance(value, Mapping):
        named = {str(key): item for key, item in value.items() if item is not None}
        if len(named) < sum(item is not None for item in value.values()):
            raise InputError(f"{place}: two keys are the same as text", "give each its own name")
        return {key: _plain(item, f"{place}.{key}".lstrip("."), files) for key, item in named.items()}
    if isinstance(value, set | frozenset):
        raise InputError(f"{place}: a set has no order", "give a list")
    if is_list(value):
        return [_plain(item, f"{place}[{index}]", files) for index, item in enumerate(value)]
    return scalar(value, place)


def _as_csv(frame: Any) -> str:
    frame = frame.apply(lambda column: column.map(_as_cell) if column.dtype.kind in "Om" else column)
    # An index of whole numbers without a name only counts rows. Any other holds names, unless a column does.
    is_named = any(name is not None for name in frame.index.names)
    has_names = frame.index.dtype.kind not in "iu" and "name" not in (str(column).lower() for column in frame.columns)
    label = None if is_named else "name"
    repeats_column = is_named and any(name in frame.columns for name in frame.index.names)
    return str(frame.to_csv(index=(is_named or has_names) and not repeats_column, index_label=label))


def _as_cell(value: Any) -> Any:
    if isinstance(value, timedelta):
        return scalar(value, "")
    return "; ".join(map(str, value)) if is_list(value) else value
