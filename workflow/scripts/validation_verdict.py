"""Fail unless every check came out as it should."""

from pathlib import Path

from chirpcore.runtime.files import write_atomically
from chirpcore.storage.plain_tables import read_table
from chirpcore.study.pages.checks import outcomes
from chirpcore.study.provenance import script_job

with script_job(snakemake):
    tables = {Path(path).stem: read_table(path) for path in snakemake.input.tables}
    found = outcomes(tables)
    if unexpected := [name for name, _, is_right in found if not is_right]:
        raise RuntimeError(f"Not as it should be: {unexpected}. See {snakemake.input.pages}")
    write_atomically(snakemake.output[0], f"All {len(found)} checks came out as they should.\n")
