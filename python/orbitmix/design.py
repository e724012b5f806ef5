"""Designs."""

from __future__ import annotations

import pathlib
import tempfile
from collections.abc import Mapping
from typing import Any, SupportsIndex, TypeAlias

from . import _native
from ._values import Path, text

Mix: TypeAlias = str | Mapping[str, SupportsIndex]
"""Satellites in each orbit: {"polar": 12, "inclined": 6}, or "polar=12,inclined=6"."""


class Design:
    """A constellation, by the names of a problem's orbits and vehicles: a mix, a saved file, or a report's `design`."""

    def __init__(self, mix: Mix) -> None:
        if isinstance(mix, str):
            self._native = _native.Design.parse_mix(mix)
        elif hasattr(mix, "items"):
            self._native = _native.Design.from_mix([(str(orbit), text(count, "mix")) for orbit, count in mix.items()])
        else:
            raise TypeError(f'a mix is such as {{"polar": 12}}, not a {type(mix).__name__}')

    @classmethod
    def load(cls, path: Path) -> Design:
        """Reads a saved design."""
        return cls._around(_native.Design.load(path))

    @classmethod
    def _around(cls, native: _native.Design) -> Design:
        design = cls.__new__(cls)
        design._native = native
        return design

    @property
    def satellites(self) -> int:
        """How many it has."""
        return self._native.satellites()

    def save(self, path: Path) -> None:
        """Writes it as TOML, or as JSON if the name ends in .json."""
        self._native.save(path)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Design) and self._native == other._native

    def __reduce__(self) -> tuple[Any, ...]:
        with tempfile.TemporaryDirectory() as folder:
            self.save(path := pathlib.Path(folder, "design.toml"))
            return _from_saved, (path.read_bytes(),)

    def __deepcopy__(self, _: object) -> Design:
        return self

    def __repr__(self) -> str:
        return f"<orbitmix.Design of {self.satellites} satellites>"


def _from_saved(content: bytes) -> Design:
    with tempfile.TemporaryDirectory() as folder:
        (path := pathlib.Path(folder, "design.toml")).write_bytes(content)
        return Design.load(path)
