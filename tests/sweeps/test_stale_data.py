"""A checkpoint is refused once the data behind it changes, and only then."""

import functools
import json
import logging
import os
import sqlite3
import subprocess
import sys
import threading
import types
from concurrent.futures import ThreadPoolExecutor
from dataclasses import InitVar, dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import qutip
import xarray
from scipy import interpolate, sparse, stats

import ramseykit as rk
from ramseykit.sweeps.fingerprints import fingerprint
from ramseykit.sweeps.first_format import first_fingerprint

X = np.linspace(0.0, 10.0, 2001)
GRID = {"k": [1, 2]}


def table(change):
    """Long enough that no repr shows its middle, which is all that changes."""
    values = np.exp(-X)
    values[1000] += change
    return values


def with_class_attribute(change):
    class Base:
        data = table(change)

    class Model(Base):
        pass

    return Model()


def with_slots(change):
    class Model:
        __slots__ = ("data",)

    model = Model()
    model.data = table(change)
    return model


def with_short_repr(change):
    class Model:
        def __repr__(self):
            return "Model"

    model = Model()
    model.data = table(change)
    return model


def with_property(change):
    class Model:
        scale = property(lambda self: change)

    return Model()


def with_derived_field(change):
    @dataclass
    class Model:
        given: InitVar[float]

        def __post_init__(self, given):
            self.data = given

    return Model(change)


def with_function_attribute(change):
    def scale():
        return scale.factor

    scale.factor = change
    return scale


def with_module(change):
    settings = types.ModuleType("my_settings")
    settings.SCALE = change
    return lambda: settings.SCALE


UNSEEN_AT_FIRST = {
    "DataFrame": lambda change: pd.DataFrame({"x": X, "y": table(change)}),
    "Series": lambda change: pd.Series(table(change)),
    "index": lambda change: pd.Series(X, index=table(change)),
    "DataArray": lambda change: xarray.DataArray(table(change), {"x": X}),
    "Dataset": lambda change: xarray.Dataset({"y": ("x", X)}, {"x": table(change)}),
    "sparse": lambda change: sparse.diags(table(change)).tocsr(),
    "masked": lambda change: np.ma.array(X, mask=table(change) > np.exp(-X)),
    "namespace": lambda change: types.SimpleNamespace(y=table(change)),
    "spline": lambda change: interpolate.CubicSpline(X, table(change)),
    "interp1d": lambda change: interpolate.interp1d(X, table(change)),
    "grid": lambda change: interpolate.RegularGridInterpolator([X], table(change)),
    "environment": lambda change: qutip.BosonicEnvironment.from_spectral_density(table(change), X, T=1.0),
    "drude": lambda change: qutip.DrudeLorentzEnvironment(1.0, 0.5 + change, 2.0),
    "generator": lambda change: np.random.default_rng(int(change > 0)),
    "distribution": lambda change: stats.norm(change),
    "bound builtin": lambda change: {"y": change}.get,
    "class": with_class_attribute,
    "slots": with_slots,
    "repr": with_short_repr,
    "property": with_property,
    "derived": with_derived_field,
    "attribute": with_function_attribute,
    "module": with_module,
}
HOLDERS = UNSEEN_AT_FIRST | {
    "array": table,
    "set": lambda change: {"a", "b", "c", change},
    "ufunc": lambda change: np.sin if change else np.cos,
    "Qobj": lambda change: qutip.Qobj(table(change)),
    "cached": lambda change: functools.cache(lambda: change),
    "partial": lambda change: functools.partial(max, change),
    "order": lambda change: {"a": 1, "b": 2} if change else {"b": 2, "a": 1},
    "same name": lambda change: rk.exact.moments if change else rk.analytic.moments,
    "weights": lambda change: rk.Signal(table(change)),
    "positions": lambda change: rk.Positions(table(change)),
    "correlation": lambda change: rk.Lattice(1.0, correlation=lambda d: np.exp(-d * (1 + change))),
    "t1": lambda change: rk.Sensor(rk.CSS(2), rk.WhiteNoise(1), rk.Collective(), t1=change or None),
    "pulses": lambda change: rk.Sensor(
        rk.CSS(2), rk.OhmicBath(), rk.Collective(), pulses=rk.Pulses([0.5 + change])
    ),
    "readout": lambda change: rk.Sensor(
        rk.CSS(2), rk.OhmicBath(), rk.Collective(), readout=rk.Parity(change)
    ),
}


def closing_over(data, offset=0):
    return lambda k: k + offset * (data is not None)


@pytest.mark.parametrize("holder", HOLDERS.values(), ids=HOLDERS)
def test_changed_data_is_refused_and_equal_data_resumes(holder, tmp_path):
    rk.sweep(closing_over(holder(0.0)), GRID, checkpoint=tmp_path)
    point = tmp_path / "point-0.json"
    point.write_text(point.read_text().replace("1.0", "-5.0"))
    assert rk.sweep(closing_over(holder(0.0)), GRID, checkpoint=tmp_path)["value"].values.tolist() == [-5, 2]
    with pytest.raises(ValueError, match="different sweep: the function"):
        rk.sweep(closing_over(holder(1e-12)), GRID, checkpoint=tmp_path)


@pytest.mark.parametrize("holder", UNSEEN_AT_FIRST.values(), ids=UNSEEN_AT_FIRST)
def test_the_first_format_owns_up_to_what_it_missed(holder):
    before, after = (first_fingerprint(closing_over(holder(change))) for change in (0.0, 1e-12))
    assert before.digits != after.digits or before.unseen


def test_the_first_format_has_no_doubt_about_plain_data():
    data = [X, {"a": (1, "b")}, Path("log"), range(3), np.sin, len, np, rk.OhmicBath(), qutip.sigmax()]
    assert not first_fingerprint(closing_over(data)).unseen


def test_the_digest_is_the_same_in_another_process():
    script = (
        f"import runpy; names = runpy.run_path({__file__!r}); "
        "print([names['fingerprint'](holder(0.0)).digits for holder in names['HOLDERS'].values()])"
    )
    there = subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": "1"})
    assert there.decode().strip() == str([fingerprint(holder(0.0)).digits for holder in HOLDERS.values()])


def test_use_does_not_change_the_digest():
    class Model:
        @functools.cached_property
        def slow(self):
            return 1

    environment = HOLDERS["drude"](0.0)
    baths = [rk.OhmicBath(temperature=1), rk.SpectralDensity(lambda w: w * np.exp(-w)), environment]
    sensors = [rk.Sensor(rk.OAT(4), bath, rk.Lattice(0.5)) for bath in baths]
    data = [
        Model(),
        sensors,
        *(HOLDERS[name](0.0) for name in ("sparse", "DataFrame", "spline", "distribution")),
    ]
    before = fingerprint(data)
    for sensor in sensors:
        rk.uncertainty(sensor, 0.1)
    assert (data[0].slow, data[2].has_canonical_format, data[3]["y"][0], data[4](0.0)) == (1, True, 1, 1)
    data[5].rvs()
    assert fingerprint(data) == before
    assert not before.unseen


def test_a_module_imported_inside_the_function_is_read(tmp_path, monkeypatch):
    (tmp_path / "lab_settings.py").write_text("SCALE = 1\nOTHER = 1\n")
    monkeypatch.syspath_prepend(tmp_path)

    def scaled(k):
        import lab_settings

        return k * lab_settings.SCALE

    before = fingerprint(scaled)
    settings = sys.modules["lab_settings"]
    settings.OTHER = 2
    assert fingerprint(scaled) == before
    settings.SCALE = 2
    assert fingerprint(scaled) != before
    del sys.modules["lab_settings"]


def test_a_changed_table_on_an_axis_is_another_grid(tmp_path):
    rk.sweep(lambda data: 1, {"data": [HOLDERS["spline"](0.0)]}, checkpoint=tmp_path, key="mine")
    with pytest.raises(ValueError, match="grids differ"):
        rk.sweep(lambda data: 1, {"data": [HOLDERS["spline"](1e-12)]}, checkpoint=tmp_path, key="mine")


def test_what_cannot_be_read_needs_a_key(tmp_path):
    database = sqlite3.connect(":memory:")
    with Path(__file__).open() as source:
        for number, data in enumerate([database, source, (x for x in X), np.frompyfunc(abs, 1, 1)]):
            folder = tmp_path / str(number)
            with pytest.raises(ValueError, match=f"key must be given.*{type(data).__name__}"):
                rk.sweep(closing_over(data), GRID, checkpoint=folder)
            assert not folder.exists()
            assert rk.sweep(closing_over(data), GRID, checkpoint=folder, key="mine")["value"].sum() == 3
    database.close()


def test_locks_loggers_and_logs_need_no_key(tmp_path):
    with (tmp_path / "log").open("w") as log:
        assert not fingerprint([threading.Lock(), logging.getLogger("lab"), log, sys.stdout]).unseen


@pytest.mark.parametrize("hard_links", [True, False])
def test_of_two_sweeps_that_start_together_one_is_refused(tmp_path, monkeypatch, hard_links):
    both_ready, link = threading.Barrier(2), os.link

    def late_link(source, target):
        if both_ready.wait(10):  # by now both have found the folder empty
            threading.Event().wait(0.05)
        if not hard_links:
            raise PermissionError
        link(source, target)

    monkeypatch.setattr(os, "link", late_link)
    with ThreadPoolExecutor(2) as threads:
        runs = [threads.submit(rk.sweep, closing_over(X, k), GRID, checkpoint=tmp_path) for k in (10, 20)]
    (winner,) = [run.result() for run in runs if not run.exception()]
    assert any("different sweep" in str(run.exception()) for run in runs)
    points = [json.loads((tmp_path / f"point-{k}.json").read_text())["values"]["value"] for k in range(2)]
    assert points == winner["value"].values.tolist()


def test_a_point_that_another_sweep_left_is_not_taken(tmp_path):
    for offset in (10, 20):
        rk.sweep(closing_over(X, offset), GRID, checkpoint=tmp_path / str(offset))
    (tmp_path / "10" / "point-0.json").replace(tmp_path / "20" / "point-0.json")
    assert rk.sweep(closing_over(X, 20), GRID, checkpoint=tmp_path / "20")["value"].values.tolist() == [
        21,
        22,
    ]
