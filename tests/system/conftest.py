import fcntl
import shutil

import pytest
from workflows import FIGURE, FITS, snakemake


@pytest.fixture(scope="session")
def clean(tmp_path_factory, worker_id):
    """One finished run, which pytest's workers share."""
    base = tmp_path_factory.getbasetemp()
    folder = (base if worker_id == "master" else base.parent) / "clean"
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "finished").exists():
            snakemake(folder, FITS, "catalogue", FIGURE, "--cores", 2)
            (folder / "finished").touch()
    return folder


@pytest.fixture
def copy(clean, tmp_path):
    return shutil.copytree(clean, tmp_path / "copy")
