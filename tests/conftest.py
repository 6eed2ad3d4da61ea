import json
import os
import shutil
import sys
from pathlib import Path

from chirpcore.runtime.process import keep_corner_from_importing_arviz, use_one_thread

use_one_thread()
keep_corner_from_importing_arviz()  # workers that import it at once, as they collect, race to write its daily stamp

import corner  # noqa: E402, F401
import pytest  # noqa: E402
from hypothesis import settings  # noqa: E402

import chirpcore  # noqa: E402
from chirpcore.cli.main import main  # noqa: E402

del sys.modules["arviz"]  # some tests compare with it
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """Real survey files, which are not ours to redistribute."""
    if not os.environ.get("CHIRPCORE_TEST_DATA"):
        pytest.skip("CHIRPCORE_TEST_DATA is not set")
    return Path(os.environ["CHIRPCORE_TEST_DATA"]).resolve(strict=True)


@pytest.fixture
def real_file(data):
    """For the few that `make data` cannot fetch, since they were converted from other layouts."""
    return lambda name: data / name if (data / name).exists() else pytest.skip(f"{name} is not among the test data")


class Outcome:
    def __init__(self, status, out, err):
        self.status, self.out, self.err = status, out, err

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def assert_refused(self, *words):
        assert self.status == 2
        assert not self.out
        assert len(self.err.splitlines()) == 1, self.err
        for word in words:
            assert word in self.err


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run `chirpcore` in this process, from an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("chirpcore.cli.main.keep_corner_from_importing_arviz", lambda: None)

    def run(*arguments):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as exit_:
            status = exit_.code
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture(scope="module")
def jax_in_double_precision():
    import jax

    with jax.enable_x64(True):
        yield


@pytest.fixture
def faulty(command, tmp_path):
    """The command, run among copies of the inputs that once lost data or were misread."""
    for name in ("defaults", "files"):
        shutil.copytree(Path(__file__).parent / "faults" / name, tmp_path, dirs_exist_ok=True)
    return command


@pytest.fixture
def rows(faulty):
    """The table that a search of those inputs writes."""

    def search(*arguments):
        outcome = faulty("search", *arguments, "--out", "found.csv", "--quiet", "--workers", 1)
        assert outcome.status == 0, outcome.err
        return chirpcore.load_search_table("found.csv") | {"said": outcome.out + outcome.err}

    return search


@pytest.fixture
def among(command, tmp_path):
    """Works among copies of one folder of `tests/faults`."""
    return lambda name: shutil.copytree(Path(__file__).parent / "faults" / name, tmp_path, dirs_exist_ok=True)
