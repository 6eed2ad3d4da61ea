"""A simulated catalogue, as Parquet with one row of lists for each object."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from chirpcore.runtime.files import PathLike, atomic_path
from chirpcore.runtime.seeds import derive_seed
from chirpcore.study.injections import random_mock
from chirpcore.study.plan import Config

_OBJECTS_A_GROUP = 500
_SCHEMA = pa.schema(
    {
        "id": pa.string(),
        "mjd": pa.list_(pa.float64()),
        "mag": pa.list_(pa.float32()),
        "magerr": pa.list_(pa.float32()),
        "band": pa.list_(pa.string()),
        **dict.fromkeys(("injected_amplitude", "injected_period", "injected_time_to_merger"), pa.float64()),
    }
)


def write_mock_catalogue(path: PathLike, config: Config, indices: range) -> None:
    has_bands = len(config["survey"]["band"]) > 1
    schema = _SCHEMA if has_bands else _SCHEMA.remove(_SCHEMA.get_field_index("band"))
    with (
        atomic_path(path) as partial,
        partial.open("wb") as stream,
        pq.ParquetWriter(stream, schema, use_dictionary=False) as writer,
    ):
        for start in range(0, len(indices), _OBJECTS_A_GROUP):
            rows = [_object(config, index) for index in indices[start : start + _OBJECTS_A_GROUP]]
            writer.write_table(pa.Table.from_pylist(rows, schema))


def _object(config: Config, index: int) -> dict[str, object]:
    rng, choices = np.random.default_rng(derive_seed(config["seed"], "catalogue", index)), config["power"]
    has_signal = rng.random() < config["catalogue"]["simulated"]["signal_fraction"]
    amplitude = rng.choice(choices["amplitudes"]) if has_signal else 0.0
    lightcurve, truth = random_mock(config, amplitude, rng.choice(choices["merger_years"]), rng)
    photometry = lightcurve.time, lightcurve.magnitude.astype(np.float32), lightcurve.error.astype(np.float32)
    return dict(
        zip(
            _SCHEMA.names,
            (f"mock{index:08d}", *photometry, lightcurve.band.tolist(), amplitude, truth.period, truth.time_to_merger),
            strict=True,
        )
    )
