"""Choose the objects that get a signal, and the signals."""

import json

from chirpcore.catalogue.injections import plan_injections
from chirpcore.runtime.files import write_atomically
from chirpcore.study.catalogue import injection_section
from chirpcore.study.provenance import script_job

with script_job(snakemake) as settings:
    plan = plan_injections(snakemake.input.ranked, injection_section(settings), settings["seed"])
    write_atomically(snakemake.output[0], json.dumps(plan))
