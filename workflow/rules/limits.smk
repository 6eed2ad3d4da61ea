"""Add signals to a sample of the catalogue, and say what its search rules out."""


rule plan_injections:
    input:
        settings=RESULTS.settings("plan_injections"),
        ranked=rules.rank.output.ranked,
    output:
        RESULTS.path("catalogue/injections/plan.json"),
    log:
        RESULTS.log("plan_injections"),
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(costs.ranking_minutes, CATALOGUE),
    conda:
        ENVIRONMENT
    script:
        "../scripts/plan_injections.py"


rule inject:
    input:
        settings=RESULTS.settings("inject"),
        plan=rules.plan_injections.output[0],
    output:
        RESULTS.path("catalogue/injections/{index}.csv"),
    log:
        RESULTS.log("inject/{index}"),
    threads: 1
    resources:
        mem_mb=growing(800),
        runtime=growing(costs.injection_minutes, CATALOGUE, PLAN.injection_jobs),
    conda:
        ENVIRONMENT
    script:
        "../scripts/inject.py"


rule completeness:
    input:
        settings=RESULTS.settings("completeness"),
        ranked=rules.rank.output.ranked,
        trials=expand(rules.inject.output[0], index=range(PLAN.injection_jobs)),
    output:
        completeness=RESULTS.path("catalogue/completeness.csv"),
        shares=RESULTS.path("catalogue/shares.csv"),
    log:
        RESULTS.log("completeness"),
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(costs.ranking_minutes, CATALOGUE),
    conda:
        ENVIRONMENT
    script:
        "../scripts/completeness.py"


rule plot_completeness:
    input:
        settings=RESULTS.settings("plot_completeness"),
        table=rules.completeness.output.completeness,
    output:
        png=RESULTS.path("catalogue/completeness.png"),
        pdf=RESULTS.path("catalogue/completeness.pdf"),
    log:
        RESULTS.log("plot_completeness"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    conda:
        ENVIRONMENT
    script:
        "../scripts/plot_completeness.py"
