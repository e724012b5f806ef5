"""What each of a payload's conditions costs the simulation, and one imaging problem beside TAT-C."""

import time
from datetime import UTC, datetime, timedelta

import numpy as np
from shapely import Point
from tatc.analysis import collect_observations
from tatc.schemas import GeneralPerturbationsOrbit, Instrument, Satellite

from harness import median_run, random_places, run, stations, table

START = datetime(2030, 1, 1, tzinfo=UTC)
CONDITIONS = [
    "max_off_nadir = 45",
    "swath = '290 km'",
    "max_range = '1500 km'",
    "gso_avoidance = 18",
    "incidence = [29, 46]\nmax_wait = '1 h'",
    "min_sun_elevation = 10",
    "deliver_to = ['s10']\nmax_wait = '1 h'",
    "max_pdop = 6",
    "horizon",
]


SKYLINE = [[0, 12], [60, 25], [130, 8], [200, 15], [290, 30]]


def sites(count: int, keys: str) -> str:
    return "".join(f"[[service]]\nstations = ['s{k}']\navailability = 0.01\n{keys}\n" for k in range(count))


def simulation_s(orbit: str, keys: str) -> float:
    """The CPU time of ten trials, as the difference of two runs, which leaves the prediction out."""
    places = stations(random_places(11, seed=1))
    if keys == "horizon":
        places, keys = places.replace(" }", f", horizon = {SKYLINE} }}"), ""
    problem = f"{places}{sites(10, keys)}[[orbit]]\nname = 'o'\n{orbit}\n"
    few, many = (median_run(problem, f"simulate --duration 30d --trials {count}").cpu_s for count in (2, 12))
    return many - few


def costs() -> None:
    low = "altitude = '780 km'\ninclination = 86.4\ncount = 66"
    medium = "altitude = '20200 km'\ninclination = 55\nwalker = '24/6/1'\ncount = 24"
    plain_s = {low: simulation_s(low, ""), medium: simulation_s(medium, "paths = 4")}
    orbits = [medium if "dop" in keys else low for keys in CONDITIONS]
    ratios = [simulation_s(orbit, keys) / plain_s[orbit] for orbit, keys in zip(orbits, CONDITIONS, strict=True)]
    rows = [[f"`{keys.splitlines()[0]}`", f"{ratio:.1f}×"] for keys, ratio in zip(CONDITIONS, ratios, strict=True)]
    table(["Condition", "Time against the mask alone"], rows)


def against_tatc() -> None:
    """Both fly the same element sets. TAT-C's field of regard is the full angle."""
    places, days, half_angle_deg = random_places(20, seed=5), 30, 30
    head = f"min_elevation = 0\n{stations(places)}{sites(len(places), f'max_off_nadir = {half_angle_deg}')}"
    head += f"[simulation]\nduration = '{days} d'\n"
    shell = "[[orbit]]\nname = 'o'\naltitude = '600 km'\ninclination = 'sso'\nwalker = '6/3/1'\ncount = 6\n"
    text = run(head + shell, "export --to tle").text
    ours = median_run(f"{head}[[fleet]]\nfile = 'sets'\n", "passes --format json", {"sets": text})
    lines, camera = text.splitlines(), Instrument(field_of_regard=2 * half_angle_deg)
    # TAT-C needs an international designator, and one of zeros leaves the checksum as it is.
    sets = [
        [f"{first[:9]}00000A  {first[17:]}", second] for first, second in zip(lines[1::3], lines[2::3], strict=True)
    ]
    orbits = [GeneralPerturbationsOrbit.from_tle(each) for each in sets]
    fleet = [Satellite(name=str(k), orbit=orbit, instruments=[camera]) for k, orbit in enumerate(orbits)]
    points = [Point(lon, lat) for lat, lon in places]
    collect_observations(points[0], fleet[0], START, START + timedelta(days=1))
    begun = time.process_time()
    theirs = collect_observations(points, fleet, START, START + timedelta(days=days))
    peer_s = time.process_time() - begun
    their_starts_s = (theirs["start"] - START).dt.total_seconds().to_numpy()
    their_lats = theirs.geometry.y.to_numpy()
    looks = [(places[int(each["service"][1:])][0], each["start_s"]) for each in ours.json()["passes"]]
    apart_s = np.array([np.abs(their_starts_s[their_lats == lat] - start_s).min() for lat, start_s in looks])
    figures = [str(len(looks)), str(len(theirs)), str(int((apart_s < 60).sum())), f"{np.median(apart_s):.2f} s"]
    header = ["Looks", "TAT-C's", "In both", "Median difference in start", "orbitmix", "TAT-C", "Ratio"]
    table(header, [[*figures, f"{ours.cpu_s:.3f} s", f"{peer_s:.2f} s", f"{peer_s / ours.cpu_s:.0f}×"]])


if __name__ == "__main__":
    costs()
    against_tatc()
