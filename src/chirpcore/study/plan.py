"""Which mocks the study has. A mock's name says all that it is, so that its seed and its files never shift."""

from collections.abc import Iterable
from typing import Any

Config = dict[str, Any]
EXAMPLE = "example"


def mock_names(config: Config) -> list[str]:
    sets, grid = config["merger_time_sets"], config["amplitude_grid"]
    names = [
        EXAMPLE,
        *(
            population_name(years, sets["amplitude"], index)
            for years in sets["merger_years"]
            for index in range(sets["binaries_per_set"])
        ),
        *(
            _name("grid", tm=grid["merger_years"], P=period, A=amplitude)
            for period in grid["periods_days"]
            for amplitude in grid["amplitudes"]
        ),
    ]
    return list(dict.fromkeys(names))


def population_name(merger_years: float, amplitude: float, index: int) -> str:
    return _name("population", tm=merger_years, A=amplitude, n=index)


def config_subset(config: Config, keys: Iterable[str]) -> Config:
    """Just these keys, which may be dotted paths, still nested."""
    subset: Config = {}
    for key in keys:
        *sections, last = key.split(".")
        source, target = config, subset
        for section in sections:
            source, target = source[section], target.setdefault(section, {})
        target[last] = source[last]
    return subset


def parse_name(name: str) -> tuple[str, dict[str, float]]:
    """The kind of mock, and its numbers."""
    kind, *fields = name.split("_")
    return kind, {key: float(value) for key, _, value in (field.partition("-") for field in fields)}


def _name(kind: str, **numbers: float) -> str:
    return "_".join([kind, *(f"{key}-{value:.12g}" for key, value in numbers.items())])
