"""Python's values, as a problem file or a flag would have them."""

import datetime
import math
import os
import sys
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, SupportsFloat, TypeAlias

from .errors import InputError

Path: TypeAlias = str | os.PathLike[str]
Quantity: TypeAlias = str | SupportsFloat | datetime.timedelta
"""A number, or text with its unit such as "550 km", "3 d" or "99.9%"."""

_LARGEST_INTEGER = 2**63 - 1
_SPELLINGS = {"a": "yr", "Gbyte": "GB", "Tbyte": "TB", "Mbyte": "MB", "dB(W)": "dBW"}


def is_of(value: object, module: str, *kinds: str) -> bool:
    """Whether a value is of a package that may not be installed. If it is, that package has been imported."""
    imported = sys.modules.get(module)
    return imported is not None and isinstance(value, tuple(getattr(imported, kind) for kind in kinds))


def has_unit(value: object) -> bool:
    """Whether it is a quantity of pint or astropy, or is like one. A pandas Timedelta has a unit too."""
    is_time = isinstance(value, datetime.timedelta | datetime.date)
    return (hasattr(value, "unit") or hasattr(value, "units")) and not is_time and not hasattr(value, "iloc")


def _with_unit(value: Any, place: str) -> str:
    if is_of(value, "pint", "Quantity"):
        number, unit = value.magnitude, format(value.units, "~C").replace("**", "")
    elif is_of(value, "astropy.units", "Quantity"):
        number, unit = value.value, str(value.unit).replace(" ", "")
    else:
        # Its number alone would be taken in the wrong unit.
        raise InputError(f"{place}: {value} has a unit of another package", 'write it as text, such as "550 km"')
    if unit == "rad":
        return f"{math.degrees(number)} deg"
    return f"{scalar(number, place)} {_SPELLINGS.get(unit, unit)}".strip()


def is_list(value: object) -> bool:
    if has_unit(value) and hasattr(value, "magnitude"):
        value = value.magnitude
    is_lone_array = getattr(value, "ndim", None) == 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping) and not is_lone_array


def listed(value: Any) -> list[Any]:
    """None, one value or several, as a list."""
    return [] if value is None else list(value) if is_list(value) else [value]


def scalar(value: Any, place: str) -> str | int | float:
    if is_of(value, "astropy.time", "Time"):
        return f"{value.utc.isot}Z"
    if is_of(value, "astropy.time", "TimeDelta"):
        return f"{value.sec} s"
    if has_unit(value):
        return _with_unit(value, place)
    if isinstance(value, str):
        return str.__str__(value)
    if is_of(value, "numpy", "timedelta64") and "[" not in value.dtype.name:
        raise InputError(f"{place}: this timedelta64 has no unit", 'give one, as in timedelta64(30, "m")')
    if is_of(value, "numpy", "generic", "ndarray") and not getattr(value, "mask", False):
        value = _from_numpy(value[()])
    match value:
        case bool():
            return value
        case str():
            return value
        case Integral():
            return int(value) if abs(int(value)) <= _LARGEST_INTEGER else str(value)
        case Real() if math.isfinite(value):
            return float(value)
        case Real():
            raise InputError(f"{place}: {value} is not a number", "give a number, or None to leave a key out")
        case Decimal():
            return str(value)
        case datetime.timedelta():
            return f"{value.total_seconds()} s"
        case datetime.date() | datetime.time() if value == value:
            return value.isoformat()
        case os.PathLike():
            return os.fsdecode(value)
    raise InputError(
        f"{place}: cannot use a value of type {type(value).__name__}",
        "give a number, text or a date, or None to leave a key out",
    )


def _from_numpy(value: Any) -> object:
    match value.dtype.kind:
        case "f":
            # The digits that were typed: a float32 of 0.999 is not to become 0.9990000129.
            return float(str(value))
        case "m" | "M":
            return value.astype(f"{value.dtype.kind}8[us]").item()
    return value.item()


def text(value: object, keyword: str) -> str:
    plain = scalar(value, keyword)
    return str(int(plain) if isinstance(plain, float) and plain.is_integer() else plain)
