"""Writes src/drag/densities.csv: the global mean density of NRLMSISE-00, by altitude and solar flux.

Run it with `scripts/python-with pymsis && target/python/bin/python scripts/atmosphere_table.py`.
"""

from pathlib import Path

import numpy as np
import pymsis
from numpy.typing import NDArray

FLUXES = [60, 70, 85, 100, 125, 150, 175, 200, 250, 300]
ALTITUDES_KM = [*range(100, 200, 10), *range(200, 1000, 20), *range(1000, 2501, 100)]
AP = 15
TABLE = Path(__file__).resolve().parent.parent / "src/drag/densities.csv"


def mean_densities(flux: float) -> NDArray[np.float64]:
    """In kg/m³, over the globe by area, and over the year and the day."""
    dates = np.datetime64("2030-01-08T00") + np.arange(24) * np.timedelta64(365, "h")
    sines, weights = np.polynomial.legendre.leggauss(8)
    lats_deg, lons_deg = np.degrees(np.arcsin(sines)), np.arange(0, 360, 45)
    fluxes, aps = np.full(len(dates), flux), np.full((len(dates), 7), AP)
    grid = pymsis.calculate(dates, lons_deg, lats_deg, ALTITUDES_KM, fluxes, fluxes, aps, version=0)
    by_latitude = grid[..., pymsis.Variable.MASS_DENSITY].astype(np.float64).mean(axis=(0, 1))
    return np.asarray(weights / weights.sum() @ by_latitude)


if __name__ == "__main__":
    columns = [mean_densities(flux) for flux in FLUXES]
    lines = [",".join(["altitude_km", *map(str, FLUXES)])]
    for row, altitude_km in enumerate(ALTITUDES_KM):
        lines.append(",".join([str(altitude_km), *(f"{column[row]:.3e}" for column in columns)]))
    TABLE.write_text("\n".join(lines) + "\n")
