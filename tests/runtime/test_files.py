"""A failed write leaves the earlier file, and says what went wrong."""

import errno

import pytest

from chirpcore.runtime.files import atomic_path


@pytest.mark.parametrize(
    ("error", "message"),
    [(OSError(errno.ENOSPC, "No space"), "No space.*result"), (ChildProcessError("A worker died"), "^A worker died$")],
)
def test_a_failure_keeps_the_file_and_its_message(tmp_path, error, message):
    (path := tmp_path / "result").write_text("earlier")
    with pytest.raises(OSError, match=message), atomic_path(path):
        raise error
    assert [each.read_text() for each in tmp_path.iterdir()] == ["earlier"]
