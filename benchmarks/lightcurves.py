"""The lightcurves that several benchmarks use."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import chirpcore
from chirpcore.catalogue.inputs import input_files
from chirpcore.reading.assemble import assemble
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.sources import objects_in
from chirpcore.simulation.mock import Injection, make_mock
from chirpcore.simulation.survey import Survey

REAL_SETS = {
    "MACHO": "macho",
    "ZTF": "dense/ztf_agn.parquet",
    "Stripe 82": "stripe82/QSO_S82",
    "CRTS": "dense/crts_agn.csv.gz",
}
RUBIN_MAGNITUDE = 22.0


def quasars(path: Path) -> Iterator[chirpcore.Lightcurve]:
    tables = (table for source in input_files([path]) for _, table in objects_in(source, ReadOptions()))
    return (each for table in tables if len(each := assemble([("", table)], ReadOptions(), "")) >= 20)


def rubin_mocks(folder: Path, amplitude: float, count: int) -> list[chirpcore.Lightcurve]:
    """The folder holds sample_{0,1,2}_band_{u,g,r,i,z,y}_dates.dat."""
    lists = [str(folder / f"sample_{index}_band_{{band}}_dates.dat") for index in range(3)]
    survey, rng, mocks = Survey(band="ugrizy", visit_lists=lists), np.random.default_rng(0), []
    for index in range(count):
        period, years = np.exp(rng.uniform(np.log([10, 7]), np.log([200, 1000])))
        truth = Injection(
            period=period, time_to_merger=years, amplitude=amplitude, phase=0, sigma=0.3, tau=136, mean=RUBIN_MAGNITUDE
        )
        visits = survey.draw_visits(rng)
        errors = survey.draw_errors(rng, visits, RUBIN_MAGNITUDE)
        mocks.append(make_mock(truth, visits.time, errors, rng, band=visits.band).lightcurve(str(index)))
    return mocks


def write_catalogue(path: Path, lightcurves: Iterable[chirpcore.Lightcurve]) -> None:
    frames = (
        pd.DataFrame({"id": f"{index:05}", "mjd": lc.time, "mag": lc.magnitude, "magerr": lc.error, "band": lc.band})
        for index, lc in enumerate(lightcurves)
    )
    table = pd.concat(frames)
    table.drop(columns=[] if (table["band"] != "").any() else "band").to_parquet(path, index=False)
