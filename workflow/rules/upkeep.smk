"""The settings files that every job reads, and the targets `repair` and `publish`."""


rule settings:
    output:
        RESULTS.settings("{stage}"),
    params:
        text=settings_text,
    log:
        RESULTS.log("settings/{stage}"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(100),
        runtime=growing(5),
    conda:
        ENVIRONMENT
    shell:
        "printf %s {params.text:q} > {output:q} 2> {log:q}"


rule repair:
    """Have the next run make damaged results again."""
    params:
        folder=RESULTS.folder,
    log:
        RESULTS.log("repair"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    conda:
        ENVIRONMENT
    script:
        "../scripts/repair.py"


rule publish:
    """Copy every figure and generated page into the docs, and record what made them."""
    input:
        publishable_files,
    params:
        copies=published_files,
        record=PUBLISHED_RECORD,
        checkout=str(ROOT),
        batch_size=PLAN.batch_size,
    log:
        RESULTS.log("publish"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    conda:
        ENVIRONMENT
    script:
        "../scripts/publish.py"
