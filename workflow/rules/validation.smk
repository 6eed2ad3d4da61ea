"""Calibration, false alarms and the forecast. The figures use the rules in figures.smk."""


rule validation_trials:
    input:
        settings=RESULTS.settings("validation_trials.{job}"),
    output:
        RESULTS.path("validation/{job}.csv"),
    log:
        RESULTS.log("validation/{job}"),
    threads: 1
    resources:
        mem_mb=growing(FIT_MEMORY_MB),
        runtime=growing(30),
    conda:
        ENVIRONMENT
    script:
        "../scripts/validation_trials.py"


rule validation_page:
    input:
        settings=RESULTS.settings("validation_page.{page}"),
        tables=page_tables,
    output:
        report(RESULTS.path("tables/{page}.md"), caption="../report/validation.rst", category="Tables"),
    log:
        RESULTS.log("validation_page/{page}"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    conda:
        ENVIRONMENT
    script:
        "../scripts/validation_page.py"


rule validation_verdict:
    """Fails if a check does, and leaves the page and the figures to show why."""
    input:
        settings=RESULTS.settings("validation_verdict"),
        tables=figure_files(figures_of(config, "validation"), ["csv"]),
        pages=expand(rules.validation_page.output[0], page=PAGES),
    output:
        RESULTS.path("validation/passed.txt"),
    log:
        RESULTS.log("validation_verdict"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    conda:
        ENVIRONMENT
    script:
        "../scripts/validation_verdict.py"
