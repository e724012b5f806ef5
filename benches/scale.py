"""Time and memory at large sizes, and the gain from a second thread."""

from itertools import cycle, repeat
from statistics import quantiles

from harness import Run, random_links, random_places, run, services, stations, table


def low_shell(satellites: int, sites: int, duration: str) -> str:
    head = stations(random_places(sites, seed=1)) + services([[k] for k in range(sites)], repeat(0.5))
    orbit = f"[[orbit]]\nname = 'o'\naltitude = '550 km'\ninclination = 70\ncount = {satellites}\n"
    return f"{head}{orbit}[simulation]\nduration = '{duration}'\ntrials = 1\n"


def network(links: int, priced: bool) -> str:
    """A thousand candidates; if they are priced, the higher ones cost more."""
    places = random_places(1000, seed=2)
    orbits = "".join(
        f"[[orbit]]\nname = 'o{km}'\naltitude = '{km} km'\ninclination = {{ from = 0, to = 97.5, step = 2.5 }}\n"
        + (f"cost = {1 + km / 12000:.3f}\n" if priced else "")
        for km in range(3000, 15001, 500)
    )
    return stations(places) + orbits + services(random_links(places, links, seed=3), cycle([0.99, 0.995, 0.999]))


def programme() -> str:
    """Fifteen years in quarters, with 20 services, 10 orbit classes and 3 vehicles."""
    places = random_places(60, seed=4)
    text = stations(places)
    for k, (link, availability) in enumerate(zip(random_links(places, 20, seed=5), cycle([0.98, 0.99, 0.995]))):
        text += services([link], [availability]) + f"from = {2032 + k % 6}-01-01\n"
    classes = [(km, degrees) for km in (8000, 12000) for degrees in (0, 28, 50, 70, 90)]
    for k, (km, degrees) in enumerate(classes):
        text += f"[[orbit]]\nname = 'o{k}'\naltitude = '{km} km'\ninclination = {degrees}\n"
    for name, cost, best_kg, reliability in [("small", 9, 700, 0.93), ("mid", 14, 1200, 0.97), ("big", 21, 2000, 0.98)]:
        loads_kg = [best_kg * (1.4 - km / 20000) * (1 - abs(degrees - 28) / 250) for km, degrees in classes]
        payload = ", ".join(f"o{k} = '{kg:.0f} kg'" for k, kg in enumerate(loads_kg))
        text += f"[[vehicle]]\nname = '{name}'\ncost = {cost}\nreliability = {reliability}\n"
        text += f"launches_per_year = 4\npayload = {{ {payload} }}\n"
    text += "[satellite]\nmass = '200 kg'\ncost = 2\nmean_life = '12 yr'\ndesign_life = '10 yr'\n"
    return text + "[mission]\nstart = 2030-01-01\nduration = '15 yr'\nstep = '3 month'\ndiscount_rate = 0.05\n"


def walker_search() -> str:
    orbit = "altitude = '800 km'\ninclination = { from = 30, to = 70, step = 2 }\nwalker = { max_satellites = 100 }\n"
    region = "region = { lat = [25, 60], lon = [-10, 30] }\navailability = 0.999\n"
    return f"min_elevation = 15\n[[orbit]]\nname = 'o'\n{orbit}[[service]]\n{region}"


def region_with_hub() -> str:
    orbit = "altitude = ['4000 km', '8000 km']\ninclination = [30, 55, 80]\nper_plane = 4\nphasing = 'even'\n"
    service = "stations = ['s0']\nregion = { lat = [30, 70], lon = [-25, 50], spacing = 0.4 }\navailability = 0.99\n"
    return f"{stations([(48, 11)])}[[orbit]]\nname = 'o'\n{orbit}[[service]]\n{service}"


def resized_fleet() -> Run:
    """Satellites are added to 66 that fly by SGP4, until the simulation shows no long outage."""
    head = "min_elevation = 15\n" + stations([(0, -78), (6.5, 3.4)])
    head += "".join(services([[k]], [0.9]) + "max_outage = '6 min'\n" for k in range(2))
    orbit = "[[orbit]]\nname = 'o'\naltitude = '780 km'\n"
    sets = run(f"{head}{orbit}inclination = 86.4\nwalker = '66/6/1'\ncount = 66\n", "export --to tle").text
    problem = f"{head}{orbit}inclination = [0, 30, 86.4]\n[[fleet]]\nfile = 'sets'\n"
    return run(problem, "optimize --format json", {"sets": sets})


def row(name: str, measured: Run) -> list[str]:
    report = measured.json()
    result = report["status"] + (f", gap {report['gap']:.2%}" if report["status"] == "feasible" else "")
    return [name, f"{measured.wall_s:.1f} s", f"{measured.peak_mb:.0f} MB", "" if result == "given" else result]


def main() -> None:
    simulate, optimize = "simulate --format json", "optimize --no-simulate --format json"
    jobs = [
        ("1,000 low satellites, 100 sites, 1 day", low_shell(1000, 100, "1 d"), simulate),
        ("10,000 low satellites, 100 sites, 1 day", low_shell(10_000, 100, "1 d"), simulate),
        ("66 low satellites, 10 sites, 1 year", low_shell(66, 10, "1 yr"), simulate),
        ("66 low satellites, 10 sites, 10 years", low_shell(66, 10, "10 yr"), simulate),
        ("1,000 links, 1,000 candidates", network(1000, priced=False), optimize),
        ("10,000 links, 1,000 candidates", network(10_000, priced=False), optimize),
        ("The same with unequal costs, `--gap 0.5%`", network(10_000, priced=True), optimize + " --gap 0.5%"),
        ("Walker search to 100 satellites, 21 inclinations", walker_search(), optimize),
        ("A region of 14,000 points with a hub, from even planes", region_with_hub(), optimize),
        ("15-year plan in quarters, `--gap 1%`", programme(), "plan --no-simulate --gap 1% --format json"),
    ]
    rows = [row(name, run(problem, line)) for name, problem, line in jobs]
    table(["Job", "Time", "Memory", "Result"], [*rows, row("Resizing a real fleet for `max_outage`", resized_fleet())])
    # In pairs, since a shared machine's speed wanders.
    pairs = [[run(low_shell(66, 10, "5 yr"), simulate, threads=count).wall_s for count in (1, 2)] for _ in range(21)]
    low, middle, high = quantiles((one / two for one, two in pairs), n=4)
    print(f"Two threads fly one five-year trial {middle:.2f}× as fast as one", end=" ")
    print(f"(the median of {len(pairs)} pairs of runs; quartiles {low:.2f} and {high:.2f}).\n")


if __name__ == "__main__":
    main()
