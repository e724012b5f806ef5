"""Problems."""

from __future__ import annotations

import json
import os
from typing import Any

from . import _native
from ._keys import plain_keys
from ._values import Path


class Problem:
    """Places, the service that they need, and the orbits and rockets on offer.

    The keywords are the keys of a problem file, with `import_` for `import`. A DataFrame may stand for
    `stations`, for a list of tables such as `service`, or for a file. A key whose value is None is left out.

    >>> Problem(stations={"Oslo": {"lat": 59.9, "lon": 10.8}},
    ...         orbit=[{"name": "polar", "altitude": "1200 km", "inclination": 90}],
    ...         service=[{"stations": ["Oslo"], "availability": "99%"}]).notes
    []
    """

    def __init__(self, *mistaken: object, **keys: Any) -> None:
        if mistaken:
            raise TypeError("Problem takes keywords: write Problem(**keys), or Problem.load(path) for a file")
        plain, files = plain_keys(keys)
        self._read("from_json", json.dumps(plain), files)

    def _read(self, reader: str, *arguments: Any) -> None:
        self._native: _native.Problem = getattr(_native.Problem, reader)(*arguments)
        self._origin = (reader, *arguments)

    @classmethod
    def _of(cls, reader: str, *arguments: Any) -> Problem:
        problem = cls.__new__(cls)
        problem._read(reader, *arguments)
        return problem

    @classmethod
    def load(cls, path: Path) -> Problem:
        """Reads a problem file, and the files that it names."""
        problem = cls._of("load", path)
        problem._origin = ("load", os.path.abspath(path))
        return problem

    @classmethod
    def from_toml(cls, text: str) -> Problem:
        """Reads the text of a problem file. Its paths start from the working directory."""
        return cls._of("from_toml", text)

    @property
    def notes(self) -> list[str]:
        """What you should know about how it was read. Each result repeats them."""
        return self._native.notes()

    def to_toml(self) -> str:
        """Its text as a problem file. The files and DataFrames that it names are not part of that."""
        return self._native.to_toml()

    def __reduce__(self) -> tuple[Any, ...]:
        """It is read again when it is unpickled, with the files that it names."""
        return Problem._of, self._origin

    def __deepcopy__(self, _: object) -> Problem:
        return self

    def __repr__(self) -> str:
        return self.to_toml()
