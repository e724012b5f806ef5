"""Python's values as input, and errors."""

import datetime as dt
import pickle

import numpy as np
import pandas as pd
import pint
import pytest
import shapely

import orbitmix
from orbitmix import InputError, Problem

SITES = pd.DataFrame({"name": ["Maine", "London"], "lat": [45.0, 51.0], "lon": [-70, -5]})


def p_of(keys):
    return [each.p for each in orbitmix.visibility(Problem(**keys)).visibility]


@pytest.mark.parametrize(
    "frame",
    [
        SITES,
        SITES.iloc[::-1],
        SITES.set_index("name"),
        SITES.set_index("name", drop=False),
        SITES.set_index("name").rename_axis(None),
        SITES.rename(columns={"name": "site"}).set_axis(["London", "Maine"]),
        SITES.set_axis([0.5, 1.5]),
        SITES.set_index(["name", "lat"]),
        SITES.rename(columns={"name": "Station", "lat": "Latitude", "lon": "Longitude"}),
        SITES.assign(min_elevation=[np.nan, 7.5]).astype({"lat": "float32"}),
    ],
)
def test_stations_from_a_frame(keys, frame):
    assert p_of({**keys, "stations": frame}) == p_of(keys) == [pytest.approx(0.23, abs=1e-3)]


def test_a_frame_in_place_of_a_file(keys):
    sheet = {"file": SITES.set_axis(["a", "b", "c"], axis=1), "columns": {"name": "a", "lat": "b", "lon": "c"}}
    assert p_of({**keys, "stations": None, "import_": {"stations": sheet}}) == p_of(keys)
    links = pd.DataFrame({"stations": [["Maine", "London"]], "availability": [0.99]})
    assert p_of({**keys, "service": links}) == p_of(keys)


def test_a_frame_of_tables_leaves_out_its_empty_cells(keys):
    walled = SITES.assign(horizon=[[[0, 60], [180, 60]], None])
    masked = SITES.assign(min_elevation=[60, None])
    assert p_of({**keys, "stations": walled}) == pytest.approx(p_of({**keys, "stations": masked}), abs=1e-4)
    orbits = [*keys["orbit"], {"name": "slot", "longitude": -30}]
    assert p_of({**keys, "orbit": pd.DataFrame(orbits)}) == p_of({**keys, "orbit": orbits})
    waits = pd.DataFrame({"stations": ["Maine", "London"], "availability": 0.9, "max_wait": [pd.Timedelta("1h"), None]})
    report = orbitmix.evaluate(Problem(**{**keys, "service": waits}), mix="polar=2")
    assert [each.max_wait_s for each in report.services] == [3600, None]


def test_a_frame_whose_columns_would_shift_is_refused(keys):
    with pytest.raises(InputError, match="MultiIndex"):
        Problem(**{**keys, "stations": pd.concat({"a": SITES})})


def test_a_fault_in_a_frame_shows_its_row(keys):
    with pytest.raises(InputError, match="London,151") as raised:
        Problem(**{**keys, "stations": SITES.assign(lat=[45, 151])})
    assert (raised.value.file, raised.value.line) == ("import.stations (DataFrame)", 3)


def test_numpy_numbers_and_dates(keys):
    keys["orbit"][0]["inclination"] = np.arange(80, 100, 10)
    keys["service"][0].update(availability=np.float32(0.999), stations=SITES["name"])
    start = dt.datetime(2030, 1, 1, 2, tzinfo=dt.timezone(dt.timedelta(hours=2)))
    keys["simulation"] = {"start": start, "duration": np.timedelta64(86_400 * 10**9, "ns"), "seed": None}
    report = orbitmix.optimize(Problem(**keys), trials=np.int64(4), time_limit=dt.timedelta(minutes=1), seed=2**64 - 1)
    run = report.simulation
    assert (run.start[:16], run.duration_s, run.trials, run.seed) == ("2030-01-01T00:00", 86_400, 4, 2**64 - 1)
    assert report.services[0].required == 0.999
    assert len(p_of(keys)) == 2


def test_an_error_has_place_cause_and_fix(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text('title = "x"\nmin_elevaton = 5\n')
    with pytest.raises(ValueError) as raised:
        Problem.load(path)
    for error in raised.value, pickle.loads(pickle.dumps(raised.value)):
        assert (error.file, error.line) == (str(path), 2)
        assert "min_elevaton" in error.cause and "min_elevation" in error.fix and error.fix in str(error)


class WithUnit(float):
    unit = "rad"


@pytest.mark.parametrize(
    ("key", "value", "says"),
    [
        ("altitude", 550, "unit"),
        ("inclination", float("nan"), "nan"),
        ("inclination", [90, None], r"orbit\[0\].inclination\[1\]"),
        ("inclination", {80, 90}, "no order"),
        ("inclination", WithUnit(1.5), "unit"),
        ("inclination", 10**30, "range"),
        ("inclination", pd.NA, "NAType"),
        ("inclination", np.ma.masked, "Masked"),
        ("inclination", np.timedelta64(30), "no unit"),
        ("inclinaton", 90, "inclination"),
    ],
)
def test_bad_values_are_refused(keys, key, value, says):
    keys["orbit"][0][key] = value
    with pytest.raises(InputError, match=says):
        Problem(**keys)


@pytest.mark.parametrize(
    ("command", "keywords", "says"),
    [
        ("optimize", {"trials": -1}, "trials"),
        ("optimize", {"trials": 2.5}, "trials"),
        ("optimize", {"trials": True}, "trials"),
        ("optimize", {"duration": 3}, "duration"),
        ("optimize", {"objective": "costs"}, "objective"),
        ("evaluate", {"mix": {"polar": -3}}, "mix"),
        ("evaluate", {"mix": {"pollar": 3}}, "polar"),
        ("evaluate", {"mix": "polar=3", "design": "saved.toml"}, "no effect"),
        ("compare", {"mix": "polar=3", "budget": 5}, "no effect"),
        ("compare", {"mix": []}, "no designs"),
        ("optimize", {"simulate": False, "trials": 5}, "no effect"),
        ("optimize", {"progress": True}, "function"),
        ("optimize", {"save": "same", "html": "./same"}, "another file"),
        ("compare", {"by": "vehicles"}, "vehicle"),
        ("sweep", {"vary": "altitude", "values": [500]}, "unit"),
        ("sweep", {"vary": "elevation", "values": []}, "value"),
        ("sweep", {"vary": "elevation", "from_": 0, "to": 5}, "step"),
        ("disperse", {"max_speed": "1 m/s"}, "no effect"),
        ("export", {"to": "kml"}, "to"),
    ],
)
def test_bad_keywords_are_refused(link, command, keywords, says):
    with pytest.raises(InputError, match=says):
        getattr(orbitmix, command)(link, **keywords)


def test_nothing_is_lost_to_a_path(link, tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(link.to_toml())
    with pytest.raises(InputError, match="input of this run"):
        orbitmix.optimize(path, save=path)
    with pytest.raises(InputError, match="input of this run"):
        orbitmix.export(path, to="tle", mix="polar=3").save(path)
    with pytest.raises(FileNotFoundError) as raised:
        orbitmix.optimize(path, simulate=False, save=tmp_path / "absent" / "design.toml")
    assert raised.value.result.satellites == 18
    assert path.read_text() == link.to_toml()


def test_arrays_of_text_and_quantities_of_pint_are_taken(keys):
    service = {**keys["service"][0], "stations": np.array(["Maine", "London"])}
    orbit = {**keys["orbit"][0], "altitude": pint.Quantity(6000, "nautical_mile")}
    assert p_of({**keys, "service": [service], "orbit": [orbit]}) == p_of(keys)


def test_a_shape_is_a_region(keys):
    def over(region):
        return p_of({**keys, "service": [{"region": region, "availability": 0.5}]})

    assert over(shapely.box(0, 40, 10, 50)) == pytest.approx(over({"lat": [40, 50], "lon": [0, 10]}), rel=1e-3)


def test_problems_designs_and_results_pickle(keys):
    problem = pickle.loads(pickle.dumps(Problem(**keys)))
    for result in (orbitmix.visibility(problem), report := orbitmix.optimize(problem)):
        twice = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(result))))
        assert (twice.to_dict(), str(twice)) == (result.to_dict(), str(result))
    assert twice.satellites == report.satellites == 18
    with pytest.raises(InputError, match="pickled"):
        twice.to_html()
