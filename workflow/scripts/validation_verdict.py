"""Fail unless every check came out as it should."""

from pathlib import Path

from chirpcore.runtime.files import write_atomically
from chirpcore.storage.plain_tables import read_table
from chirpcore.study.pages.confusion import confusion_checks
from chirpcore.study.pages.noise import noise_checks
from chirpcore.study.pages.validation import checks
from chirpcore.study.provenance import script_job

with script_job(snakemake):
    tables = {Path(path).stem: read_table(path) for path in snakemake.input.tables}
    outcomes = checks(tables) + noise_checks(tables) + confusion_checks(tables)
    if unexpected := [name for name, _, is_right in outcomes if not is_right]:
        raise RuntimeError(f"Not as it should be: {unexpected}. See {snakemake.input.pages}")
    write_atomically(snakemake.output[0], f"All {len(outcomes)} checks came out as they should.\n")
