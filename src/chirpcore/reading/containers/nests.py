"""Tables that keep each object's observations in lists, as Arrow holds them. An alert has several such lists."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from chirpcore.model.arrays import Array
from chirpcore.reading import names as known
from chirpcore.reading.table import plain_name

# Two lists hold like observations only if they agree on which of these they have.
_KINDS = {"psfflux", "psfdiffflux", "magpsf", "mag", "flux", "forcediffimflux"}


class Nest(NamedTuple):
    name: str
    lists: dict[str, Any]

    @property
    def lengths(self) -> dict[str, Array]:
        return {name: pc.list_value_length(column).fill_null(0).to_numpy() for name, column in self.lists.items()}

    @property
    def counts(self) -> Array:
        return np.max(list(self.lengths.values()), axis=0)

    @property
    def kinds(self) -> set[str]:
        return _KINDS.intersection(map(plain_name, self.lists))

    def flat(self, counts: Array) -> dict[str, Any]:
        """With this many rows for each parent, of which any that it lacks are null."""
        parents = np.repeat(np.arange(len(counts)), counts)
        place = np.arange(len(parents)) - np.repeat(np.cumsum(counts) - counts, counts)
        return {
            name: pc.list_flatten(self.lists[name]).take(
                pa.array((np.cumsum(length) - length)[parents] + place, mask=place >= length[parents])
            )
            for name, length in self.lengths.items()
        }


def nests_in(columns: dict[str, Any]) -> tuple[list[Nest], list[str]]:
    """Those to read, with forced photometry first; and the names of any that hold another kind of flux."""
    nests = [Nest(name, _lists_of(column)) for name, column in columns.items() if _holds_times(column.type)]
    has_flat_time = any(
        plain_name(name) in known.MJD + known.JD and not is_list(each.type) for name, each in columns.items()
    )
    if not any(is_nested(columns[each.name].type) for each in nests):
        lists = {name: each for name, each in columns.items() if is_list(each.type) and not has_flat_time}
        if lists or has_flat_time or not nests:
            return [Nest("", lists)] * bool(lists), []
    nests.sort(
        key=lambda each: (
            not each.kinds,
            "forced" not in each.name.lower(),
            is_nested(columns[each.name].type),
            each.name,
        )
    )
    alike = [each for each in nests if each.kinds in (nests[0].kinds, set())]
    return alike, sorted({each.name for each in nests} - {each.name for each in alike})


def is_nested(kind: Any) -> bool:
    return is_list(kind) or (pa.types.is_struct(kind) and any(is_list(field.type) for field in kind))


def is_list(kind: Any) -> bool:
    return bool(pa.types.is_list(kind) or pa.types.is_large_list(kind) or pa.types.is_fixed_size_list(kind))


def _holds_times(kind: Any) -> bool:
    record = kind.value_type if is_list(kind) else kind
    return pa.types.is_struct(record) and any(plain_name(field.name) in known.ANY_TIME for field in record)


def _lists_of(column: Any) -> dict[str, Any]:
    """From a list of structs, a struct of lists, or one struct, which is an alert's own point."""
    if is_list(column.type):
        records, lengths = column.flatten(), pc.list_value_length(column).fill_null(0).to_numpy()
    elif is_nested(column.type):
        return {
            field.name: each for field, each in zip(column.type, column.flatten(), strict=True) if is_list(field.type)
        }
    else:
        records, lengths = column.drop_null(), column.is_valid().to_numpy(zero_copy_only=False)
    offsets = pa.array(np.append(0, np.cumsum(lengths)), pa.int64())
    fields = zip(records.type, records.flatten(), strict=True)
    return {
        field.name: pa.LargeListArray.from_arrays(offsets, each)
        for field, each in fields
        if not pa.types.is_nested(field.type)
    }
