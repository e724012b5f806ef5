"""Densities and lifetimes against pymsis, at altitudes and fluxes between those of the built-in table."""

import numpy as np
import pymsis
from scipy.integrate import solve_ivp

from harness import Floats, run, table

MU_M3_S2, GROUND_M, YEAR_S = 3.986004418e14, 6378137.0, 365.25 * 86400
BALLISTIC_M2_KG = 0.022
ALTITUDES_KM = np.arange(95.0, 2000, 7)
SERVICE = "stations.s = { lat = 60, lon = 10 }\nservice = [{ stations = 's', availability = 0.5 }]\n"
ORBITS_KM = [(333, 333), (477, 477), (613, 613), (310, 1450)]


def log_densities(flux: float) -> Floats:
    """The mean over random places and times."""
    rng, count = np.random.default_rng(1), 1500
    dates = np.datetime64("2031-01-01T00:00") + rng.integers(0, 365 * 1440, count).astype("timedelta64[m]")
    lons, lats = rng.uniform(0, 360, count), np.degrees(np.arcsin(rng.uniform(-1, 1, count)))
    fluxes, aps = np.full(count, flux), np.full((count, 7), 15)
    at = [
        pymsis.calculate(dates, lons, lats, np.full(count, km), fluxes, fluxes, aps, version=0) for km in ALTITUDES_KM
    ]
    return np.log([np.mean(each[:, pymsis.Variable.MASS_DENSITY], dtype=np.float64) for each in at])


def lifetime_s(perigee_km: float, apogee_km: float, logs: Floats) -> float:
    """By the loss of energy and of angular momentum, as means over time."""
    cosines = np.cos((np.arange(200) + 0.5) * np.pi / 200)

    def shape(state: Floats) -> tuple[float, float]:
        return state[0], np.sqrt(max(0.0, 1 - state[1] ** 2 / (MU_M3_S2 * state[0])))

    def rates(_: float, state: Floats) -> list[float]:
        axis_m, e = shape(state)
        radii_m = axis_m * (1 - e * cosines)
        speeds = np.sqrt(MU_M3_S2 * (2 / radii_m - 1 / axis_m))
        densities = np.exp(np.interp((radii_m - GROUND_M) / 1e3, ALTITUDES_KM, logs))
        braking = 0.5 * BALLISTIC_M2_KG * densities * speeds * radii_m / axis_m
        return [-2 * axis_m**2 / MU_M3_S2 * np.mean(braking * speeds**2), -state[1] * np.mean(braking)]

    def is_down(_: float, state: Floats) -> float:
        axis_m, e = shape(state)
        return axis_m * (1 - e) - GROUND_M - 130e3

    is_down.terminal = True  # type: ignore[attr-defined]
    low_m, high_m = GROUND_M + 1e3 * perigee_km, GROUND_M + 1e3 * apogee_km
    start = [(low_m + high_m) / 2, np.sqrt(2 * MU_M3_S2 * low_m * high_m / (low_m + high_m))]
    return float(solve_ivp(rates, (0, 1e3 * YEAR_S), start, events=is_down, rtol=1e-11).t[-1])


def figure(perigee_km: float, apogee_km: float, flux: float, key: str, keys: str) -> float:
    problem = f"""{SERVICE}satellite = {{ mass = '100 kg', area = '1 m2'{keys} }}\nmission.solar_flux = {flux}
        orbit = [{{ name = 'o', perigee = '{perigee_km} km', apogee = '{apogee_km} km', inclination = 90 }}]"""
    return float(run(problem, "visibility --format json").json()["candidates"][0]["spacecraft"][key])


def row(flux: float) -> list[str]:
    logs, density_errors, lifetime_errors = log_densities(flux), [], []
    for perigee_km, apogee_km in ORBITS_KM:
        own_s = figure(perigee_km, apogee_km, flux, "decay_s", "")
        lifetime_errors.append(own_s / lifetime_s(perigee_km, apogee_km, logs) - 1)
    for km in (215, 333, 477, 613, 850, 1250):
        upkeep_m_s = figure(km, km, flux, "upkeep_m_s", ", isp = '50000 s', design_life = '1 d'")
        density = 2 * upkeep_m_s / 86400 / BALLISTIC_M2_KG * (GROUND_M + 1e3 * km) / MU_M3_S2
        density_errors.append(density / np.exp(np.interp(km, ALTITUDES_KM, logs)) - 1)
    return [str(flux), *(f"{max(errors, key=abs):+.1%}" for errors in (density_errors, lifetime_errors))]


def many_candidates() -> list[str]:
    problem = f"""{SERVICE}satellite = {{ mass = '100 kg', area = '1 m2', isp = '220 s', dispose_within = '5 yr' }}
        mission = {{ start = 2030-01-01, duration = '5 yr' }}
        [[orbit]]\nname = 'o'\ninclination = 90\naltitude = {{ from = '300 km', to = '1299.9 km', step = '100 m' }}"""
    done = run(problem, "evaluate --mix o@500km@90=1 --format json")
    return [f"{len(done.json()['candidates']):,}", f"{done.wall_s:.2f} s"]


table(["F10.7", "Worst error of a density", "Of a lifetime"], map(row, (78, 137, 222)))
table(["Candidates, each at its own altitude", "Time for their figures"], [many_candidates()])
