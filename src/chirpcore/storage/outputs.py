"""Outputs never destroy: they replace only chirpcore's own results, and only once the new ones are whole."""

import fcntl
import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from chirpcore.errors import InputError
from chirpcore.runtime.files import PathLike, require_writable_folder, write_atomically

POSTERIOR_FILE, SUMMARY_FILE, TIMING_FILE = "posterior.h5", "summary.json", "timing.csv"
REPORT_FILES = ("report.html", "corner.png", "fit.png", "limits.csv")
CHECK_FILE = "check.png"
PAPER_FIGURES, LATEX_MARK = ("fit", "timing", "folded", "corner", "strain"), "% Written by chirpcore."
PAPER_FILES = ("parameters.tex", "robustness.tex", *(f"{name}.pdf" for name in PAPER_FIGURES))
FIT_FILES = (POSTERIOR_FILE, SUMMARY_FILE, TIMING_FILE, *REPORT_FILES, *PAPER_FILES, CHECK_FILE)
# Each kind of result has all of one entry near its start.
_SIGNATURES = (
    (b"id,status,n_observations,ln_evidence_noise,",),
    (b"mjd,o_minus_c_days,error_days,amplitude,amplitude_error",),
    (b"period_low,period_high,amplitude_upper_limit",),
    (b'"format":', b'"version":', b'"n_observations":'),
    (b"<!doctype html>", b" chirpcore</title>"),
    (b"\x89PNG", b"Software\0chirpcore "),
    (LATEX_MARK.encode(),),
    (b"%PDF", b"(chirpcore "),
)


def require_replaceable(path: PathLike, inputs: Iterable[PathLike] = (), overwrite: bool = False) -> None:
    """Fail now, and not after the work is done."""
    if Path(path).is_dir():
        raise InputError(f"{path}: is a folder. Give the name of a file to write.")
    if Path(path).is_file():
        if any(os.path.exists(each) and os.path.samefile(each, path) for each in inputs):
            raise InputError(f"{path}: is also an input, and would be overwritten. Choose another output.")
        if not overwrite and not is_own_result(Path(path)):
            raise InputError(
                f"{path}: exists, and is not a result of chirpcore's. Choose another output, or give --overwrite."
            )
    require_writable_folder(Path(path).parent)


def is_own_result(path: Path) -> bool:
    """An empty file counts too, since it has nothing to lose."""
    with suppress(OSError, ValueError), path.open("rb") as stream:
        head = stream.read(2**16)
        if head.startswith(b"PAR1"):
            import pyarrow.parquet as pq

            return {"id", "status", "ln_evidence_noise", "format"} <= set(pq.read_schema(stream).names)
        if head.startswith(b"\x89HDF"):
            import h5py

            with h5py.File(stream, "r") as file:
                return {"format", "lightcurve", "settings"} <= set(file.attrs)
        if not head or any(all(mark in head for mark in marks) for marks in _SIGNATURES):
            return True
        return _receipt(path).read_text() == file_digest(path)
    return False


def mark_as_own(path: PathLike) -> None:
    """A mock looks like anyone's lightcurve, so a hidden file beside it records what was written."""
    write_atomically(_receipt(Path(path)), file_digest(path))


def file_digest(path: PathLike) -> str:
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


@contextmanager
def replacing(
    folder: PathLike, names: Iterable[str], inputs: Iterable[PathLike] = (), overwrite: bool = False
) -> Iterator[Path]:
    """Yield an empty folder. If the block succeeds, its files take the place of all those `names` in `folder`."""
    require_writable_folder(folder)
    with _locked(folder):
        targets, inputs = [Path(folder, name) for name in names], list(inputs)
        for target in targets:
            require_replaceable(target, inputs, overwrite)
        for abandoned in Path(folder).glob(".unfinished-*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        with tempfile.TemporaryDirectory(prefix=".unfinished-", dir=folder) as staging:
            try:
                yield Path(staging)
            except OSError as error:
                error.filename = str(error.filename or folder).replace(staging, str(folder))
                raise
            for target in targets:
                if (new := Path(staging, target.name)).exists():
                    new.replace(target)
                else:  # what describes an earlier result must not outlive it
                    target.unlink(missing_ok=True)


@contextmanager
def _locked(folder: PathLike) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise InputError(f"{folder}: another fit is writing there. Wait for it, or choose another.") from error
        except OSError:  # some network file systems have no locks
            pass
        yield
    finally:
        os.close(descriptor)


def _receipt(path: Path) -> Path:
    return path.with_name(f".{path.name}.sha256")
