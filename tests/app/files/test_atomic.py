import errno
import os
from pathlib import Path

import pytest

from app.errors import StorageError
from app.files.atomic import write_atomically


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "結果 1.csv"
    path.write_bytes(b"old")
    return path


def failing(error):
    def fail(*_):
        raise error

    return fail


def test_the_new_content_replaces_the_old_and_nothing_else_is_left(old):
    write_atomically(old, b"new")
    assert [path.read_bytes() for path in old.parent.iterdir()] == [b"new"]


def test_a_full_disk_leaves_the_old_file_whole(old, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(OSError(errno.ENOSPC, "No space")))
    with pytest.raises(StorageError, match="the disk is full"):
        write_atomically(old, b"new")
    assert [path.read_bytes() for path in old.parent.iterdir()] == [b"old"]


def test_a_file_held_for_a_moment_is_still_written(old, monkeypatch):
    attempts = iter([failing(PermissionError()), Path.replace])
    monkeypatch.setattr(Path, "replace", lambda *paths: next(attempts)(*paths))
    write_atomically(old, b"new")
    assert old.read_bytes() == b"new"


def test_a_protected_file_is_not_replaced(old, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # A test run as root could write anything.
    with pytest.raises(StorageError, match="read-only, or open in another program"):
        write_atomically(old, b"new")
    assert old.read_bytes() == b"old"


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(StorageError, match="its folder does not exist"):
        write_atomically(tmp_path / "absent" / "x.csv", b"")
