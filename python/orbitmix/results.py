"""What the commands return."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

from . import _native, records
from ._frozen import FrozenOutcome
from ._record import Record
from ._values import Path
from ._waiting import wait_for
from .design import Design
from .errors import InputError
from .problem import Problem

if TYPE_CHECKING:
    import pandas


class Result(Record):
    """The result of a command. Its attributes are the keys of that command's JSON output."""

    format: int
    notes: list[str]

    def __init__(self, outcome: _native.Outcome, problem: Problem) -> None:
        super().__init__(json.loads(outcome.to_json()))
        self._outcome, self._problem, self._given_problem = outcome, problem._native, problem

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (FrozenOutcome(self._outcome), self._given_problem)

    def to_text(self, *, all: bool = False) -> str:
        """The command's tables and then its notes; with `all`, every row and table."""
        return self._outcome.to_text(all) + "".join(f"\nnote: {_printable(note)}" for note in self.notes)

    def to_json(self) -> str:
        """The command's JSON."""
        return self._outcome.to_json()

    def to_csv(self) -> str:
        """The command's CSV."""
        return self._outcome.to_csv()

    def to_pandas(self) -> pandas.DataFrame:
        """The CSV's table, in which text stays text."""
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_pandas needs pandas: run `pip install pandas`, or use to_dict") from error
        table = json.loads(self._outcome.to_json_table())
        frame = pandas.DataFrame(table["data"], columns=table["columns"])
        # A column without a value is one of NaN, as in a CSV file that pandas has read.
        return frame.astype({column: float for column in frame.columns[frame.isna().all()]})

    def to_html(self) -> str:
        """A self-contained page with figures."""
        return wait_for(lambda monitor: self._outcome.to_html(self._problem, monitor))

    def save_html(self, path: Path) -> None:
        """Writes that page. If the write fails, an older file there stays whole."""
        wait_for(lambda monitor: self._outcome.save_html(path, self._problem, monitor))

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        return self._outcome.to_html_fragment()


def _printable(text: str) -> str:
    """A name from a user's file must not act on the terminal."""
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


class Report(Result, records.Judged):
    """A design and how well it serves, from `optimize`, `evaluate`, `simulate` or `plan`."""

    @property
    def design(self) -> Design | None:
        """For the `design` keyword of another command; None if there is none."""
        native = self._outcome.design()
        return Design._around(native) if native else None

    def save(self, path: Path) -> None:
        """Writes the design as TOML, or as JSON if the name ends in .json."""
        self._problem.protect_inputs(path)
        self._required_design().save(path)

    def to_calendar(self) -> str:
        """A typical deployment's outages by day and hour."""
        return wait_for(lambda monitor: self._outcome.to_calendar(self._problem, monitor))

    def _required_design(self) -> Design:
        if (design := self.design) is None:
            raise InputError(f"this report has no design: it is {self.status}", "its notes say why")
        return design


class Visibilities(Result):
    """p for each service and orbit, from `visibility`."""

    visibility: list[records.Visibility]
    candidates: list[records.Candidate]


class Passes(Result):
    """The windows in which each satellite serves each service, from `passes`."""

    count: int
    passes: list[records.Pass]


class Ranking(Result):
    """Orbit classes or vehicles, best first, from `compare`."""

    title: str | None
    objective: str
    by: str
    scope: str
    baseline: str | None
    options: list[records.Ranked]


class SideBySide(Result):
    """Given designs, from `compare`."""

    title: str | None
    designs: list[records.Labelled]


class Sweep(Result):
    """The best design, or p, at each value of a parameter, from `sweep`."""

    title: str | None
    parameter: str
    objective: str | None
    scope: str | None
    points: list[records.SweepPoint]


class Drift(Result):
    """Planes over the years, from `drift`."""

    title: str | None
    trials: int
    seed: int
    planes: list[records.PlaneDrift]
    meetings: list[records.Meeting]
    services: list[records.ServiceDrift]
    repair: records.Repair | None


class Dispersal(Result):
    """Satellites as they spread from their launches, from `disperse`."""

    title: str | None
    given: records.Spreading
    searched: records.Spreading | None


class Exported:
    """A file's content, from `export`. Its `text` is None for the program of a problem that has no design."""

    def __init__(self, native: _native.Exported, problem: Problem | None) -> None:
        self._native, self._problem = native, problem
        self.text = native.text()
        self.notes = native.notes()

    def save(self, path: Path) -> None:
        """Writes the text. If the write fails, an older file there stays whole."""
        if self._problem:
            self._problem._native.protect_inputs(path)
        self._native.save(path)

    def __repr__(self) -> str:
        return self.text or "\n".join(map(_printable, self.notes))
