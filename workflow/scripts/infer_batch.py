"""Simulate and fit a batch of mocks, with the scripts of the `simulate` and `infer` rules."""

from pathlib import Path

from chirpcore.runtime.files import write_atomically
from chirpcore.study.batch import Step, run_batch
from chirpcore.study.provenance import record_of, record_path, script_job
from chirpcore.study.results import Results


def main() -> None:
    given, receipt = snakemake.input, snakemake.output[0]
    results = Results.holding(given.settings)

    def step(rule: str, name: str, inputs: list[str], outputs: list[str]) -> Step:
        command = [str(Path(snakemake.params.scripts, f"{rule}.py")), name, *inputs, *outputs]
        return Step(command, inputs, outputs, results.log(f"{rule}/{name}"))

    with script_job(snakemake) as settings:
        names, last_run = settings["names"], record_of(receipt)
        record_path(receipt).unlink(missing_ok=True)  # so that a retry resumes
        tasks = {
            name: [
                step("simulate", name, [given.simulate, given.census], results.mocks([name])),
                step("infer", name, [given.infer, *results.mocks([name])], results.fits([name])),
            ]
            for name in names
        }
        run_batch(tasks, is_repeat=bool(last_run and last_run["config"] == settings))
        given.extend(results.mocks(names) + results.fits(names))  # the receipt stands for them
        write_atomically(receipt, "\n".join(names) + "\n")


if __name__ == "__main__":  # each step's process imports this file
    main()
