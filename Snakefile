"""The study of Xin et al. (the default target), the `catalogue` search, and `validate`. See README.md."""

from pathlib import Path

import yaml
from snakemake.utils import min_version

from chirpcore.study.config import check_consistency, check_schema, with_model_options, with_types

min_version("9.27")


configfile: workflow.source_path("config/config.yaml")


report: "workflow/report/workflow.rst"


SCHEMA = with_model_options(yaml.safe_load(Path(workflow.basedir, "workflow/schemas/config.schema.yaml").read_text()))
config.update(with_types(config, SCHEMA))
check_schema(config, SCHEMA)
check_consistency(config)


include: "workflow/rules/common.smk"
include: "workflow/rules/fits.smk"
include: "workflow/rules/power.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/catalogue.smk"
include: "workflow/rules/validation.smk"


rule all:
    default_target: True
    input:
        FIGURE_FILES,
        rules.claims.output,
        fit_results,


rule catalogue:
    input:
        rules.catalogue_report.output,
        rules.catalogue_report.input,
        rules.rank.output,


rule validate:
    input:
        VALIDATION_FILES,
        rules.validation_verdict.output,


onerror:
    name_failed_mocks()
