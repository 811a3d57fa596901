import errno
import os
import re
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
import tifffile

import otsuvulture as ov
from otsuvulture.cli.main import main
from otsuvulture.errors import explain
from otsuvulture.io.files import atomic_write, write_text

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="about Windows' rules for files")


def windows_error(code):
    error = PermissionError(errno.EACCES, "Access is denied", "a.csv")
    error.winerror = code
    return error


@pytest.mark.parametrize("content", [b"", b"\x1a", b"a\r\nb\nc\x1ad\x1a"])
def test_every_byte_is_kept(content):
    with atomic_write("a") as stream:
        stream.write(content)
    assert Path("a").read_bytes() == content


def test_text_is_the_same_bytes_on_every_system():
    write_text("a", "µm\nβ\n")
    assert Path("a").read_bytes() == b"\xc2\xb5m\n\xce\xb2\n"


def test_a_mask_that_ends_in_the_end_of_file_character_opens(outside_data):
    image = outside_data / "misread" / "mask_ends_in_1a.png"
    assert main(["segment", str(image), "-o", ".", "--mask-format=tiff", "--method=otsu"]) == 0
    mask = Path("mask_ends_in_1a_mask.tif")
    assert mask.read_bytes().endswith(b"\x1a")
    expected = ov.segment(ov.read_image(image), method="otsu").mask
    assert ((tifffile.imread(mask) > 0) == expected).all()


@pytest.mark.parametrize("is_supported", [True, False])
def test_macos_is_asked_to_empty_the_drives_cache(is_supported, monkeypatch):
    calls = []

    def fcntl(descriptor, command):
        calls.append((command, os.fstat(descriptor).st_size))
        if not is_supported:
            raise OSError(errno.ENOTTY, "Inappropriate ioctl for device")

    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "darwin")
        patch.setitem(sys.modules, "fcntl", SimpleNamespace(fcntl=fcntl, F_FULLFSYNC="full"))
        patch.setattr(os, "fsync", lambda _: calls.append("fsync"))
        write_text("a", "abc")
    assert calls == ([("full", 3)] if is_supported else [("full", 3), "fsync"])


@pytest.mark.parametrize("code", [5, 32])
def test_a_file_that_a_virus_scanner_holds_for_a_moment_is_replaced(code, monkeypatch):
    refusals, replace = [windows_error(code)] * 3, Path.replace

    def held(source, target):
        if refusals:
            raise refusals.pop()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", held)
    write_text("a", "new")
    assert Path("a").read_text() == "new"


@on_windows
def test_a_file_is_replaced_once_its_reader_lets_go(monkeypatch):
    write_text("a", "old")
    with Path("a").open() as reader:
        monkeypatch.setattr(time, "sleep", lambda _: reader.close())
        write_text("a", "new")
    assert Path("a").read_text() == "new"


@on_windows
def test_a_file_that_stays_open_is_kept_and_named():
    write_text("a.csv", "old")
    with Path("a.csv").open(), pytest.raises(PermissionError) as caught:
        write_text("a.csv", "new")
    assert "(a.csv); close it in other programs" in explain(caught.value)
    assert [(each.name, each.read_text()) for each in Path().iterdir()] == [("a.csv", "old")]


@on_windows
@pytest.mark.parametrize("name", ["nul", "Con.csv", "a?.csv", "day:1.csv"])
def test_a_name_that_no_file_can_have_is_an_error(name):
    with pytest.raises(OSError, match=re.escape(name)):
        write_text(name, "text")
    assert not list(Path().iterdir())


@pytest.mark.parametrize(("length", "is_blamed"), [(20, False), (250, True)])
def test_a_path_beyond_windows_limit_is_named_as_the_cause(length, is_blamed, monkeypatch):
    path = Path(Path.cwd().anchor, "a" * length)
    error = FileNotFoundError(errno.ENOENT, "No such file or directory", str(path))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        sentence = explain(error)
    assert ("260 characters" in sentence) == is_blamed
