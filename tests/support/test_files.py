import json
import math
import os

import pytest

from ramseykit.support.documents import read_document, write_document
from ramseykit.support.files import write_atomically


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    path = tmp_path / "kept.txt"
    path.write_text("old")

    def disk_full(descriptor):
        raise OSError("disk full")

    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="disk full"):
        write_atomically(path, "new")
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_write_goes_through_a_link_and_keeps_the_mode(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o600)
    link.symlink_to(target)
    write_atomically(link, "new")
    assert (link.is_symlink(), target.read_text(), target.stat().st_mode & 0o777) == (True, "new", 0o600)


def test_documents_are_strict_json_and_keep_infinities(tmp_path):
    path = tmp_path / "new" / "thing.json"
    write_document(path, "thing", 1, {"values": [math.inf, 0.1]})
    json.loads(path.read_text(), parse_constant=pytest.fail)
    assert [float(x) for x in read_document(path, "thing", 1)["values"]] == [math.inf, 0.1]
