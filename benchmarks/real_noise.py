"""Fit the noise of real quasars, and write the table from which the forecast draws its mocks' fast scatter.

python benchmarks/real_noise.py DATA_FOLDER
"""

import sys
from itertools import islice
from pathlib import Path

import numpy as np
from lightcurves import REAL_SETS, quasars

import chirpcore
from chirpcore.inference.fisher_scoring import points_at
from chirpcore.model.bands import names_several_filters
from chirpcore.model.model import build_model
from chirpcore.model.options import ModelOptions
from chirpcore.population import real_noise
from chirpcore.searching.search import Search
from chirpcore.storage.plain_tables import table_of, write_table

OF_EACH_SURVEY = 100


def fitted(lightcurve: chirpcore.Lightcurve, rng: np.random.Generator) -> dict[str, float]:
    search = Search(build_model(lightcurve, chirpcore.Prior(), ModelOptions()), 0, 2.0)
    model, point = search.model, points_at(search.model.noise_prior, search.noise_draws(rng, 1))[:, 0]
    values = dict(zip(model.noise_prior.names, np.exp(point), strict=True))
    misses = np.sqrt(model.added_variance / model.error_variance)
    row = {name: values[name] for name in ("tau_smoothing", "sigma_colour", *real_noise.FAST_SIGMAS)}
    row |= {
        "outlier_share": np.mean(misses > 0),
        "outlier_size": np.sqrt(np.sum(misses**2) / max(1, np.sum(misses > 0))),
    }
    return {name: float(f"{value:.3g}") for name, value in row.items()}


def main(data: Path) -> None:
    rng, rows = np.random.default_rng(0), []
    for survey in ("Stripe 82", "ZTF"):
        coloured = (each for each in quasars(data / REAL_SETS[survey]) if names_several_filters(each.groups))
        rows += [{"survey": survey, **fitted(each, rng)} for each in islice(coloured, OF_EACH_SURVEY)]
    write_table(Path(real_noise.__file__).with_suffix(".csv"), table_of(rows))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
