"""Draw one figure from its table."""

from chirpcore.plots.style import save_figure, styled
from chirpcore.storage.plain_tables import read_table
from chirpcore.study.provenance import named_function, script_job

with script_job(snakemake) as settings:
    style = settings["figures"]
    with styled(style["font_size"]):
        figure = named_function(settings)(read_table(snakemake.input.table), style["detection_zscore"])
        for path in snakemake.output:
            save_figure(figure, path, style["dpi"])
