# snakemake --profile workflow/profiles/slurm [catalogue]
__use_yte__: true
__definitions__:
  - import subprocess

executor: slurm

default-resources:
  # Set these two if your cluster needs them. Every rule states its own memory and time.
  # slurm_account: my_account
  # slurm_partition: my_partition
  mem_mb: 500
  runtime: 10

jobs: 50  # in the queue at once
cores: 2  # ranking asks for two, and every other job for one
local-cores: 2  # for the tables and figures, which take seconds and run where Snakemake does
retries: 2  # each asks for twice the time and memory of the last
latency-wait: 20  # seconds for a shared file system to show a job's output

# What batch_size is, unless the config gives one.
resources:
  - mocks_a_job=25

# On a cluster with no accounting, only squeue knows how a job ended. It forgets after MinJobAge, so ask it soon.
?if subprocess.run("sacct --noheader --jobs 1", shell=True, capture_output=True).returncode:
  slurm-status-command: squeue
  slurm-init-seconds-before-status-checks: 1
