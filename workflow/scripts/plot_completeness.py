"""Draw the map of the signals that the search finds."""

from chirpcore.plots.completeness import completeness_map
from chirpcore.plots.style import save_figure, styled
from chirpcore.storage.plain_tables import read_table
from chirpcore.study.provenance import script_job

with script_job(snakemake) as settings, styled(settings["figures"]["font_size"]):
    figure = completeness_map(read_table(snakemake.input.table))
    for path in snakemake.output:
        save_figure(figure, path, settings["figures"]["dpi"])
