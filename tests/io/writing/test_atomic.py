import errno
import os
import signal
import sys

import pytest

from affect.common.errors import InputError
from affect.io.writing import atomic_write, write_text

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and links")


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    return path


def write_then(path, action):
    with atomic_write(path) as file:
        file.write(b"half")
        action()


def fill_the_disk():
    raise OSError(errno.ENOSPC, "No space left on device")


def assert_untouched(path):
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]


def test_a_full_disk_names_the_file_and_leaves_the_old_one(old):
    with pytest.raises(OSError, match=r"out\.csv"):
        write_then(old, fill_the_disk)
    assert_untouched(old)


@posix_only
def test_sigterm_leaves_the_old_file(old):
    with pytest.raises(SystemExit):
        write_then(old, lambda: signal.raise_signal(signal.SIGTERM))
    assert_untouched(old)
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


@posix_only
def test_an_input_is_known_under_another_name(old):
    link = old.with_name("link.csv")
    link.symlink_to(old)
    with pytest.raises(InputError, match="is an input"):
        write_text(link, "new", inputs=[old])
    assert old.read_text() == "old"


@posix_only
def test_a_replaced_file_keeps_its_permissions_and_its_links(old):
    old.chmod(0o600)
    link = old.with_name("link.csv")
    link.symlink_to(old)
    write_text(link, "new")
    assert (old.read_text(), old.stat().st_mode & 0o777, link.is_symlink()) == ("new", 0o600, True)


@posix_only
def test_a_named_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    reader = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    write_text(path, "rows")
    assert (os.read(reader, 10), path.is_fifo()) == (b"rows", True)
    os.close(reader)


@pytest.mark.parametrize(("name", "message"), [(".", "is a folder"), ("no/x.csv", "no folder")])
def test_impossible_paths(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        write_text(tmp_path / name, "new")
