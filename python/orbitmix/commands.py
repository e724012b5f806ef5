"""A function for each command, with a keyword for each flag. `orbitmix COMMAND --help` says what those mean."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, SupportsIndex, TypeAlias, overload

from . import _native
from ._call import SEARCH, Call, GivenDesign, as_design
from ._values import Path, Quantity, listed, text
from ._waiting import Watcher
from .design import Design, Mix
from .errors import InputError
from .problem import Problem
from .results import Dispersal, Drift, Exported, Passes, Ranking, Report, SideBySide, Sweep, Visibilities

Mixes: TypeAlias = Mix | Iterable[Mix]
Designs: TypeAlias = GivenDesign | Iterable[GivenDesign] | Mapping[str, GivenDesign]
Objective: TypeAlias = Literal["satellites", "cost", "launches"]


def optimize(
    problem: Problem | Path,
    *,
    objective: Objective | None = None,
    budget: Quantity | None = None,
    time_limit: Quantity | None = None,
    gap: Quantity | None = None,
    start: GivenDesign | None = None,
    simulate: bool = True,
    no_simulate: bool = False,
    duration: Quantity | None = None,
    trials: SupportsIndex | None = None,
    seed: SupportsIndex | None = None,
    explain: bool = False,
    save: Path | None = None,
    html: Path | None = None,
    progress: Watcher | None = None,
) -> Report:
    """Finds the cheapest design, and checks it by simulation. With a `budget`, finds the best worst margin.

    The keywords are the flags of `orbitmix optimize --help`, so `no_simulate=True` is `simulate=False`.
    """
    return Call(locals()).run(Report, _native.optimize)


def plan(
    problem: Problem | Path,
    *,
    objective: Objective | None = None,
    budget: Quantity | None = None,
    time_limit: Quantity | None = None,
    gap: Quantity | None = None,
    start: GivenDesign | None = None,
    simulate: bool = True,
    no_simulate: bool = False,
    duration: Quantity | None = None,
    trials: SupportsIndex | None = None,
    seed: SupportsIndex | None = None,
    save: Path | None = None,
    html: Path | None = None,
    progress: Watcher | None = None,
) -> Report:
    """Schedules the launches that build the system and keep it alive."""
    return Call(locals()).run(Report, _native.plan)


def evaluate(
    problem: Problem | Path,
    *,
    mix: Mix | None = None,
    design: GivenDesign | None = None,
    time_limit: Quantity | None = None,
    save: Path | None = None,
    html: Path | None = None,
    progress: Watcher | None = None,
) -> Report:
    """Predicts the service of a `mix`, of a `design`, or of the problem's `count` keys."""
    call = Call(locals())
    return call.run(Report, _native.judge, call.design())


def simulate(
    problem: Problem | Path,
    *,
    mix: Mix | None = None,
    design: GivenDesign | None = None,
    duration: Quantity | None = None,
    trials: SupportsIndex | None = None,
    seed: SupportsIndex | None = None,
    time_limit: Quantity | None = None,
    save: Path | None = None,
    html: Path | None = None,
    progress: Watcher | None = None,
) -> Report:
    """Simulates a given design or a real fleet, beside the prediction."""
    call = Call({**locals(), "simulate": True})
    return call.run(Report, _native.judge, call.design())


def visibility(
    problem: Problem | Path,
    *,
    time_limit: Quantity | None = None,
    progress: Watcher | None = None,
) -> Visibilities:
    """Gives p and the time between passes, for each service and orbit."""
    return Call(locals()).run(Visibilities, _native.visibility)


def passes(
    problem: Problem | Path,
    *,
    mix: Mix | None = None,
    design: GivenDesign | None = None,
    duration: Quantity | None = None,
    seed: SupportsIndex | None = None,
    time_limit: Quantity | None = None,
    progress: Watcher | None = None,
) -> Passes:
    """Lists the windows in which each satellite serves each service."""
    call = Call(locals())
    return call.run(Passes, _native.passes, call.design())


@overload
def compare(problem: Problem | Path, *, mix: Mixes, **keywords: Any) -> SideBySide: ...
@overload
def compare(problem: Problem | Path, *, design: Designs, **keywords: Any) -> SideBySide: ...
@overload
def compare(problem: Problem | Path, **keywords: Any) -> Ranking: ...
def compare(  # type: ignore[misc]
    problem: Problem | Path,
    *,
    mix: Mixes | None = None,
    design: Designs | None = None,
    by: Literal["orbit", "vehicle"] | None = None,
    objective: Objective | None = None,
    budget: Quantity | None = None,
    time_limit: Quantity | None = None,
    gap: Quantity | None = None,
    simulate: bool = True,
    no_simulate: bool = False,
    duration: Quantity | None = None,
    trials: SupportsIndex | None = None,
    seed: SupportsIndex | None = None,
    html: Path | None = None,
    progress: Watcher | None = None,
) -> Ranking | SideBySide:
    """Ranks the orbit classes or the vehicles; or sets mixes and designs side by side. A dict names its designs."""
    call = Call(locals())
    if mix is None and design is None:
        if by not in (None, "orbit", "vehicle"):
            raise InputError(f"by: cannot rank by {by!r}", 'give "orbit" or "vehicle"')
        return call.run(Ranking, _native.compare_vehicles if by == "vehicle" else _native.compare_orbits)
    call.refuse_unused([*SEARCH, "by"], "on designs that are given")
    mixes: list[Any] = [mix] if hasattr(mix, "items") else listed(mix)
    designs = [(_name_of_mix(each), Design(each)._native) for each in mixes]
    named = design.items() if isinstance(design, Mapping) else map(_with_name, enumerate(listed(design), 1))
    designs += [(str(name), as_design(each)._native) for name, each in named]
    return call.run(SideBySide, _native.compare_designs, designs)


def _name_of_mix(mix: Mix) -> str:
    return mix if isinstance(mix, str) else ",".join(f"{orbit}={count}" for orbit, count in mix.items())


def _with_name(numbered: tuple[int, GivenDesign]) -> tuple[str, GivenDesign]:
    number, design = numbered
    return f"design {number}" if isinstance(design, Design | Report) else str(design), design


def sweep(
    problem: Problem | Path,
    *,
    vary: str,
    values: Iterable[Quantity] | None = None,
    from_: Quantity | None = None,
    to: Quantity | None = None,
    step: Quantity | None = None,
    only: str | Iterable[str] | None = None,
    visibility: bool = False,
    objective: Objective | None = None,
    budget: Quantity | None = None,
    time_limit: Quantity | None = None,
    gap: Quantity | None = None,
    html: Path | None = None,
    progress: Watcher | None = None,
) -> Sweep:
    """Varies one parameter over `values`, or `from_` one `to` another, and gives the best design or p at each."""
    call = Call(locals())
    ends = call.texts(["from_", "to", "step"])
    if len(ends) != (3 if values is None else 0):
        raise InputError("a sweep takes either values or a range", "give `values`, or all of `from_`, `to` and `step`")
    call.refuse_unused(SEARCH if visibility else [], "on p")
    texts = values.split(",") if isinstance(values, str) else [text(each, "values") for each in listed(values)]
    steps = (ends["from_"], ends["to"], ends["step"]) if ends else None
    return call.run(
        Sweep, _native.sweep, _native.Variation(vary, texts, steps, [str(name) for name in listed(only)], visibility)
    )


def drift(
    problem: Problem | Path,
    *,
    mix: Mix | None = None,
    design: GivenDesign | None = None,
    at: Quantity | None = None,
    add: SupportsIndex | None = None,
    inclination: Quantity | None = None,
    trials: SupportsIndex | None = None,
    seed: SupportsIndex | None = None,
    time_limit: Quantity | None = None,
    progress: Watcher | None = None,
) -> Drift:
    """Follows planes as they drift over the years, and finds the plane that repairs them."""
    call = Call({**locals(), "simulate": True})
    return call.run(Drift, _native.drift, call.design(), call.texts(["at", "add", "inclination"]))


def disperse(
    problem: Problem | Path,
    *,
    search: bool = False,
    max_speed: Quantity | None = None,
    max_interval: Quantity | None = None,
    spread_within: Quantity | None = None,
    seed: SupportsIndex | None = None,
    time_limit: Quantity | None = None,
    progress: Watcher | None = None,
) -> Dispersal:
    """Follows satellites as they spread from one launch and, with `search`, looks for better speeds and dates."""
    call = Call({**locals(), "simulate": True})
    limits = call.texts(["max_speed", "max_interval", "spread_within"])
    call.refuse_unused([] if search else limits, "without search")
    return call.run(Dispersal, _native.disperse, limits if search else None)


def export(
    problem: Problem | Path | None = None,
    *,
    to: str,
    output: Path | None = None,
    plan: bool = False,
    mix: Mix | None = None,
    design: GivenDesign | None = None,
    duration: Quantity | None = None,
    seed: SupportsIndex | None = None,
    objective: Objective | None = None,
    budget: Quantity | None = None,
    time_limit: Quantity | None = None,
    gap: Quantity | None = None,
    progress: Watcher | None = None,
) -> Exported:
    """Gives element sets, CZML, coverage, outages, the MIP or the schema, and writes it to any `output`."""
    if problem is None:
        if to != "schema" or any((plan, mix, design, duration, seed, objective, budget, gap)):
            raise InputError("this export needs a problem", "give one before `to`")
        exported = Exported(_native.schema(), None)
    else:
        call = Call(locals())
        call.refuse_unused([] if to in ("lp", "mps") else SEARCH, "except on lp and mps")
        named = call.named_design()
        native = call.wait_for(lambda options: _native.export(call.problem._native, to, named, plan, options))
        exported = Exported(native, call.problem)
    if output is not None:
        exported.save(output)
    return exported


def init(
    file: Path | None = None,
    *,
    force: bool = False,
) -> str:
    """Gives a commented starter problem, and writes it to `file` if that is given. Only `force` replaces a file."""
    if file is not None:
        with open(file, "w" if force else "x", encoding="utf-8") as written:
            written.write(_native.STARTER_PROBLEM)
    return _native.STARTER_PROBLEM
