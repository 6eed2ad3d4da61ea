"""From the luminosity function to a posterior for each mock."""


rule census:
    input:
        settings=RESULTS.settings("census"),
    output:
        RESULTS.path("census.npz"),
    log:
        RESULTS.log("census"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(400),
        runtime=growing(5),
    conda:
        ENVIRONMENT
    script:
        "../scripts/census.py"


rule simulate:
    input:
        settings=RESULTS.settings("simulate"),
        census=rules.census.output[0],
    output:
        RESULTS.mocks(["{name}"]),
    params:
        command=python_script("simulate.py"),
    log:
        RESULTS.log("simulate/{name}"),
    threads: 1
    resources:
        mem_mb=growing(300),
        runtime=growing(2),
    conda:
        ENVIRONMENT
    shell:
        "{params.command:q} {wildcards.name:q} {input:q} {output:q} 2> {log:q}"


rule infer:
    input:
        settings=RESULTS.settings("infer"),
        mock=rules.simulate.output,
    output:
        RESULTS.fits(["{name}"]),
    params:
        command=python_script("infer.py"),
    log:
        RESULTS.log("infer/{name}"),
    threads: 1
    resources:
        mem_mb=growing(FIT_MEMORY_MB),
        runtime=growing(costs.fit_minutes, config["inference"]),
    conda:
        ENVIRONMENT
    shell:
        "{params.command:q} {wildcards.name:q} {input:q} {output:q} 2> {log:q}"


rule infer_batch:
    """With batch_size above 1, one job runs `simulate` and `infer` for that many mocks."""
    input:
        settings=RESULTS.settings("infer_batch.{index}"),
        simulate=RESULTS.settings("simulate"),
        infer=RESULTS.settings("infer"),
        census=rules.census.output[0],
    output:
        RESULTS.receipt("{index}"),
    params:
        scripts=untracked(str(SCRIPTS)),
    log:
        RESULTS.log("infer_batch/{index}"),
    threads: 1
    resources:
        mem_mb=growing(FIT_MEMORY_MB),
        runtime=growing(costs.fit_minutes, config["inference"], min(PLAN.batch_size, len(MOCKS))),
    conda:
        ENVIRONMENT
    script:
        "../scripts/infer_batch.py"
