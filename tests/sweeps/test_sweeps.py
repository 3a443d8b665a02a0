import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray
from distributed import Client, LocalCluster

import ramseykit as rk

GRID = {"n": [2, 5, 0], "t": np.array([0.1, 0.2])}
pytestmark = pytest.mark.filterwarnings("ignore:.*points failed")


def local_function():
    """A closure, as in a notebook: it can reach a worker only by value."""
    bath = rk.OhmicBath()
    return lambda n, t: rk.exact.moments(rk.Sensor(rk.CSS(n), bath, rk.Lattice(0.4)), t)


@pytest.fixture(scope="module")
def client():
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(**settings, silence_logs=50) as cluster, Client(cluster) as connected:
        yield connected


def test_values_and_failures_are_laid_out_on_the_grid():
    with pytest.warns(UserWarning, match="2 of 6 points failed"):
        data = rk.sweep(local_function(), GRID)
    assert data["var_y"].sel(n=5, t=0.2) == local_function()(5, 0.2).var_y
    assert data["var_y"].sel(n=0).isnull().all()
    assert data["failure"].sel(n=0, t=0.1).item().startswith("ValueError: n must")
    assert (data["failure"].sel(n=[2, 5]) == "").all()


def test_objects_may_be_coordinates():
    data = rk.sweep(
        lambda state, pair: state.n * pair[1], {"state": [rk.GHZ(2), rk.CSS(3)], "pair": [(1, 2)]}
    )
    assert data["value"].values.tolist() == [[4], [6]]


@pytest.mark.parametrize("result", [None, "1", 1j, [1, 2], {"n": 1}])
def test_a_result_that_is_not_a_number_is_a_failure(result):
    assert rk.sweep(lambda n: result, {"n": [1]})["failure"].item().startswith("ValueError")


def test_every_backend_gives_the_same_dataset(client):
    wanted = rk.sweep(local_function(), GRID)
    with ThreadPoolExecutor(1) as threads:
        for where in [{"workers": 2}, {"executor": client}, {"executor": threads}]:
            xarray.testing.assert_identical(rk.sweep(local_function(), GRID, **where), wanted)


def test_a_point_that_kills_its_process_fails_alone():
    data = rk.sweep(lambda k: os._exit(1) if k == 2 else k, {"k": range(6)}, workers=2)
    assert np.array_equal(data["value"], [0, 1, np.nan, 3, 4, 5], equal_nan=True)
    assert "died" in data["failure"].sel(k=2).item()


def test_dask_makes_up_for_a_killed_worker(client, tmp_path):
    def dies_once(k):
        if k == 3 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return k

    assert rk.sweep(dies_once, {"k": range(8)}, executor=client)["value"].values.tolist() == list(range(8))
    assert (tmp_path / "died").exists()


def test_dask_records_a_point_that_kills_every_worker(client):
    data = rk.sweep(lambda k: os._exit(1), {"k": [1]}, executor=client)
    assert "KilledWorker" in data["failure"].item()


def test_a_killed_sweep_resumes_in_a_new_process(tmp_path):
    script = """
import os, ramseykit as rk
SENSOR = rk.Sensor(rk.CSS(2), rk.OhmicBath(shape="gaussian"), rk.Collective())
def point(k):
    if k == 3 and not os.path.exists("killed"):
        open("killed", "w").close()
        os._exit(9)
    print(k, flush=True)
    return k + SENSOR.coefficients(0.0).kappa[0, 0]
print(rk.sweep(point, {"k": range(5)}, checkpoint="store")["value"].values.tolist())
"""
    runs = [
        subprocess.run(
            [sys.executable, "-c", "\n" * shift + script], cwd=tmp_path, capture_output=True, text=True
        )
        for shift in range(2)
    ]
    assert [run.stdout for run in runs] == ["0\n1\n2\n", "3\n4\n[0.0, 1.0, 2.0, 3.0, 4.0]\n"]


def scaled_by(factor):
    return lambda k: factor * k


@pytest.mark.parametrize(
    ("function", "values", "message"),
    [
        (scaled_by(2), [1, 3], "grids differ"),
        (scaled_by(3), [1, 2], "function"),
        (lambda k: k, [1, 2], "function"),
    ],
)
def test_a_folder_of_another_sweep_is_refused_and_left_alone(tmp_path, function, values, message):
    rk.sweep(scaled_by(2), {"k": [1, 2]}, checkpoint=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(ValueError, match=f"different sweep: .*{message}"):
        rk.sweep(function, {"k": values}, checkpoint=tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_folder_of_other_files_is_refused(tmp_path):
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(ValueError, match="other data"):
        rk.sweep(scaled_by(2), {"k": [1]}, checkpoint=tmp_path)


def test_failed_and_damaged_points_are_computed_again(tmp_path):
    rk.sweep(lambda k: 1 / k, {"k": [0, 1, 2]}, checkpoint=tmp_path, key="mine")
    (tmp_path / "point-1.json").write_text("{")
    again = rk.sweep(lambda k: -1, {"k": [0, 1, 2]}, checkpoint=tmp_path, key="mine")
    assert again["value"].values.tolist() == [-1, -1, 0.5]


def test_a_checkpoint_of_format_1_opens(tmp_path):
    files = {
        "sweep.json": {
            "kind": "ramseykit sweep checkpoint",
            "grid": [["k", "2c7c529900bbc258"]],
            "key": "mine",
        },
        "point-1.json": {"kind": "ramseykit sweep point", "values": {"value": "inf"}},
    }
    for name, content in files.items():
        (tmp_path / name).write_text(json.dumps({"format": 1} | content))
    found = rk.sweep(lambda k: k, {"k": [1, 2.5]}, checkpoint=tmp_path, key="mine")
    assert found["value"].values.tolist() == [1, np.inf]
