"""Find results that were cut short or lost where Snakemake cannot see it, and have them made again."""

from pathlib import Path

from chirpcore.study.provenance import FOLDER, is_truncated, record_of
from chirpcore.study.results import Results


def damaged_files(results: Results) -> list[Path]:
    """Those that are shorter than when written, and those that a finished batch or candidate has lost."""
    outputs = (entry.parents[1] / entry.stem for entry in Path(results.folder).rglob(f"{FOLDER}/*.json"))
    lost = (path for receipt in _receipts(results) for path in _vouched_for(receipt) if not path.exists())
    return sorted({*filter(is_truncated, outputs), *lost})


def repair(results: Results) -> list[Path]:
    """Nothing is deleted but receipts: a short file becomes NAME.truncated."""
    damaged = damaged_files(results)
    for receipt in _receipts(results):
        if set(_vouched_for(receipt)) & set(damaged):
            receipt.unlink()
    for path in filter(Path.exists, damaged):
        path.replace(path.with_name(f"{path.name}.truncated"))
    return damaged


def _receipts(results: Results) -> list[Path]:
    """Each is the one output that its job declares, and stands for several files."""
    folder = Path(results.folder)
    return [*folder.glob("batches/*.txt"), *folder.glob("catalogue/ranks/*.json")]


def _vouched_for(receipt: Path) -> list[Path]:
    return list(map(Path, (record_of(receipt) or {}).get("inputs", ())))
