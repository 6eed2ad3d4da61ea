"""The compilation cache survives anything, and runs only what its owner wrote."""

import os

import pytest
from support import CHIRPCORE, rows_of, run, short_mock, write_csv

from chirpcore.runtime import cache


@pytest.mark.system
@pytest.mark.lengthy
def test_a_read_only_home_and_then_a_corrupt_cache(tmp_path):
    """The home is under a file, which even root cannot write to, so the cache falls back to the temporary folder."""
    path = write_csv(tmp_path / "lc.csv", rows_of(short_mock()))
    environment = {key: value for key, value in os.environ.items() if not key.startswith(("XDG_", "CHIRPCORE_CACHE"))}
    environment |= {"HOME": str(path / "home"), "TMPDIR": str(tmp_path)}
    arguments = [*CHIRPCORE, "fit", path, "--out", tmp_path / "fit", "--json", "--noise", "drw", "--no-report"]
    cold = run(*arguments, env=environment).stdout
    entries = list(tmp_path.glob("chirpcore-*/*"))
    assert len(entries) >= 3
    assert run(*arguments, env=environment).stdout == cold
    for index, entry in enumerate(entries):
        content = entry.read_bytes()
        entry.write_bytes(content[:2000] if index % 2 else content[:2000] + bytes(500) + content[2500:])
    assert run(*arguments, env=environment).stdout == cold


def test_a_fallback_cache_that_others_can_write_is_not_used(tmp_path, monkeypatch):
    shared = tmp_path / f"chirpcore-{os.getuid()}"
    shared.mkdir()
    shared.chmod(0o777)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setenv("CHIRPCORE_CACHE", "/dev/null/cache")
    cache.store("key", b"code")
    assert (cache.load("key"), list(shared.iterdir())) == (None, [])


def test_moved_sources_cannot_leave_the_cache_stale():
    with pytest.raises(FileNotFoundError, match="moved"):
        cache.source_digest("model/chirp.py", "moved/*.py")


def test_code_that_others_could_have_written_is_never_loaded(tmp_path, monkeypatch):
    monkeypatch.setenv("CHIRPCORE_CACHE", str(folder := tmp_path / "cache"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    umask = os.umask(0o002)
    try:
        cache.store("key", b"code")
    finally:
        os.umask(umask)
    (entry,) = folder.iterdir()
    assert (folder.stat().st_mode & 0o777, entry.stat().st_mode & 0o777, cache.load("key")) == (0o700, 0o600, b"code")
    for path in (folder, entry):
        path.chmod(0o770)
        assert cache.load("key") is None
        path.chmod(0o700)


def test_entries_that_nobody_has_written_for_months_are_evicted(tmp_path, monkeypatch):
    monkeypatch.setenv("CHIRPCORE_CACHE", str(folder := tmp_path / "cache"))
    cache.store("old", b"code")
    (folder / "notes.txt").touch()
    for path in folder.iterdir():
        os.utime(path, (0, 0))
    cache.store("new", b"code")
    assert (cache.load("old"), cache.load("new"), (folder / "notes.txt").exists()) == (None, b"code", True)
