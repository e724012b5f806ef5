import os
import subprocess
import sys
from pathlib import Path

import pytest

import orbitmix

ROOT = Path(__file__).parents[2]
# A new process must import the same package as this one.
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(orbitmix.__file__).parents[1]), "MPLBACKEND": "agg"}


@pytest.fixture
def python():
    def run(*arguments, cwd=ROOT):
        return subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=cwd,
            env=ENVIRONMENT,
            capture_output=True,
            text=True,
            timeout=300,
        )

    return run


@pytest.fixture
def keys():
    """The paper's link. It gives p = 0.23 there, so 99% takes ⌈log 0.01 / log 0.77⌉ = 18 satellites."""
    return {
        "earth": "sphere",
        "min_elevation": 7.5,
        "stations": {"Maine": {"lat": 45, "lon": -70}, "London": {"lat": 51, "lon": -5}},
        "orbit": [{"name": "polar", "altitude": "6000 nmi", "inclination": 90}],
        "service": [{"stations": ["Maine", "London"], "availability": "99%"}],
    }


@pytest.fixture
def link(keys):
    return orbitmix.Problem(**keys)
