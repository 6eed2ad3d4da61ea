"""Draw one figure from its table."""

from chirpcore.plots.paper import DRAWINGS
from chirpcore.plots.style import save_figure, styled
from chirpcore.storage.plain_tables import read_table
from chirpcore.study.provenance import script_job

with script_job(snakemake):
    style = snakemake.params.style
    with styled(style["font_size"]):
        figure = DRAWINGS[snakemake.wildcards.figure](read_table(snakemake.input.table), style["detection_zscore"])
        for path in snakemake.output:
            save_figure(figure, path, style["dpi"])
