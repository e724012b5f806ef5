"""Runs the built command on generated problems, and measures it."""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
BINARY = ROOT / "target/release/orbitmix"

Floats = NDArray[np.float64]
Place = tuple[float, float]


@dataclass
class Run:
    text: str
    cpu_s: float
    wall_s: float
    peak_mb: float

    def json(self) -> Any:
        return json.loads(self.text)


def run(
    problem: str,
    line: str,
    files: Mapping[str, str] | None = None,
    threads: int | None = None,
    exits: Sequence[int] = (0,),
) -> Run:
    """Runs `line`, with the problem put after its first word, as a process of its own."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in {"problem.toml": problem, **(files or {})}.items():
            Path(folder, name).write_text(text)
        command, *flags = line.split()
        environment = os.environ | ({"RAYON_NUM_THREADS": str(threads)} if threads else {})
        with Path(folder, "out").open("w+") as out, Path(folder, "err").open("w+") as err:
            begun = time.perf_counter()
            arguments = [str(BINARY), command, "problem.toml", *flags]
            child = subprocess.Popen(arguments, cwd=folder, env=environment, stdout=out, stderr=err)
            peak_mb = 0.0
            # The kernel's own figure would include this process, which the child starts as a copy of.
            while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
                peak_mb = max(peak_mb, resident_peak_mb(child.pid))
                time.sleep(0.002)
            wall_s = time.perf_counter() - begun
        if os.waitstatus_to_exitcode(ended[1]) not in exits:
            raise SystemExit(f"{line} failed: {Path(folder, 'err').read_text()}")
        return Run(Path(folder, "out").read_text(), ended[2].ru_utime + ended[2].ru_stime, wall_s, peak_mb)


def resident_peak_mb(pid: int) -> float:
    """Zero where the system has no /proc."""
    try:
        lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    except OSError:
        return 0.0
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM")), 0.0)


def median_run(problem: str, line: str, files: Mapping[str, str] | None = None) -> Run:
    return sorted((run(problem, line, files) for _ in range(5)), key=lambda each: each.cpu_s)[2]


def random_places(count: int, seed: int) -> list[Place]:
    rng = np.random.default_rng(seed)
    return [(round(rng.uniform(-55, 70), 2), round(rng.uniform(-180, 180), 2)) for _ in range(count)]


def directions(places: Sequence[Place]) -> Floats:
    lat, lon = np.radians(places).T
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)


def random_links(places: Sequence[Place], count: int, seed: int) -> list[list[int]]:
    """Pairs of places from 1,000 to 7,000 km apart."""
    up = directions(places)
    distance_km = 6371 * np.arccos(np.clip(up @ up.T, -1, 1))
    pairs = np.argwhere(np.triu((distance_km > 1000) & (distance_km < 7000)))
    return [[int(a), int(b)] for a, b in np.random.default_rng(seed).permutation(pairs)[:count]]


def stations(places: Sequence[Place]) -> str:
    return "[stations]\n" + "".join(f"s{k} = {{ lat = {lat}, lon = {lon} }}\n" for k, (lat, lon) in enumerate(places))


def services(ends: Iterable[Sequence[int]], availabilities: Iterable[float]) -> str:
    rows = zip(ends, availabilities, strict=False)
    return "".join(f"[[service]]\nstations = {[f's{k}' for k in each]}\navailability = {q}\n" for each, q in rows)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Prints Markdown, as docs/performance.md has it."""
    for cells in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(cells) + " |", flush=True)
    print()
