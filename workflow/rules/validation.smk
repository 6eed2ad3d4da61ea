"""Calibration, false alarms and the forecast. The figures use the rules in figures.smk."""


rule validation_trials:
    input:
        census=rules.census.output[0],
        data=validation_files,
    output:
        "results/validation/{job}.csv",
    params:
        job=validation_job,
    log:
        "results/logs/validation/{job}.log",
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
        page_tables,
    output:
        report("results/tables/{page}.md", caption="../report/validation.rst", category="Tables"),
    log:
        "results/logs/validation_page/{page}.log",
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
        tables=expand("results/figures/{figure}.csv", figure=VALIDATION_NEEDS),
        pages=expand(rules.validation_page.output[0], page=VALIDATION_PAGES),
    output:
        "results/validation/passed.txt",
    log:
        "results/logs/validation_verdict.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    conda:
        ENVIRONMENT
    script:
        "../scripts/validation_verdict.py"


rule publish_validation:
    input:
        figures=VALIDATION_FILES,
        pages=rules.validation_verdict.input.pages,
    output:
        figures=[str(Path("docs/figures", Path(path).name)) for path in VALIDATION_FILES],
        pages=expand("docs/{page}.md", page=VALIDATION_PAGES),
    log:
        "results/logs/publish_validation.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    conda:
        ENVIRONMENT
    script:
        "../scripts/publish.py"
