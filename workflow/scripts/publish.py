"""Copy the results into the docs, if they are one set."""

from pathlib import Path

from chirpcore.study.planning.publishing import publish
from chirpcore.study.planning.stages import Plan

params = snakemake.params
plan = Plan(snakemake.config, Path(params.checkout), params.batch_size)
publish(dict(zip(snakemake.input, params.copies, strict=True)), plan, params.record)
