"""Each function gives what its command gives, in the types that it declares."""

import csv
import inspect
import io
import json
import re
import types
from typing import Literal, Union, get_args, get_origin, get_type_hints

import pandas as pd
import pytest

import orbitmix
from orbitmix._record import Record

LINK, WORLD = "problems/maine-london.toml", "problems/worldwide.toml"
RUNS = [
    ("optimize", WORLD, {"trials": 20, "seed": 3, "duration": "2 d"}),
    ("optimize", WORLD, {"no_simulate": True, "budget": 30, "objective": "satellites", "time_limit": 20}),
    ("optimize", "problems/telephone.toml", {"trials": 5, "duration": "1 d"}),
    ("optimize", "problems/iridium.toml", {"no_simulate": True}),
    ("optimize", "problems/qzss.toml", {"no_simulate": True}),
    ("plan", "problems/programme.toml", {"trials": 5, "gap": "5%"}),
    ("evaluate", WORLD, {"mix": "polar=12,inclined=12"}),
    ("simulate", LINK, {"mix": "polar=9", "trials": 7}),
    ("visibility", WORLD, {}),
    ("passes", LINK, {"mix": "polar=3", "duration": "1 d", "seed": 4}),
    ("compare", WORLD, {}),
    ("compare", LINK, {"mix": "polar=9", "trials": 5}),
    ("sweep", LINK, {"vary": "availability", "values": "90%,99%"}),
    ("sweep", LINK, {"vary": "elevation", "from_": 0, "to": 10, "step": 5, "visibility": True}),
    ("drift", "problems/bunched.toml", {"at": "6 yr", "add": 4, "inclination": 60, "trials": 2}),
    ("disperse", "problems/dispersal.toml", {"search": True, "max_speed": "0.4 m/s"}),
]


def flags(keywords):
    return [
        f"--{key.rstrip('_').replace('_', '-')}" + ("" if value is True else f"={value}")
        for key, value in keywords.items()
    ]


def assert_is(value, hint, place):
    origin, parts = get_origin(hint), get_args(hint)
    if origin in (Union, types.UnionType):
        assert value is not None or type(None) in parts, place
        if value is not None:
            assert_is(value, parts[0], place)
    elif origin is Literal:
        assert value in parts, place
    elif origin is list:
        for item in value:
            assert_is(item, parts[0], place)
    else:
        assert type(value) is hint, place
        if issubclass(hint, Record):
            hints = get_type_hints(hint)
            # These two have keys that are left out where they do not apply.
            if hint in (orbitmix.records.Ranked, orbitmix.records.SweepPoint):
                assert value.to_dict().keys() <= hints.keys(), place
            else:
                assert value.to_dict().keys() == hints.keys(), place
            for key in value.to_dict():
                assert_is(getattr(value, key), hints[key], f"{place}.{key}")


@pytest.mark.parametrize(("command", "problem", "keywords"), RUNS)
def test_a_function_gives_its_commands_json(python, command, problem, keywords):
    result = getattr(orbitmix, command)(problem, **keywords)
    printed = json.loads(python("-m", "orbitmix", command, problem, *flags(keywords), "--format=json").stdout)
    # Notes name a flag in one and a keyword in the other.
    assert {**result.to_dict(), "notes": len(result.notes)} == {**printed, "notes": len(printed["notes"])}
    assert not re.search(r"--[a-z]", repr(result))
    assert_is(result, type(result), command)

    header, *rows = csv.reader(io.StringIO(result.to_csv()))
    assert (list(result.to_pandas().columns), len(result.to_pandas())) == (header, len(rows))


@pytest.mark.parametrize("command", sorted({run[0] for run in RUNS} | {"export", "init"}))
def test_each_flag_has_a_keyword(python, command):
    usage = python("-m", "orbitmix", command, "--help").stdout
    named = {flag.replace("-", "_") for flag in re.findall(r"^ +(?:-\w, )?--([a-z-]+)", usage, re.MULTILINE)}
    keywords = {keyword.rstrip("_") for keyword in inspect.signature(getattr(orbitmix, command)).parameters}
    # Methods and attributes of the result stand for these.
    assert named - keywords <= {"help", "format", "all", "calendar", "check"}
    assert named & keywords or command == "visibility"


def test_the_papers_link(link):
    report = orbitmix.optimize(link, simulate=False, explain=True)
    assert (report.status, report.satellites, report.services[0].verdict) == ("optimal", 18, "met")
    assert report.services[0].simulated is None
    assert report.explanation.services[0].one_more_nine == 27 - 18
    assert report.to_pandas()["predicted_availability"][0] == pytest.approx(1 - 0.77**18, abs=1e-4)
    assert_is(report, orbitmix.Report, "report")


def test_a_search_starts_from_a_design(link):
    report = orbitmix.optimize(link, simulate=False, start=orbitmix.Design({"polar": 9}))
    assert report.satellites == 18
    assert any("the design of start is not shown to meet" in note for note in report.notes)


def test_the_table_is_the_csvs(link):
    report = orbitmix.optimize(link, trials=5)
    read = pd.read_csv(io.StringIO(report.to_csv()))
    pd.testing.assert_frame_equal(report.to_pandas(), read)


def test_a_design_goes_from_one_command_to_the_next(link, tmp_path):
    saved = tmp_path / "design.toml"
    report = orbitmix.optimize(link, no_simulate=True, save=saved)
    given = [report, report.design, saved, orbitmix.Design({"polar": 18})]
    assert [orbitmix.evaluate(link, design=each).satellites for each in given] == [18] * 4
    assert orbitmix.Design.load(saved) == report.design
    both = orbitmix.compare(link, mix={"polar": 9}, design={"best": report}, simulate=False)
    assert [(each.name, each.services[0].verdict) for each in both.designs] == [("polar=9", "missed"), ("best", "met")]


def test_no_design_is_a_result_and_cannot_be_used_as_one(keys):
    keys["orbit"][0]["max"] = 5
    problem = orbitmix.Problem(**keys)
    report = orbitmix.optimize(problem)
    assert (report.status, report.design) == ("infeasible", None)
    assert report.conflicts[0].services[0].best_availability == pytest.approx(1 - 0.77**5, abs=2e-3)
    assert_is(report, orbitmix.Report, "report")
    with pytest.raises(orbitmix.InputError, match="no design"):
        orbitmix.simulate(problem, design=report)


def test_exports(link, tmp_path):
    sets = orbitmix.export(link, to="tle", mix={"polar": 4}, output=tmp_path / "sets.tle")
    assert len(sets.text.splitlines()) == 12 and (tmp_path / "sets.tle").read_text() == sets.text
    assert "max_revisit" in orbitmix.export(to="schema").text
    assert "Minimize" in orbitmix.export(link, to="lp").text


def test_init_keeps_a_file_that_exists(tmp_path):
    path = tmp_path / "mine.toml"
    assert orbitmix.init(path) == orbitmix.Problem.load(path).to_toml()
    with pytest.raises(FileExistsError):
        orbitmix.init(path)


def test_a_name_stays_text(keys, tmp_path):
    name = keys["service"][0]["name"] = "=<script>alert(1)</script>"
    report = orbitmix.optimize(orbitmix.Problem(**keys), trials=5, html=tmp_path / "page.html")
    assert report.to_pandas()["name"][0] == name
    for page in report._repr_html_(), (tmp_path / "page.html").read_text():
        assert "&lt;script&gt;alert" in page and "<script>alert" not in page
    assert name in report.to_calendar()
