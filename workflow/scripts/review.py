"""Make the page for looking through the catalogue's candidates."""

from pathlib import Path

from chirpcore.api.review import review
from chirpcore.study.provenance import record, script_job

with script_job(snakemake) as settings:
    folder = Path(snakemake.output[0]).parent
    review(snakemake.input.ranked, folder, workers=snakemake.threads, **settings["catalogue"]["review"])
    record(folder.glob("pictures/*.png"), settings)
