"""Blind searches of many mocks, for the power figure."""


rule power_trials:
    input:
        settings=RESULTS.settings("power_trials.{job}"),
    output:
        RESULTS.path("power/{job}.csv"),
    log:
        RESULTS.log("power/{job}"),
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(costs.search_minutes, MOST_POWER_TRIALS, config["power"]["period_days"]),
    conda:
        ENVIRONMENT
    script:
        "../scripts/power_trials.py"
