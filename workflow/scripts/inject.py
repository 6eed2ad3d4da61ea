"""Search one part of the sample, with its signals added."""

import json
from pathlib import Path

from chirpcore.catalogue.injections import run_injections
from chirpcore.simulation.options import MockOptions
from chirpcore.storage.plain_tables import table_of, write_table
from chirpcore.study.catalogue import search_settings
from chirpcore.study.provenance import script_job

with script_job(snakemake) as settings:
    plan, index = json.loads(Path(snakemake.input.plan).read_text()), int(snakemake.wildcards.index)
    part = plan[index * len(plan) // settings["parts"] : (index + 1) * len(plan) // settings["parts"]]
    rows = run_injections(part, search_settings(settings), MockOptions(**settings["injection"]))
    write_table(snakemake.output[0], table_of(list(rows)))
