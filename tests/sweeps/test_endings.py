"""A sweep ends when what it runs on does, and its result can be saved."""

import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import psutil
import pytest
import xarray
from distributed import Client, LocalCluster

import ramseykit as rk

pytestmark = pytest.mark.filterwarnings("ignore:.*points failed")


def until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


@pytest.mark.parametrize("closed", ["cluster", "client", "client of an executor"])
def test_a_dask_sweep_returns_what_it_has_when_the_cluster_closes(closed, tmp_path):
    release, folder, found = tmp_path / "release", tmp_path / "store", []

    def point(k):
        import time

        while k and not release.exists():
            time.sleep(0.02)
        return k + 10

    def run():
        executor = client.get_executor() if "executor" in closed else client
        found.append(rk.sweep(point, {"k": range(3)}, executor=executor, checkpoint=folder))

    settings = {
        "host": "127.0.0.1",
        "protocol": "tcp",
        "dashboard_address": "127.0.0.1:0",
        "silence_logs": 50,
    }
    with (
        LocalCluster(n_workers=1, threads_per_worker=3, processes=False, **settings) as cluster,
        Client(cluster) as client,
    ):
        sweeping = threading.Thread(target=run, daemon=True)
        sweeping.start()
        assert until((folder / "point-0.json").exists)
        closing = threading.Thread(target=(cluster if closed == "cluster" else client).close)
        closing.start()
        threading.Timer(0.5, release.touch).start()  # a worker's thread cannot be killed
        sweeping.join(30)
        closing.join(30)
    assert until(release.exists)
    assert np.array_equal(found[0]["value"], [10, np.nan, np.nan], equal_nan=True)
    assert all(found[0]["failure"].values[1:])
    with pytest.raises(ValueError, match="running Dask client"):
        rk.sweep(point, {"k": [0]}, executor=client)
    assert rk.sweep(point, {"k": range(3)}, checkpoint=folder)["value"].values.tolist() == [10, 11, 12]


def test_an_executor_that_drops_its_queue_does_not_hang_the_sweep():
    threads = ThreadPoolExecutor(1)

    def point(k):
        time.sleep(0.1)
        threads.shutdown(wait=False, cancel_futures=True)
        return 5

    data = rk.sweep(point, {"k": range(3)}, executor=threads)
    assert np.array_equal(data["value"], [5, np.nan, np.nan], equal_nan=True)


@pytest.mark.parametrize("how", ["terminate", "kill"])
def test_local_workers_end_with_their_parent(how, tmp_path):
    script = """
import os, pathlib, time, ramseykit as rk
def point(k):
    pathlib.Path(f"{os.getpid()}.pid").touch()
    time.sleep(60)
rk.sweep(point, {"k": [1, 2]}, workers=2)
"""

    def is_alive(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, stderr=subprocess.DEVNULL) as parent:
        started = until(lambda: len(list(tmp_path.glob("*.pid"))) == 2)
        children = psutil.Process(parent.pid).children()
        getattr(parent, how)()
    ended = until(lambda: not any(map(is_alive, children)), 15)
    for child in filter(is_alive, children):
        child.kill()
    assert started
    assert ended


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
@pytest.mark.parametrize(
    ("axis", "texts"),
    [
        ([rk.WhiteNoise(1.0), rk.OhmicBath()], [repr(rk.WhiteNoise(1.0)), repr(rk.OhmicBath())]),
        ([(1, 2), (3, 4)], ["(1, 2)", "(3, 4)"]),
        ([None, rk.Collective()], ["None", "Collective()"]),
        ([1, "1"], ["1", "1 #2"]),
        ([1j, 2j], ["1j", "2j"]),
        ([Fraction(1, 3), Fraction(2, 3)], ["1/3", "2/3"]),
    ],
)
def test_any_axis_saves_and_keeps_its_objects(axis, texts, tmp_path):
    data = rk.sweep(lambda x, t: 1 / t + axis.index(x), {"x": axis, "t": [0, 2]})
    assert data["x"].values.tolist() == axis
    pickle.loads(pickle.dumps(data)).to_netcdf(tmp_path / "all.nc")
    saved = xarray.load_dataset(tmp_path / "all.nc")
    assert saved["x"].values.tolist() == texts
    assert saved["value"].sel(t=2).values.tolist() == [0.5, 1.5]
    assert saved["failure"][0, 0].item().startswith("ZeroDivisionError")
    data["value"].isel(x=1).to_netcdf(tmp_path / "part.nc")
    assert xarray.load_dataarray(tmp_path / "part.nc")["x"].item() == texts[1].removesuffix(" #2")


def test_a_bath_selects_its_row():
    data = rk.sweep(lambda bath: bath.rate, {"bath": [rk.WhiteNoise(1.0), rk.WhiteNoise(2.0)]})
    assert data["value"].sel(bath=rk.WhiteNoise(2.0)) == 2


def test_value_is_there_when_every_point_fails():
    assert rk.sweep(lambda k: 1 / 0, {"k": [1, 2]})["value"].isnull().all()
    assert "real numbers" in rk.sweep(lambda k: {}, {"k": [1]})["failure"].item()


def test_a_long_error_is_told_once_in_one_line():
    def point(k):
        raise RuntimeError("line\n" * 640)

    with pytest.warns(UserWarning, match="640 of 640") as caught:
        rk.sweep(point, {"k": range(640)})
    assert len(caught) == 1
    assert "\n" not in str(caught[0].message)
    assert len(str(caught[0].message)) < 700


def test_a_function_that_cannot_be_sent_is_refused_at_once():
    lock = threading.Lock()
    with pytest.raises(ValueError, match=r"must pickle.*lock.*inside the function"):
        rk.sweep(lambda k: lock.locked(), {"k": [1, 2]}, workers=2)
