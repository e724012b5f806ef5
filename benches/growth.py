"""Time and memory of each kind of job at its usual size, and at ten times that."""

from collections.abc import Callable

from harness import Run, random_places, run, stations, table

OPTIMIZE, PLAN, SIMULATE = "optimize --no-simulate", "plan --no-simulate", "simulate --trials 10"


def looks(targets: int, keys: str) -> str:
    return stations(random_places(targets, seed=6)) + "".join(
        f"[[service]]\nstations = ['s{k}']\nmax_off_nadir = 45\n{keys}\n" for k in range(targets)
    )


def revisits(targets: int) -> str:
    shell = "[[orbit]]\nname = 'o'\naltitude = '700 km'\ninclination = 'sso'\nwalker = { max_satellites = 24 }\n"
    return looks(targets, "max_revisit = '6 h'") + shell


def daylight(targets: int) -> str:
    shell = "[[orbit]]\nname = 'o'\naltitude = '700 km'\ninclination = 'sso'\nwalker = '12/3/1'\ncount = 12\n"
    return looks(targets, "min_sun_elevation = 5\nmax_wait = '1 d'\navailability = 0.5") + shell


def optimized(days: int) -> str:
    """A track that is so many times as long has so many times the slots."""
    orbit = f"[[orbit]]\nname = 'o'\nrepeat = '{14 * days + 1}/{days}'\ninclination = 'sso'\nphasing = 'optimized'\n"
    return looks(5, "max_revisit = '6 h'") + orbit


def geostationary(slots: int) -> str:
    orbit = f"name = 'o'\nlongitude = {{ from = -180, to = {180 - 360 / slots}, step = {360 / slots} }}"
    return f"[[orbit]]\n{orbit}\n[[service]]\nregion = {{ lat = [-55, 55] }}\navailability = 1\n"


def network(gateways: int) -> str:
    orbit = "[[orbit]]\nname = 'o'\naltitude = '1200 km'\ninclination = [50, 70]\n"
    service = "[[service]]\nregion = { lat = [40, 50], lon = [0, 20] }\ngateways = ['s*']\navailability = 0.99\n"
    return "min_elevation = 25\n" + stations(random_places(gateways, seed=7)) + orbit + service


def spares(planes: int) -> str:
    orbit = f"name = 'o'\naltitude = '1200 km'\ninclination = 55\nwalker = '{20 * planes}/{planes}/1'\n"
    service = f"[[service]]\nregion = {{ lat = [25, 50] }}\navailability = 0.99\npaths = {planes // 6}\n"
    life = "[satellite]\nmean_life = '25 yr'\n[mission]\nduration = '5 yr'\n"
    return f"min_elevation = 20\n[[orbit]]\n{orbit}spares_per_plane = {{ to = 6 }}\n{service}{life}"


def roll_out(steps: int) -> str:
    orbit = "name = 'o'\naltitude = '1300 km'\ninclination = 52\nwalker = '136/8/1'\nspares_per_plane = { to = 1 }\n"
    service = "[[service]]\nregion = { lat = [25, 52] }\navailability = 0.99\nfrom = 2033-01-01\n"
    vehicle = "[[vehicle]]\nname = 'v'\ncost = 40\npayload = '5000 kg'\nlaunches_per_year = 4\n"
    life = "[satellite]\nmass = '250 kg'\ncost = 1\nmean_life = '25 yr'\n"
    mission = f"[mission]\nstart = 2030-01-01\nduration = '10 yr'\nstep = '{120 // steps} month'\n"
    return f"min_elevation = 25\n[[orbit]]\n{orbit}{service}{vehicle}{life}{mission}"


def demand(places: int, satellites: int) -> str:
    shell = f"name = 'o'\naltitude = '1100 km'\ninclination = 60\nwalker = '{satellites}/{satellites // 10}/1'"
    services = "".join(
        f"[[service]]\nstations = ['s{k}']\ndemand = '{satellites / places} Gbit/s'\navailability = 0.5\n"
        for k in range(places)
    )
    fleet = f"[satellite]\nthroughput = '2 Gbit/s'\n[[orbit]]\n{shell}\ncount = {satellites}\n"
    return "min_elevation = 25\n" + stations(random_places(places, seed=8)) + services + fleet


JOBS: list[tuple[str, Callable[[int], str], int, str]] = [
    ("Targets, in a Walker search for a revisit", revisits, 20, OPTIMIZE),
    ("Targets, simulated by daylight for a year", daylight, 50, SIMULATE),
    ("Days in the repeat of optimised satellites", optimized, 2, OPTIMIZE),
    ("Geostationary slots", geostationary, 36, OPTIMIZE),
    ("Gateways, for a region", network, 500, OPTIMIZE),
    ("Planes of 20, with spares to choose", spares, 8, OPTIMIZE),
    ("Places that share 200 satellites' throughput", lambda places: demand(places, 200), 50, SIMULATE),
    ("Satellites whose throughput 50 places share", lambda satellites: demand(50, satellites), 200, SIMULATE),
    ("Steps of a roll-out", roll_out, 12, PLAN),
]


def cell(size: int, measured: Run) -> str:
    return f"{size:,}: {measured.wall_s:.1f} s, {measured.peak_mb:.0f} MB"


def row(name: str, problem: Callable[[int], str], usual: int, line: str) -> list[str]:
    return [name, *(cell(size, run(problem(size), line)) for size in (usual, 10 * usual))]


if __name__ == "__main__":
    table(["What grows", "Usual", "Ten times that"], (row(*job) for job in JOBS))
