"""From the fits to the figures. Each figure has a job for its table and a job that draws it."""


rule collect_fits:
    input:
        settings=RESULTS.settings("collect_fits"),
        fits=fit_results,
    output:
        RESULTS.path("tables/fits.csv"),
    log:
        RESULTS.log("collect_fits"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    conda:
        ENVIRONMENT
    script:
        "../scripts/collect_fits.py"


rule log_runtimes:
    input:
        settings=RESULTS.settings("log_runtimes"),
        fits=fit_results,
    output:
        RESULTS.path("tables/runtimes.csv"),
    log:
        RESULTS.log("log_runtimes"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    conda:
        ENVIRONMENT
    script:
        "../scripts/log_runtimes.py"


rule aggregate:
    input:
        unpack(figure_inputs),
        settings=RESULTS.settings("aggregate.{figure}"),
    output:
        RESULTS.path("figures/{figure}.csv"),
    params:
        example_folder=example_folder,
    log:
        RESULTS.log("aggregate/{figure}"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    conda:
        ENVIRONMENT
    script:
        "../scripts/aggregate.py"


rule plot:
    input:
        settings=RESULTS.settings("plot.{figure}"),
        table=rules.aggregate.output[0],
    output:
        pdf=RESULTS.path("figures/{figure}.pdf"),
        png=report(
            RESULTS.path("figures/{figure}.png"),
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{figure}"},
        ),
    log:
        RESULTS.log("plot/{figure}"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    conda:
        ENVIRONMENT
    script:
        "../scripts/plot.py"


rule compare_samplers:
    input:
        settings=RESULTS.settings("compare_samplers"),
        fits=fit_results,
    output:
        RESULTS.path("tables/samplers.csv"),
    log:
        RESULTS.log("compare_samplers"),
    threads: 1
    resources:
        mem_mb=growing(FIT_MEMORY_MB),
        runtime=growing(costs.fit_minutes, config["inference"], 15),
    conda:
        ENVIRONMENT
    script:
        "../scripts/compare_samplers.py"


rule search_mocks:
    input:
        settings=RESULTS.settings("search_mocks.{index}"),
        fits=fit_results,
    output:
        RESULTS.path("verdicts/{index}.csv"),
    log:
        RESULTS.log("search_mocks/{index}"),
    threads: 1
    resources:
        mem_mb=growing(FIT_MEMORY_MB),
        runtime=growing(costs.loud_search_minutes, SEARCHES_A_JOB),
    conda:
        ENVIRONMENT
    script:
        "../scripts/search_mocks.py"


rule claims:
    input:
        settings=RESULTS.settings("claims"),
        census=rules.census.output[0],
        fits=rules.collect_fits.output[0],
        runtimes=rules.log_runtimes.output[0],
        samplers=rules.compare_samplers.output[0],
        verdicts=expand(rules.search_mocks.output[0], index=range(math.ceil(len(MOCKS) / SEARCHES_A_JOB))),
    output:
        report(RESULTS.path("tables/claims.md"), caption="../report/claims.rst", category="Tables"),
    log:
        RESULTS.log("claims"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    conda:
        ENVIRONMENT
    script:
        "../scripts/claims.py"
