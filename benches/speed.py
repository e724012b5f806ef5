"""CPU time beside the fastest peers found. Peers are timed without their imports, orbitmix as a whole process."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import time
from collections.abc import Iterator, Sequence
from itertools import repeat

import numpy as np
from astroz.api import Satrec, SatrecArray
from scipy.optimize import LinearConstraint, milp
from skyfield.api import EarthSatellite, load, wgs84

from harness import Floats, Place, directions, median_run, random_links, random_places, run, services, stations, table

START_JULIAN_DAY = 2462502.5  # 2030-01-01, where a simulation starts by default
START_SIDEREAL_DEG = 280.46061837 + 360.98564736629 * (START_JULIAN_DAY - 2451545)
GRID_S = 60
MASK_DEG = 10


def sampled_availability(
    sets: Sequence[Sequence[str]], places: Sequence[Place], ends: Sequence[Sequence[int]], days: int
) -> list[float]:
    """astroz's vectorised SGP4 on a one-minute grid. It counts samples and finds no edges, which only flatters it."""
    day = np.arange(days * 86400 // GRID_S) * (GRID_S / 86400)
    fleet = SatrecArray([Satrec.twoline2rv(*lines) for lines in sets])
    inertial = fleet.sgp4(np.full(len(day), START_JULIAN_DAY), day, velocities=False)[1]
    angle = np.radians(START_SIDEREAL_DEG + 360.98564736629 * day)
    cos, sin = np.cos(angle), np.sin(angle)
    up = directions(places)
    ground = np.array([wgs84.latlon(*place).itrs_xyz.km for place in places])
    served = np.zeros((len(ends), len(day)), dtype=bool)
    for path in inertial:
        fixed = np.array([path[:, 0] * cos + path[:, 1] * sin, path[:, 1] * cos - path[:, 0] * sin, path[:, 2]])
        height = up @ fixed - np.sum(up * ground, axis=1, keepdims=True)
        range_squared = np.sum(fixed**2, axis=0) + np.sum(ground**2, axis=1, keepdims=True) - 2 * ground @ fixed
        visible = height >= np.sin(np.radians(MASK_DEG)) * np.sqrt(range_squared)
        for row, sites in zip(served, ends, strict=True):
            row |= visible[list(sites)].all(axis=0)
    return [float(row.mean()) for row in served]


def skyfield_rate(lines: Sequence[str], place: Place) -> float:
    """Satellite-site-days a CPU-second of skyfield's own pass finder."""
    scale, days = load.timescale(), 60
    begun = time.process_time()
    window = scale.utc(2030, 1, 1), scale.utc(2030, 1, 1 + days)
    EarthSatellite(*lines).find_events(wgs84.latlon(*place), *window, altitude_degrees=MASK_DEG)
    return days / (time.process_time() - begun)


def simulations(
    name: str, orbit: str, count: int, places: Sequence[Place], ends: Sequence[Sequence[int]], days: int
) -> Iterator[list[str]]:
    head = stations(places) + services(ends, repeat(0.01)) + f"[simulation]\nduration = '{days} d'\ntrials = 1\n"
    designed = f"{head}[[orbit]]\nname = 'o'\n{orbit}\ncount = {count}\n"
    text = run(designed, "export --to tle").text
    sets = [text.splitlines()[k + 1 : k + 3] for k in range(0, 3 * count, 3)]
    begun = time.process_time()
    theirs = sampled_availability(sets, places, ends, days)
    peer_s = time.process_time() - begun
    skyfield_s = count * len(places) * days / skyfield_rate(sets[0], places[0])
    for kind, problem in [("designed", designed), ("SGP4", f"{head}[[fleet]]\nfile = 'sets'\n")]:
        ours = median_run(problem, "simulate --format json", {"sets": text})
        shares = [service["simulated"]["availability"] for service in ours.json()["services"]]
        difference = np.abs(np.subtract(shares, theirs)).max()
        ratios = [f"{peer_s / ours.cpu_s:.1f}×", f"{skyfield_s / ours.cpu_s:.0f}×"]
        yield [f"{name}, {kind}", f"{ours.cpu_s:.3f} s", f"{peer_s:.2f} s", *ratios, f"{difference:.0e}"]


def scripted_optimum(places: Sequence[Place], links: Sequence[Sequence[int]], wanted: Floats) -> int:
    """What a user would write: p by the midpoint rule in NumPy, then SciPy's MILP."""
    (lat, lon), (a, b) = np.radians(places).T[:, :, None], np.transpose(links)
    apart = np.arccos(np.cos(lon[a] - lon[b]))
    along = np.sin(np.linspace(-np.pi / 2, np.pi / 2, 801)[1::2])
    gains = []
    for radius_km in 6371 + np.arange(2000, 15001, 1000):
        cap = np.arccos(6371 / radius_km * np.cos(np.radians(MASK_DEG))) - np.radians(MASK_DEG)
        for tilt in np.radians(np.arange(0, 91, 5)):
            beneath = np.arcsin(np.sin(tilt) * along)
            cosine = (np.cos(cap) - np.sin(lat) * np.sin(beneath)) / (np.cos(lat) * np.cos(beneath))
            width = np.arccos(cosine.clip(-1, 1))
            both = width[a] + width[b]
            shared = (both - apart).clip(0) + (both + apart - 2 * np.pi).clip(0)
            p = np.minimum(shared, 2 * np.minimum(width[a], width[b])).mean(axis=1) / (2 * np.pi)
            gains.append(-np.log(1 - p))
    each = np.ones(len(gains))
    rows = LinearConstraint(np.transpose(gains), lb=-np.log(1 - wanted))
    return round(float(milp(each, integrality=each, constraints=rows).fun))


def optimisation() -> list[str]:
    places = random_places(120, seed=2)
    links = random_links(places, 1000, seed=3)
    wanted = np.random.default_rng(4).choice([0.99, 0.995, 0.999], len(links))
    begun = time.process_time()
    theirs = scripted_optimum(places, links, wanted)
    peer_s = time.process_time() - begun
    orbit = "altitude = { from = '2000 km', to = '15000 km', step = '1000 km' }\n"
    orbit += "inclination = { from = 0, to = 90, step = 5 }\n"
    problem = f"earth = 'sphere'\n{stations(places)}{services(links, wanted)}[[orbit]]\nname = 'o'\n{orbit}"
    ours = median_run(problem, "optimize --no-simulate --format json")
    difference = f"{ours.json()['satellites'] - theirs} satellites"
    return ["optimize", f"{ours.cpu_s:.3f} s", f"{peer_s:.2f} s", f"{peer_s / ours.cpu_s:.1f}×", "–", difference]


def main() -> None:
    atlantic, sites = [(45.0, -70.0), (51.0, -5.0)], random_places(10, seed=1)
    rows = [
        *simulations("medium", "altitude = '11112 km'\ninclination = 90", 24, atlantic, [[0, 1]], 365),
        *simulations("low", "altitude = '780 km'\ninclination = 86.4", 66, sites, [[k] for k in range(10)], 60),
        optimisation(),
    ]
    table(["Job", "orbitmix", "Peer", "Ratio", "Against skyfield", "Answers differ by"], rows)


if __name__ == "__main__":
    main()
