"""Problems as an analyst types them: the time to the first design, and to the best."""

from harness import run, table

LIMITS_S = [1, 2, 3, 5, 8, 13, 20]

GROUND = """[stations]
Svalbard = { lat = 78.2, lon = 15.4, min_elevation = 5 }
Troll = { lat = -72.0, lon = 2.5, min_elevation = 5 }
Hartebeesthoek = { lat = -25.9, lon = 27.7, min_elevation = 5 }
"""
MESSAGING = f"""min_elevation = 15
orbit = [{{ name = 'o', altitude = '600 km', inclination = [45, 70, 'sso'], walker = {{ max_satellites = 100 }} }}]
limits = {{ planes = 8 }}
[[service]]
region = {{ lat = [-35, 37], lon = [-18, 52] }}
deliver_to = ['*']
max_wait = '3 h'
availability = 0.95
{GROUND}"""
BROADBAND = """min_elevation = 30
limits = { min_separation = '10 km' }
[[orbit]]
name = 'o'
altitude = '1200 km'
inclination = { from = 35, to = 90, step = 5 }
walker = { max_satellites = 1500, max_planes = 48 }
[[service]]
region = { lat = [20, 50] }
paths = 3
availability = 1
[[service]]
region = { lat = [-90, 90] }
availability = 1
"""
NAVIGATION = """min_elevation = 10
service = [{ region = { lat = [-60, 60] }, max_pdop = 4, availability = 0.99 }]
[[orbit]]
name = 'o'
altitude = '1400 km'
inclination = [50, 60, 70]
walker = { max_satellites = 400, max_planes = 20 }
"""
FIRES = """min_elevation = 0
orbit = [{ name = 'o', altitude = '550 km', inclination = [40, 50, 'sso'], walker = { max_satellites = 150 } }]
service = [{ region = { lat = [36, 44], lon = [-10, 4] }, swath = '600 km', max_mean_outage = '45 min' }]
"""
IMAGING = """min_elevation = 0
[[orbit]]
name = 'o'
altitude = { from = '450 km', to = '750 km' }
repeat = { max_days = 3 }
inclination = 'sso'
ltdn = '10:30'
phasing = 'optimized'
[[service]]
region = { lat = [-47, -34], lon = [166, 179] }
max_off_nadir = 30
min_sun_elevation = 10
max_wait = '1 d'
availability = 0.95
"""
MAPPING = """min_elevation = 0
[[orbit]]
name = 'o'
altitude = { from = '480 km', to = '800 km' }
repeat = { max_days = 10 }
inclination = 'sso'
ltdn = '10:30'
phasing = 'optimized'
[[service]]
region = { lat = [-35, -22], lon = [16, 33] }
swath = '120 km'
min_sun_elevation = 15
max_revisit = '5 d'
"""
STUDIES = [
    ("Messages from Africa within 3 h, in 8 planes", MESSAGING),
    ("Three paths at 20°–50°, and one worldwide", BROADBAND),
    ("PDOP of 4 up to 60°, from 1,400 km", NAVIGATION),
    ("Iberia, every 45 min on average", FIRES),
    ("New Zealand by day, daily, on any repeat", IMAGING),
    ("South Africa every 5 days, with a 120 km swath", MAPPING),
]


def row(need: str, problem: str) -> list[str]:
    search = "optimize --no-simulate --format json"
    first = run(problem, f"{search} --gap 1")
    last = run(problem, f"{search} --time-limit {LIMITS_S[-1]}")
    best = last.json()

    def reaches_best(limit_s: int) -> bool:
        found = run(problem, f"{search} --time-limit {limit_s}", exits=(0, 1)).json()["satellites"]
        return found is not None and found <= best["satellites"]

    best_s = next(filter(reaches_best, LIMITS_S[:-1]), LIMITS_S[-1])
    return [
        need,
        f"{first.json()['satellites']} in {first.wall_s:.1f} s",
        f"{best['satellites']} in {best_s} s",
        f"{best['bound']:.0f}",
        f"{last.peak_mb:.0f} MB",
    ]


if __name__ == "__main__":
    table(["Need", "First design", "Best design", "Bound", "Memory"], (row(*study) for study in STUDIES))
