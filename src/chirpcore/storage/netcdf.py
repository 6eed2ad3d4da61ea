"""HDF5 files laid out as netCDF groups, which is what ArviZ opens."""

import io
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.runtime.files import write_atomically
from chirpcore.storage.formats import FORMAT, require_known_format

_SLASH = "\N{DIVISION SLASH}"  # to HDF5, a plain one in a name makes a path


class Group(NamedTuple):
    dimensions: tuple[str, ...]
    arrays: dict[str, Array]


def write_groups(path: Path, groups: dict[str, Group], attributes: dict[str, Any]) -> None:
    image = io.BytesIO()  # built in memory, since HDF5 copes badly with a full disk
    with h5py.File(image, "w") as file:
        file.attrs.update({"format": FORMAT, **attributes})
        for name, (dimensions, arrays) in groups.items():
            group = file.create_group(name, track_order=True)
            for dimension, size in zip(dimensions, next(iter(arrays.values())).shape, strict=True):
                group.create_dataset(dimension, data=np.arange(size)).make_scale(dimension)
            for key, values in arrays.items():
                stored = values.astype(np.int8) if values.dtype == bool else values
                dataset = group.create_dataset(
                    key.replace("/", _SLASH), data=stored, fletcher32=True, chunks=values.shape
                )
                if values.dtype == bool:  # netCDF has no booleans; without xarray's mark ArviZ takes a mask for indices
                    dataset.attrs["dtype"] = "bool"
                for axis, dimension in enumerate(dimensions):
                    dataset.dims[axis].attach_scale(group[dimension])
    write_atomically(path, image.getvalue())


def read_groups(path: Path) -> tuple[dict[str, dict[str, Array]], dict[str, Any]]:
    if not path.is_file():
        raise InputError(f"{path}: no such file. Give the folder that a fit was saved in.")
    try:
        with h5py.File(path, "r") as file:
            require_known_format(int(file.attrs["format"]), path)
            groups = {
                name: {key.replace(_SLASH, "/"): dataset[()] for key, dataset in group.items() if not dataset.is_scale}
                for name, group in file.items()
            }
            return groups, dict(file.attrs)
    except (OSError, KeyError, RuntimeError) as error:
        raise InputError(
            f"{path}: is truncated, damaged or not a chirpcore result ({error}). Fit again, with --overwrite."
        ) from error
