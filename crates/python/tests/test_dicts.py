"""A dict gives the right result, or an exception that names the key."""

import contextlib
import copy
import math
import pickle
import random
from collections import OrderedDict
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from types import MappingProxyType

import numpy as np
import pandas as pd
import pytest

import fairq


def cycle():
    loop = {}
    loop["next"] = [loop]
    return loop


def nest(levels, wrap):
    value = 1
    for _ in range(levels):
        value = wrap(value)
    return value


def rows(scenario):
    return fairq.run(scenario, jobs=500, replications=2, threads=1).rows


@pytest.mark.parametrize(
    "three",
    [
        3.0,
        np.int8(3),
        np.uint64(3),
        np.float32(3),
        np.longdouble(3),
        np.array(3.0),
        "1 + 2",
        Fraction(6, 2),
        Decimal(3),
    ],
    ids=repr,
)
def test_any_kind_of_number_will_do(scenario, three):
    expected = rows(scenario)
    scenario["class"][1]["weight"] = three
    assert rows(scenario) == expected


@pytest.mark.parametrize("kind", [tuple, np.array, pd.Series, lambda _: range(1, 4)])
def test_any_kind_of_list_will_do(scenario, kind):
    expected = rows(scenario | {"measure": {"tail_at": [1, 2, 3]}})
    assert rows(scenario | {"measure": {"tail_at": kind([1, 2, 3])}}) == expected


def test_any_kind_of_mapping_will_do_and_is_left_as_it_was(scenario):
    before = copy.deepcopy(scenario)
    classes = tuple(map(OrderedDict, scenario["class"]))
    assert rows(MappingProxyType(scenario | {"class": classes, "load": None})) == rows(scenario)
    assert scenario == before


def test_an_infinite_limit_is_no_limit(scenario):
    unlimited = fairq.run(scenario, jobs=500, policy="mps", set={"class.*.limit": math.inf})
    assert unlimited.rows == fairq.run(scenario, jobs=500).rows


def test_a_path_is_relative_to_the_working_folder(scenario):
    Path("sizes.txt").write_text("0.5\n1.5\n")
    scenario["class"][1]["size"] = {"dist": "empirical", "samples": Path("sizes.txt")}
    assert fairq.run(scenario, jobs=500).data["load"] == pytest.approx(0.8)


BAD = {
    "nan": math.nan,
    "numpy nan": np.float32("nan"),
    "signalling nan": Decimal("snan"),
    "inf": math.inf,
    "-inf": -math.inf,
    "negative": -1,
    "huge": 10**5000,
    "bool": True,
    "numpy bool": np.True_,
    "complex": 3j,
    "numpy complex": np.complex128(3),
    "duration": np.timedelta64(3, "ns"),
    "date": np.datetime64(3, "ns"),
    "missing": pd.NA,
    "word": "heavy",
    "surrogate": "\ud800",
    "bytes": b"3",
    "list": [3, 4],
    "set": {3},
    "generator": iter(int, 1),
    "function": len,
    "type": np.ndarray,
    "number for a key": {3: 3},
    "cycle": cycle(),
    "deep": nest(5000, lambda inner: [inner]),
}


@pytest.mark.parametrize("name", BAD)
def test_a_bad_value_names_its_key(scenario, name):
    scenario["class"][1]["weight"] = BAD[name]
    with pytest.raises(fairq.Error, match=r"^class\[1\]\.weight"):
        rows(scenario)


@pytest.mark.parametrize("vast", [range(10**15), nest(50, lambda it: [it, it])], ids=["1", "2"])
def test_a_vast_value_is_refused_before_it_fills_the_memory(scenario, vast, monkeypatch):
    monkeypatch.setattr("fairq._plain.MOST_VALUES", 10_000)
    with pytest.raises(fairq.Error, match=r"^measure\.tail_at.* limit"):
        rows(scenario | {"measure": {"tail_at": vast}})


def test_a_misspelt_key_gets_a_suggestion_that_survives_pickling(scenario):
    scenario["class"][0]["size"]["maen"] = 2
    with pytest.raises(ValueError, match=r"(?s)^class\[0\]\.size\.maen: .*`mean`") as raised:
        fairq.solve(scenario)
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


@pytest.mark.parametrize(
    "option",
    [
        {"seed": -1},
        {"load": math.nan},
        {"policy": "dsp"},
        {"threads": 0},
        {"set": [1]},
        {"jobs": 0.5},
        {"quantiles": [2]},
        {"sede": 1},
        {"progress": True},
    ],
    ids=str,
)
def test_a_bad_option_is_named(scenario, option):
    with pytest.raises((fairq.Error, TypeError), match=next(iter(option))):
        fairq.run(scenario, **option)


@pytest.mark.parametrize("thing", [None, 3, [], b"file.toml"])
def test_what_is_no_scenario_is_a_type_error(thing):
    with pytest.raises(TypeError, match="a path or a dict"):
        fairq.run(thing)


def places(value):
    keys = list(value) if isinstance(value, dict) else range(len(value))
    for key in keys:
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


def test_no_value_in_any_place_does_worse_than_an_error(scenario):
    scenario |= {"capacity": 1, "load": 0.5, "run": {"seed": 1, "confidence": 0.9}}
    scenario |= {"measure": {"tail_at": [1], "numbers": [1]}, "sweep": {"load": [0.2]}}
    values = [*BAD.values(), None, 0, "", [], {}, 1e-308, 1e308, 2**64, "all", "\0"]
    generator, accepted = random.Random(1), 0
    for _ in range(600):
        changed = copy.deepcopy(scenario)
        parent, key = generator.choice(list(places(changed)))
        parent[key] = generator.choice(values)
        with contextlib.suppress(fairq.Error):
            accepted += bool(rows(changed))
    assert 0 < accepted < 300
