"""The keywords that several commands share."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

from . import _native
from ._values import Path, listed, text
from ._waiting import wait_for
from .design import Design
from .errors import InputError
from .problem import Problem
from .results import Report, Result

R = TypeVar("R", bound=Result)
T = TypeVar("T")

GivenDesign: TypeAlias = Design | Report | Path
"""A design, the report that has one, or a saved file."""

SEARCH = ("objective", "budget", "gap")
SIMULATION = ("duration", "trials", "seed")


def as_design(given: GivenDesign) -> Design:
    if isinstance(given, Report):
        return given._required_design()
    if isinstance(given, Mapping):
        raise InputError("design: this is a mix", "give it as mix")
    return given if isinstance(given, Design) else Design.load(given)


class Call:
    """One call of a command, made from its `locals()`. A keyword that the command lacks counts as not given."""

    def __init__(self, keywords: dict[str, Any]) -> None:
        self.given = {keyword: value for keyword, value in keywords.items() if value is not None}
        problem = keywords["problem"]
        if isinstance(problem, Mapping):
            problem = Problem(**problem)
        self.problem = problem if isinstance(problem, Problem) else Problem.load(problem)
        self.simulate = bool(self.given.get("simulate")) and not self.given.get("no_simulate")
        self.refuse_unused([] if self.simulate else ["trials"], "without a simulation")
        if not callable(self.given.get("progress", print)):
            raise InputError("progress: this is not a function", "give one such as print")
        self._protect_files()

    def _protect_files(self) -> None:
        for keyword in self.given.keys() & {"save", "html", "output"}:
            self.problem._native.protect_inputs(self.given[keyword])
        designs = [*listed(self.given.get("design")), self.given.get("save"), self.given.get("start")]
        paths = {os.path.realpath(each) for each in designs if isinstance(each, str | os.PathLike)}
        for keyword in self.given.keys() & {"html", "output"}:
            if os.path.realpath(self.given[keyword]) in paths:
                raise InputError(f"{keyword} is also the design's file", "write to another file")

    def texts(self, keywords: Iterable[str]) -> dict[str, str]:
        return {keyword: text(self.given[keyword], keyword) for keyword in keywords if keyword in self.given}

    def refuse_unused(self, keywords: Iterable[str], why: str) -> None:
        for keyword in keywords:
            if keyword in self.given:
                raise InputError(f"{keyword} has no effect {why}", "leave it out")

    def named_design(self) -> _native.Design | None:
        if "mix" in self.given:
            self.refuse_unused(["design"], "beside mix")
            return Design(self.given["mix"])._native
        return as_design(self.given["design"])._native if "design" in self.given else None

    def design(self) -> _native.Design:
        return self.named_design() or _native.Design.from_counts(self.problem._native)

    def wait_for(self, job: Callable[[_native.Options], T], variation: _native.Variation | None = None) -> T:
        texts, explain = self.texts([*SEARCH, *SIMULATION, "time_limit"]), bool(self.given.get("explain"))
        start = as_design(self.given["start"])._native if "start" in self.given else None
        return wait_for(
            lambda monitor: job(_native.Options(texts, self.simulate, explain, monitor, variation, start)),
            self.given.get("progress"),
        )

    def run(self, kind: type[R], job: Callable[..., _native.Outcome], *arguments: object) -> R:
        """Runs a native job on the problem, the arguments and the options, and writes the files asked for."""
        variation = next((each for each in arguments if isinstance(each, _native.Variation)), None)
        result = self.wait_for(
            lambda options: kind(job(self.problem._native, *arguments, options), self.problem), variation
        )
        try:
            if "save" in self.given and isinstance(result, Report) and result.design:
                result.save(self.given["save"])
            if "html" in self.given:
                result.save_html(self.given["html"])
        except OSError as error:
            # A search is not lost to a slip in a file's name.
            vars(error)["result"] = result
            raise
        return result
