"""Streams are never replaced, and the memory guard knows every limit."""

import os
import subprocess
import sys

import pytest

from ramseykit.cli.outputs import is_standard_output, require_writable
from ramseykit.support import memory
from ramseykit.support.errors import TooLargeError
from ramseykit.support.excerpts import excerpt, first_few

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses /proc and resource limits")
MIB = 2**20


@on_linux
@pytest.mark.parametrize("mode", ["a", "w"])
def test_every_name_of_standard_output_adds_to_a_log(mode, tmp_path):
    (tmp_path / "link").symlink_to("/dev/stdout")
    script = """
from ramseykit.cli.outputs import require_writable, write_output
for name in ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "link"]:
    require_writable(name)
    print("before")
    write_output(name, "json\\n")
print("end")
"""
    with (tmp_path / "log").open(mode) as log:
        print("earlier", file=log, flush=True)
        subprocess.run([sys.executable, "-c", script], stdout=log, cwd=tmp_path, check=True)
    assert (tmp_path / "log").read_text() == "earlier\n" + "before\njson\n" * 4 + "end\n"


@on_linux
def test_streams_are_told_from_files():
    assert [is_standard_output(x) for x in ("-", "/dev/stdout", "/dev/stderr", "1", None)] == [1, 1, 0, 0, 0]
    require_writable(os.devnull, os.devnull)
    with pytest.raises(ValueError, match="cannot write"):
        require_writable("/dev/fd/987")


@on_linux
@pytest.mark.parametrize(("name", "used", "flag"), [("AS", "vms", "-v"), ("DATA", "data", "-d")])
def test_the_guard_respects_ulimit(name, used, flag):
    script = f"""
import psutil, resource
from ramseykit.support.memory import require_memory
limit = psutil.Process().memory_info().{used} + {100 * MIB}
resource.setrlimit(resource.RLIMIT_{name}, (limit, limit))
require_memory({80 * MIB}, "a small array", "")
require_memory({120 * MIB}, "a large array", "")
"""
    last = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr.splitlines()[
        -1
    ]
    assert "TooLargeError: a large array" in last
    assert f"ulimit {flag}" in last


def laid_out(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return list(memory.free_in_control_groups(folder))


def test_a_limit_on_a_group_above_counts_and_cached_files_do_not(tmp_path):
    files = {
        "cgroup": "0::/job/step\n",
        "mountinfo": f"1 2 0:3 / /proc rw - proc proc rw\n4 2 0:5 / {tmp_path}/v2 rw shared:4 - cgroup2 cgroup2 rw\n",
        "v2/job/step/memory.max": "max\n",
        "v2/job/step/memory.current": "5\n",
        "v2/job/memory.max": "1000\n",
        "v2/job/memory.current": "700\n",
        "v2/job/memory.stat": "anon 650\nactive_file 20\ninactive_file 30\n",
    }
    assert laid_out(tmp_path, files) == [350]


def test_a_container_with_groups_of_version_1(tmp_path):
    files = {
        "cgroup": "5:cpu:/other\n4:memory:/docker/abc\n",
        "mountinfo": f"4 2 0:5 /docker/abc {tmp_path}/v1 rw - cgroup cgroup rw,memory\n",
        "v1/memory.limit_in_bytes": "1000\n",
        "v1/memory.usage_in_bytes": "400\n",
        "v1/memory.stat": "inactive_file 1\ntotal_inactive_file 7\n",
    }
    assert laid_out(tmp_path, files) == [607]
    assert laid_out(tmp_path / "nothing", {}) == []


@on_linux
def test_the_guard_names_the_control_group(monkeypatch):
    monkeypatch.setattr(memory, "free_in_control_groups", lambda process: iter([64 * MIB]))
    memory.require_memory(64 * MIB, "this", "")
    with pytest.raises(TooLargeError, match=r"67,108,864 bytes .* cgroup\); use less"):
        memory.require_memory(64 * MIB + 1, "this", "use less")


def test_excerpts_keep_both_ends():
    assert excerpt(list(range(1000)), 25) == "[0, 1, 2,  ...  998, 999]"
    assert first_few(["a"] * 640, 2) == ["a", "a", "... and 638 more"]
    assert first_few(["a"] * 3, 2) == ["a"] * 3
