"""The smallest designs that orbitmix finds, beside published constellations for the same needs."""

import json
from pathlib import Path

from harness import run, table

PROBLEMS = Path(__file__).resolve().parent.parent / "problems"

LANDSAT = """min_elevation = 0
simulation.duration = '32 d'
orbit = [{ name = 'o', repeat = '233/16', inclination = 'sso', ltdn = '10:00', phasing = 'optimized' }]
service = [{ region = { lat = [-10, 10] }, swath = '185 km', min_sun_elevation = 10, max_revisit = '193 h' }]
"""
ONE_TRACK = """min_elevation = 5
stations.site = { lat = 34.75, lon = -84.39 }
orbit = [{ name = 'o', repeat = '12/1', inclination = 102.9, node_longitude = 178.1075, phasing = 'optimized' }]
service = [{ stations = ['site'], availability = 1 }]
"""
REGIONAL_FIX = """min_elevation = 5
orbit = [{ name = 'o', repeat = '1/1', inclination = [0, 29, 55], phasing = 'optimized' }]
service = [{ region = { lat = [8, 35], lon = [68, 97] }, max_pdop = 4, availability = 1 }]
"""
WORLDWIDE_FIX = """min_elevation = 5
orbit = [{ name = 'o', altitude = '23222 km', inclination = [56, 60], walker = { max_satellites = 30 } }]
service = [{ region = { lat = [-90, 90] }, max_pdop = 4, availability = 1 }]
"""

# Real systems have spares and needs of their own, so theirs is a size to compare with, and not a record.
DESIGNS = [
    ("The world, unbroken, from 780 km", "Iridium: 66", (PROBLEMS / "iridium.toml").read_text()),
    ("Tokyo, always above 70°", "QZSS: 3 inclined", (PROBLEMS / "qzss.toml").read_text()),
    ("A 290 km swath by day, every 5 days", "Sentinel-2: 2", (PROBLEMS / "sentinel-2.toml").read_text()),
    ("A 185 km swath by day, every 8 days", "Landsat: 2", LANDSAT),
    ("One site, unbroken, from one track", "Lee et al. 2020: 22", ONE_TRACK),
    ("India, PDOP always at most 4", "NavIC: 7", REGIONAL_FIX),
    ("The world, PDOP always at most 4", "Galileo: 24", WORLDWIDE_FIX),
]


def row(need: str, published: str, problem: str) -> list[str]:
    done = run(problem, "optimize --no-simulate --format json")
    report = json.loads(done.text)
    ways = " + ".join(dict.fromkeys(entry["phasing"] for entry in report["mix"]))
    return [need, published, f"{report['satellites']}, {ways}", f"{report['bound']:.0f}", f"{done.wall_s:.1f} s"]


if __name__ == "__main__":
    table(["Need", "Published", "orbitmix", "Bound", "Time"], (row(*design) for design in DESIGNS))
