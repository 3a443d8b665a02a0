"""The baseline of a test notices a change in any of its numbers."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import pytest
import xarray

import ramseykit as rk
from ramseykit.agreement.labelling import labelled_numbers
from ramseykit.agreement.recordings import DriftError, Recording
from ramseykit.design.optimum import Optimum

SENSOR = rk.Sensor(rk.CSS(2), rk.WhiteNoise(1.0), rk.Collective())


@dataclass(slots=True)
class Result:
    part: object
    scale: float = 1.0
    note: str = "text is no number"


RESULTS = {
    "int": Result,
    "bool": lambda x: Result(x > 1),
    "list": lambda x: Result([1.0, x]),
    "ragged": lambda x: Result([[1], [2, x]]),
    "complex": lambda x: Result(1 + 1j * x),
    "numpy": lambda x: Result(np.float32(x)),
    "fraction": lambda x: Result(Fraction(x, 3)),
    "mapping": lambda x: Result({"a": x, "name": "text"}),
    "nested": lambda x: Result(Result(x)),
    "none": lambda x: Result(None if x > 1 else x),
    "qobj": lambda x: Result(x * rk.CSS(2).to_qobj()),
    "set": lambda x: Result({0, x}),
    "results": lambda x: [rk.exact.moments(SENSOR, t) for t in (0.5, x)],
    "range": lambda x: Optimum(1.0, 1.0, SENSOR, (0.5, x)),
    "dots": lambda x: {"a.b": x, "a": {"b": 5}},
    "keys": lambda x: {1: x, "1": 5},
    "root": lambda x: {"value": {"a": x}, "a": 5},
    "brackets": lambda x: {"a[0]": x, "a": [5]},
    "imag": lambda x: {"z.imag": x, "z": 5j},
    "numbered": lambda x: {"a #2": x, "value": {"a": 4}, "a": 5},
    "sweep": lambda x: rk.sweep(lambda n, bath: n * x, {"n": [1, 2], "bath": [rk.OhmicBath()]}),
    "grid": lambda x: rk.sweep(lambda n: 1, {"n": [0.5, x]}),
    "baths": lambda x: rk.sweep(lambda bath: 1, {"bath": [rk.WhiteNoise(x)]}),
    "coordinate": lambda x: xarray.DataArray([1, 2], {"t": [0, x]}),
}


def recorded(path, *calls, update=False):
    recording = Recording(path / "test.json", update)
    for values in calls:
        recording.add(values, None, 1e-9, 0.0)
    recording.finish()


@pytest.mark.parametrize("result", RESULTS.values(), ids=RESULTS)
def test_drift_is_seen(result, tmp_path):
    recorded(tmp_path, result(1), update=True)
    recorded(tmp_path, result(1))
    with pytest.raises(DriftError, match="drifted"):
        recorded(tmp_path, result(2))


def test_an_engine_and_its_error_bound_are_no_part_of_the_result():
    moments = rk.exact.moments(SENSOR, 1.0)
    assert labelled_numbers(moments) == labelled_numbers(replace(moments, engine="other", error=None))


def test_a_sweep_is_labelled_by_its_coordinates():
    data = rk.sweep(lambda n, t: {"x": n * t}, {"n": [2], "t": [0.1 + 0.2]})
    assert [each.label for each in labelled_numbers(data)] == ["x[n=2, t=0.3]"]


@pytest.mark.filterwarnings("ignore:.*points failed")
def test_a_failed_sweep_is_no_baseline():
    with pytest.raises(ValueError, match=r"failed at \[k=0\] with ZeroDivisionError"):
        labelled_numbers(rk.sweep(lambda k: 1 / k, {"k": [1, 0]}))


@pytest.mark.parametrize("values", ["text", None, [1, "text"], {"a": object()}])
def test_what_holds_no_number_is_refused(values):
    with pytest.raises(ValueError, match="must be numbers"):
        labelled_numbers(values)


def test_a_call_that_is_no_longer_made_is_drift_until_it_is_dropped(tmp_path):
    recorded(tmp_path, 1, 2, update=True)
    with pytest.raises(DriftError, match=r"'call 2'.*no longer checks"):
        recorded(tmp_path, 1)
    recorded(tmp_path, 1, update=True)
    recorded(tmp_path, 1)
    with pytest.raises(DriftError, match="no longer checks"):
        recorded(tmp_path)
    recorded(tmp_path, update=True)
    assert not list(tmp_path.iterdir())


def test_one_changed_array_is_a_short_message(tmp_path):
    recorded(tmp_path, np.ones(640), update=True)
    with pytest.raises(DriftError, match=r"(?s)640 values drifted.*630 more") as caught:
        recorded(tmp_path, np.zeros(640))
    assert len(str(caught.value).splitlines()) == 13
