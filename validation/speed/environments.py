"""The first release and the peers, each set up under build/ on first use and run in a process of its own."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

import numpy as np

from speed.measuring import Measurement, as_json

VALIDATION = Path(__file__).resolve().parents[1]
BUILD = VALIDATION.parent / "build"
FIRST_RELEASE = "a8b7a8b"


def run(module, function, arguments, python=sys.executable, source=None, variables=None):
    """The measurements that `module.function(**arguments)` returns in another process."""
    path = os.pathsep.join(str(folder) for folder in (source, VALIDATION) if folder)
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder, "answer.json")
        subprocess.run(
            [python, "-m", "speed.measuring", module, function, answer],
            input=as_json(arguments),
            text=True,
            stdout=subprocess.DEVNULL,
            cwd=folder,
            env=os.environ | {"PYTHONPATH": path} | (variables or {}),
            check=True,
        )
        found = json.loads(answer.read_text())
    return [Measurement(**each | {"values": np.array(each["values"])}) for each in found]


def in_first_release(work, **arguments):
    """A function of speed.workloads, measured on the first release with this environment's libraries."""
    source = _first_release()
    request = {"name": work.__name__, "source": str(source), "arguments": arguments}
    return run("speed.workloads", "measured", request, source=source)[0]


def in_peer(peer, function, **arguments):
    """A function of peers/with_<peer>.py, run in an environment made from peers/<peer>.txt."""
    return run(f"peers.with_{peer}", function, arguments, python=_peer_python(peer))


def _first_release():
    folder = BUILD / f"release-{FIRST_RELEASE}"
    if not folder.exists():
        BUILD.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=BUILD) as scratch:
            archive, unpacked = Path(scratch, "release.zip"), Path(scratch, "release")
            command = ["git", "archive", "--output", archive, FIRST_RELEASE, "src"]
            if subprocess.run(command, cwd=VALIDATION.parent, check=False).returncode:
                sys.exit(
                    f"This row needs the commit {FIRST_RELEASE}: run it in a clone with the whole history."
                )
            with zipfile.ZipFile(archive) as files:
                files.extractall(unpacked)
            unpacked.rename(folder)
    return folder / "src"


def _peer_python(peer):
    pins, folder = VALIDATION / "peers" / f"{peer}.txt", BUILD / "peers" / peer
    python, installed = folder / "bin" / "python", folder / "installed.txt"
    if not installed.exists() or installed.read_text() != pins.read_text():
        print(f"Installing {peer} in {folder}", file=sys.stderr)
        venv.create(folder, clear=True, symlinks=True, with_pip=True)
        options = ["--quiet", "--disable-pip-version-check", "--requirement", pins]
        subprocess.run([python, "-I", "-m", "pip", "install", *options], check=True)
        shutil.copyfile(pins, installed)
    return python
