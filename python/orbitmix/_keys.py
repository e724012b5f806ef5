"""A problem's keywords as JSON has them, with its DataFrames as files."""

import json
import os
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from ._values import is_list, is_of, scalar
from .errors import InputError

Files = dict[str, str]


def plain_keys(keys: dict[str, Any]) -> tuple[Any, Files]:
    if "import_" in keys and "import" in keys:
        raise InputError("import is given twice", "leave out `import` or `import_`")
    keys = {"import" if key == "import_" else key: value for key, value in keys.items() if value is not None}
    for key, imported in [("stations", "stations"), ("service", "services")]:
        value, imports = keys.get(key), keys.get("import", {})
        if isinstance(value, str | os.PathLike) or _is_map(value) or (_is_frame(value) and not _is_nested(value)):
            if not isinstance(imports, Mapping) or imports.get(imported) is not None:
                raise InputError(f"{key} is a table of rows, and import_ has {imported} too", "join the two")
            keys["import"] = {**imports, imported: keys.pop(key)}
    files: Files = {}
    return _plain(keys, "", files), files


def _plain(value: Any, place: str, files: Files) -> Any:
    if _is_map(value):
        name = f"{place} ({type(value).__name__})"
        files[name] = _as_geojson(value, place)
        return {"file": name} if place.endswith(".region") else name
    if _is_frame(value) and (place.startswith("import.") or place.endswith(".file")):
        name = f"{place} (DataFrame)"
        files[name] = _as_csv(value, place)
        return name
    if _is_frame(value):
        value = _as_tables(value, place)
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


def _is_frame(value: object) -> bool:
    return is_of(value, "pandas", "DataFrame")


def _is_map(value: object) -> bool:
    """Whether it is a GeoDataFrame, a shape of shapely, or anything else that can be written as GeoJSON."""
    return hasattr(type(value), "__geo_interface__")


def _as_geojson(value: Any, place: str) -> str:
    if getattr(value, "crs", None) is not None:
        value = value.to_crs(4326)
    if _is_frame(value) and value.index.dtype.kind not in "iu":
        value = value.reset_index(names=value.index.name or "label")
    try:
        return json.dumps(value.__geo_interface__, default=str, allow_nan=False)
    except (ValueError, AttributeError) as error:
        raise InputError(f"{place}: this cannot be written as GeoJSON: {error}", "mend its geometry") from error


def _is_nested(frame: Any) -> bool:
    cells = frame.loc[:, frame.dtypes.map(lambda kind: kind.kind == "O").to_numpy(bool)].to_numpy().flat
    return any(isinstance(cell, Mapping) or is_list(cell) for cell in cells)


def _flat(frame: Any, place: str, unnamed_index: str) -> Any:
    """With its index among its columns, unless that only counts rows, and whole numbers whole despite any gaps."""
    if frame.columns.nlevels > 1 or (frame.index.nlevels > 1 and None in frame.index.names):
        raise InputError(f"{place}: this DataFrame has a MultiIndex", "flatten it, such as with reset_index")
    if not frame.columns.is_unique:
        raise InputError(f"{place}: this DataFrame has two columns of one name", "drop or rename one")
    if frame.index.names == [None] and frame.index.dtype.kind == "O":
        frame = frame.rename_axis(unnamed_index)
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return (frame.reset_index(levels) if levels else frame).convert_dtypes()


def _as_tables(frame: Any, place: str) -> Any:
    """Its columns are keys, and an empty cell is a key left out."""
    frame = _flat(frame, place, "name")
    rows = zip(frame.to_dict("records"), frame.notna().to_dict("records"), strict=True)
    tables = [{key: cell for key, cell in row.items() if is_filled[key]} for row, is_filled in rows]
    if place != "stations":
        return tables
    named = {table.pop("name", None): table for table in tables}
    if None in named or len(named) < len(tables):
        raise InputError("stations: each row needs a name of its own", "give them in a column called name")
    return named


def _as_csv(frame: Any, place: str) -> str:
    if _is_nested(frame):
        raise InputError(f"{place}: a file cannot hold lists or dicts", "give the DataFrame as stations or service")
    # The reader takes a column of labels as the names only where no column has a usual title for them.
    frame = _flat(frame, place, "label")
    frame = frame.apply(
        lambda column: column.map(_as_cell, na_action="ignore") if column.dtype.kind in "Om" else column
    )
    return str(frame.to_csv(index=False))


def _as_cell(value: object) -> object:
    return scalar(value, "") if isinstance(value, timedelta) else value
