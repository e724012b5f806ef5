"""The package in a process: signals, threads, forks, and what it needs installed."""

import os
import re
import shutil
import signal
import threading
import time
from pathlib import Path

import pytest

import orbitmix

LONG_PLAN = "problems/roll-out.toml"


def test_ctrl_c_gives_the_best_design_so_far():
    def interrupt_once_there_is_one(progress):
        if "best" in progress.standing and not sent:
            sent.append(time.monotonic())
            os.kill(os.getpid(), signal.SIGINT)

    sent = []
    with pytest.raises(orbitmix.Interrupted) as raised:
        orbitmix.plan(LONG_PLAN, progress=interrupt_once_there_is_one)
    report = raised.value.result
    assert (report.status, report.stopped) == ("feasible", "interrupted") and report.launches


@pytest.mark.parametrize(
    ("command", "problem", "keywords"),
    [
        ("simulate", "problems/worldwide.toml", {"mix": "polar=900", "duration": "1 yr", "trials": 10_000}),
        ("drift", "problems/bunched.toml", {"trials": 10_000}),
        ("sweep", "problems/navigation.toml", {"vary": "elevation", "from_": 5, "to": 25, "step": 0.25}),
    ],
)
def test_ctrl_c_ends_the_work_too(command, problem, keywords):
    # The timer's thread runs only if the job has let go of the GIL.
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        getattr(orbitmix, command)(problem, **keywords)
    for thread in threading.enumerate():
        if thread.name == "orbitmix":
            thread.join(1)
            assert not thread.is_alive()


def test_a_forked_worker_runs_jobs(python):
    script = """
import multiprocessing, orbitmix
def satellites(seed):
    return orbitmix.optimize("problems/worldwide.toml", trials=5, seed=seed).satellites
first = satellites(0)
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(satellites, [0, 0]) == [first] * 2)
"""
    assert python("-c", script).stdout == "True\n"


def test_neither_pandas_nor_numpy_is_needed(python):
    script = """
import sys
sys.modules["pandas"] = sys.modules["numpy"] = None
import orbitmix
report = orbitmix.evaluate("problems/maine-london.toml", mix={"polar": 3})
print(report.satellites)
report.to_pandas()
"""
    run = python("-c", script)
    assert run.stdout == "3\n" and "pip install pandas" in run.stderr


def test_the_command_keeps_its_exit_codes(python):
    check = ["evaluate", "problems/maine-london.toml", "--mix=polar=3", "--check"]
    runs = [["--version"], ["optimize", "absent.toml"], check]
    assert [python("-m", "orbitmix", *words).returncode for words in runs] == [0, 2, 4]


def test_the_stubs_match_the_module(python):
    run = python("-m", "mypy.stubtest", "orbitmix._native", "--mypy-config-file", "pyproject.toml")
    assert run.returncode == 0, run.stdout


def test_the_trade_study_runs(python, tmp_path):
    run = python(os.path.abspath("examples/trade_study.py"), cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    assert (tmp_path / "trade_study.png").read_bytes().startswith(b"\x89PNG")
    rows = [line.split() for line in run.stdout.splitlines()[1:13]]
    for altitude in "600", "900", "1200":
        counts = [float(row[3]) for row in rows if row[0] == altitude and row[2] == "optimal"]
        assert len(counts) >= 3 and counts == sorted(counts, reverse=True)


@pytest.mark.parametrize("page", ["README.md", "python/README.md", "docs/libraries.md"])
def test_the_manuals_python_runs(python, page, tmp_path):
    code = Path(page).read_text().split("```python")[1].split("```")[0]
    shutil.copytree("problems", tmp_path / "problems")
    run = python("-c", code, cwd=tmp_path)
    assert run.stdout.startswith("optimal "), run.stderr
    assert "# optimal" not in code or f"# {run.stdout}" in code


def test_the_packages_readme_has_no_link_that_pypi_would_break():
    readme = re.search(r'^readme = "(.+)"$', Path("pyproject.toml").read_text(), re.MULTILINE)[1]
    targets = re.findall(r'(?:\]\(|src=")([^)"]+)', Path(readme).read_text())
    assert [target for target in targets if not target.startswith("https://")] == []


def test_a_time_limit_ends_a_job_that_is_no_search():
    with pytest.raises(TimeoutError):
        orbitmix.drift("problems/bunched.toml", trials=10_000, time_limit="0.2s")
