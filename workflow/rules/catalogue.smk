"""Shard a catalogue, search the shards, rank the objects, and fit the best."""


rule simulate_catalogue:
    input:
        settings=RESULTS.settings("simulate_catalogue.{index}"),
    output:
        RESULTS.path("catalogue/mocks/{index}.parquet"),
    log:
        RESULTS.log("simulate_catalogue/{index}"),
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    conda:
        ENVIRONMENT
    script:
        "../scripts/simulate_catalogue.py"


rule shard:
    """A user's files are not inputs, since there may be millions. The settings hold their digest."""
    input:
        settings=RESULTS.settings("shard"),
        mocks=mock_catalogue,
    output:
        listings=expand(RESULTS.path("catalogue/shards/{index}.json"), index=SHARDS),
        stores=temp(expand(RESULTS.path("catalogue/shards/{index}.objects"), index=SHARDS)),
        counted=RESULTS.path("catalogue/shards/count.json"),
    log:
        RESULTS.log("shard"),
    threads: 2
    resources:
        mem_mb=growing(1000),
        runtime=growing(costs.sharding_minutes, CATALOGUE),
    conda:
        ENVIRONMENT
    script:
        "../scripts/shard.py"


rule index_known:
    input:
        settings=RESULTS.settings("index_known"),
    output:
        RESULTS.path("catalogue/known.sqlite"),
    log:
        RESULTS.log("index_known"),
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(costs.sharding_minutes, CATALOGUE),
    conda:
        ENVIRONMENT
    script:
        "../scripts/index_known.py"


rule search_shard:
    input:
        settings=RESULTS.settings("search_shard"),
        listing=RESULTS.path("catalogue/shards/{index}.json"),
        store=RESULTS.path("catalogue/shards/{index}.objects"),
        counted=rules.shard.output.counted,
        known=rules.index_known.output[0],
    output:
        RESULTS.path("catalogue/searched/{index}.parquet"),
    log:
        RESULTS.log("search_shard/{index}"),
    threads: 1
    resources:
        mem_mb=growing(800),
        runtime=growing(costs.shard_minutes, CATALOGUE),
    conda:
        ENVIRONMENT
    script:
        "../scripts/search_shard.py"


rule rank:
    input:
        settings=RESULTS.settings("rank"),
        tables=expand(rules.search_shard.output[0], index=SHARDS),
        known=rules.index_known.output[0],
    output:
        ranked=RESULTS.path("catalogue/ranked.parquet"),
        best=report(RESULTS.path("catalogue/best.csv"), caption="../report/best.rst", category="Catalogue"),
        overview=RESULTS.path("catalogue/overview.json"),
    log:
        RESULTS.log("rank"),
    threads: 2
    resources:
        mem_mb=growing(2000),
        runtime=growing(costs.ranking_minutes, CATALOGUE),
    conda:
        ENVIRONMENT
    script:
        "../scripts/rank.py"


rule fit_candidate:
    """The fit goes in fits/, under its id. The output stands for it, and is null if no object has that rank."""
    input:
        settings=RESULTS.settings("fit_candidate"),
        overview=rules.rank.output.overview,
    output:
        RESULTS.path("catalogue/ranks/{index}.fit.json"),
    log:
        RESULTS.log("fit_candidate/{index}"),
    threads: 1
    resources:
        mem_mb=growing(FIT_MEMORY_MB),
        runtime=growing(10),
    conda:
        ENVIRONMENT
    script:
        "../scripts/fit_candidate.py"


rule candidate_report:
    input:
        settings=RESULTS.settings("candidate_report"),
        candidate=rules.fit_candidate.output[0],
    output:
        RESULTS.path("catalogue/ranks/{index}.report.json"),
    log:
        RESULTS.log("candidate_report/{index}"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    conda:
        ENVIRONMENT
    script:
        "../scripts/candidate_report.py"


rule review:
    input:
        settings=RESULTS.settings("review"),
        ranked=rules.rank.output.ranked,
    output:
        RESULTS.path("catalogue/review/index.html"),
    log:
        RESULTS.log("review"),
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(costs.review_minutes, CATALOGUE),
    conda:
        ENVIRONMENT
    script:
        "../scripts/review.py"


rule catalogue_report:
    input:
        unpack(limit_files),
        settings=RESULTS.settings("catalogue_report"),
        overview=rules.rank.output.overview,
        candidates=expand(rules.fit_candidate.output[0], index=RANKS),
        reports=expand(rules.candidate_report.output[0], index=RANKS),
    output:
        RESULTS.path("catalogue/report.html"),
    log:
        RESULTS.log("catalogue_report"),
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    conda:
        ENVIRONMENT
    script:
        "../scripts/catalogue_report.py"
