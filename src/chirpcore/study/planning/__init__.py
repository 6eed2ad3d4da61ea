"""What the Snakefile needs to plan its jobs. It runs where only Snakemake is installed, so nothing here loads NumPy."""
