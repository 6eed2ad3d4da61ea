"""The study of Xin et al. (the default target), the `catalogue` search, and `validate`. See README.md."""

import sys
from pathlib import Path

import yaml
from snakemake.utils import min_version

min_version("9.27")

ROOT = Path(workflow.basedir)
sys.path.insert(0, str(ROOT / "src"))  # under conda, chirpcore is not installed beside Snakemake

from chirpcore.study.planning.config import check_consistency, check_schema, with_model_options, with_types


configfile: workflow.source_path("config/config.yaml")


report: "workflow/report/workflow.rst"


SCHEMA = with_model_options(yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_text()))
config.update(with_types(config, SCHEMA))
check_schema(config, SCHEMA)
check_consistency(config)


include: "workflow/rules/common.smk"
include: "workflow/rules/upkeep.smk"
include: "workflow/rules/fits.smk"
include: "workflow/rules/power.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/catalogue.smk"
include: "workflow/rules/limits.smk"
include: "workflow/rules/validation.smk"


rule all:
    default_target: True
    input:
        figure_files(figures_of(config, None)),
        rules.claims.output,
        fit_results,


rule catalogue:
    input:
        rules.catalogue_report.output,
        rules.review.output,
        expand(rules.candidate_report.output[0], index=RANKS),
        expand(rules.fit_candidate.output[0], index=RANKS),
        rules.completeness.output + rules.plot_completeness.output if PLAN.injection_jobs else [],
        rules.rank.output,


rule validate:
    input:
        figure_files(figures_of(config, *PAGES)),
        rules.validation_verdict.output,


rule forecast:
    input:
        figure_files(["forecast"]),
        RESULTS.path("tables/forecast.md"),


rule confusion:
    input:
        figure_files(["confusion"]),


onerror:
    name_failed_mocks()
