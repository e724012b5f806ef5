"""Our errors against skyfield, stand-alone HiGHS and the paper."""

import json
import tempfile
from collections.abc import Iterator, Sequence
from itertools import repeat
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from skyfield.api import EarthSatellite, load, wgs84

from harness import ROOT, Place, run, services, stations, table

SITES = [(47.0, 9.0), (-33.9, 151.2), (78.2, 15.4)]
DAYS = 3
ORBITS = {
    "550 km, sun-synchronous": "altitude = '550 km'\ninclination = 'sso'",
    "20,200 km, 55°": "altitude = '20200 km'\ninclination = 55",
    "Molniya": "perigee = '1000 km'\napogee = '39400 km'\ninclination = 63.4\narg_of_perigee = 270",
}
# With no difference between TT and UT1 beyond the leap seconds, skyfield turns the Earth by UTC, as we do.
SCALE = load.timescale(delta_t=69.184)


def skyfield_edges_s(satellite: Any, place: Place) -> list[float]:
    """Rises and sets from skyfield's own elevations, on a 5 s grid and then by halving."""

    def is_up(seconds: Any) -> Any:
        return (satellite - wgs84.latlon(*place)).at(SCALE.utc(2030, 1, 1, 0, 0, seconds)).altaz()[0].degrees >= 10

    grid_s = np.arange(0, DAYS * 86400 + 1, 5.0)
    up = np.concatenate([is_up(part) for part in np.array_split(grid_s, 10)])
    changes = np.flatnonzero(up[1:] != up[:-1])
    early_s, width_s = grid_s[changes], 5.0
    while len(changes) and width_s > 1e-4:
        width_s /= 2
        early_s += width_s * (is_up(early_s + width_s) == up[changes])
    return [float(each) for each in early_s]


def errors_s(passes: Sequence[Any], expected: dict[tuple[str, str], list[float]]) -> tuple[int, list[float]]:
    """How many more edges we have, and how far each of skyfield's is from the nearest of ours."""
    extra, errors = 0, []
    for key, theirs in expected.items():
        own = [
            each[end] for each in passes if (each["satellite"], each["service"]) == key for end in ("start_s", "end_s")
        ]
        ours = np.array([edge for edge in own if 0 < edge < DAYS * 86400])
        extra += len(ours) - len(theirs)
        errors += [float(np.abs(ours - edge).min()) for edge in theirs]
    return extra, errors


def against_skyfield() -> Iterator[list[str]]:
    head = stations(SITES) + services([[0], [1], [2]], repeat(0.1)) + f"[simulation]\nduration = '{DAYS} d'\n"
    for name, orbit in ORBITS.items():
        designed = f"{head}[[orbit]]\nname = 'o'\n{orbit}\ncount = 2\n"
        text = run(designed, "export --to tle").text
        lines = text.splitlines()
        fleet = [EarthSatellite(lines[k + 1], lines[k + 2], lines[k], SCALE) for k in range(0, len(lines), 3)]
        for satellite, fields in zip(fleet, json.loads(run(designed, "export --to omm").text), strict=True):
            noon = SCALE.utc(2030, 1, 2, 12)
            assert (EarthSatellite.from_omm(SCALE, fields).at(noon) - satellite.at(noon)).distance().km < 0.5
        expected = {
            (each.name, f"s{k}"): skyfield_edges_s(each, site) for each in fleet for k, site in enumerate(SITES)
        }
        flown = run(f"{head}[[fleet]]\nfile = 'sets'\n", "passes --format json", {"sets": text})
        extra, errors = errors_s(flown.json()["passes"], expected)
        _, design_errors = errors_s(run(designed, "passes --format json").json()["passes"], expected)
        yield [name, str(len(errors)), str(abs(extra)), f"{max(errors):.3f} s", f"{np.median(design_errors):.1f} s"]


def against_highs() -> Iterator[list[str]]:
    for name in ["worldwide", "arctic", "atlas-agena", "worldwide-phased", "broadband"]:
        problem = (ROOT / f"problems/{name}.toml").read_text()
        optima = [run(problem, "optimize --no-simulate --format json").json()["cost"]]
        for kind in ["lp", "mps"]:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, f"program.{kind}")
                path.write_text(run(problem, f"export --to {kind}").text)
                solver = highspy.Highs()
                solver.setOptionValue("output_flag", False)
                solver.readModel(str(path))
                solver.run()
                optima.append(solver.getInfo().objective_function_value)
        yield [name, *(f"{value:g}" for value in optima)]


def against_the_paper() -> Iterator[list[str]]:
    def report(name: str, line: str, old: str = "", new: str = "") -> Any:
        return run((ROOT / f"problems/{name}.toml").read_text().replace(old, new), f"{line} --format json").json()

    def availability(name: str, line: str, service: int, keys: str = "") -> str:
        found = report(name, f"evaluate {line}", "[[service]]\n", f"[[service]]\n{keys}\n")
        return f"{found['services'][service]['predicted']['availability']:.4f}"

    curve = report("maine-london", "sweep --vary elevation --values 7.5,0 --visibility")["points"]
    yield ["p of Maine–London at 7.5° and 0°", "0.23, 0.28", ", ".join(f"{x['visibility'][0]['p']:.4f}" for x in curve)]
    frontier = report("maine-london", "sweep --vary availability --values 0.9,0.99,0.999")["points"]
    yield ["Satellites for 0.9, 0.99, 0.999", "9, 18, 27", ", ".join(str(each["satellites"]) for each in frontier)]
    paths = [availability("maine-london", "--mix polar=27", 0, f"paths = {count}") for count in (2, 3)]
    yield ["Second and third path of 27", "0.991, 0.964", ", ".join(paths)]
    equal = report("maine-london", "optimize --no-simulate", '"99.9%"', '0.999\npaths = 3\npath_sharing = "equal"')
    yield ["Three equal paths at 0.999", "39", str(equal["satellites"])]
    yield ["Miami–Rio from 27 polar", "0.80", availability("two-links", "--mix polar=27", 1)]
    yield ["Maine–London from the 24", "0.984", availability("system-24", "", 0)]
    relays = report("system-24", "simulate --trials 2000")["services"][0]["simulated"]["relays"]
    yield ["Outages that two relays save", "86%", f"{sum(relay['outages_saved'] for relay in relays):.0%}"]
    drift = report("bunched", "drift --trials 1")
    yield ["Node drift at 28°, a year", "about 100°", f"{-drift['planes'][4]['node_deg_per_year']:.0f}°"]
    yield ["Years until the polar planes meet", "about 6", f"{drift['meetings'][0]['after_years']:.1f}"]


def main() -> None:
    table(["Orbit", "Edges", "Missed or extra", "Worst error", "Design against its export"], against_skyfield())
    table(["Problem", "orbitmix", "LP file", "MPS file"], against_highs())
    table(["Figure", "Paper", "orbitmix"], against_the_paper())


if __name__ == "__main__":
    main()
