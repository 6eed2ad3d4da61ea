"""What a worker does: turn a task into rows of the search table."""

import json
import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import islice, zip_longest
from typing import NamedTuple

from chirpcore.errors import InputError, Status
from chirpcore.model.model import build_model
from chirpcore.model.options import FalseAlarmOptions, ModelOptions, Precision
from chirpcore.model.prior import Prior
from chirpcore.reading.assemble import assemble
from chirpcore.reading.objects import RawObject
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.sources import objects_in, stem
from chirpcore.storage.formats import FORMAT
from chirpcore.storage.search_table import OPTIONAL_COLUMNS, Row, result_fields
from chirpcore.version import __version__

_SIDE_BY_SIDE = 16


class Task(NamedTuple):
    """An object that has been read from `source`; or, with none, the whole file."""

    source: str
    raw: RawObject | None = None


class Unreadable(NamedTuple):
    source: str
    cause: str


@dataclass(frozen=True)
class Settings:
    prior: Prior
    model: ModelOptions
    seed: int
    options: ReadOptions
    false_alarm: FalseAlarmOptions | None = None
    test_chirp: bool = False
    null_replicates: int | None = None  # for each object, if null scores are to be pooled
    precision: Precision = "adaptive"

    @property
    def extra_columns(self) -> list[str]:
        """The keys of `OPTIONAL_COLUMNS` that these settings fill."""
        wanted = {
            "false_alarm": self.false_alarm,
            self.model.noise: self.model.noise in OPTIONAL_COLUMNS,
            "test_chirp": self.test_chirp,
        }
        return [name for name, is_wanted in wanted.items() if is_wanted]

    @property
    def objects_to_count(self) -> int:
        """How many must be seen before each one's null replicates are known."""
        is_open = self.false_alarm and self.false_alarm.method == "null" and not self.null_replicates
        return max(2, self.false_alarm.trials) if self.false_alarm and is_open else 0

    @cached_property
    def provenance(self) -> Row:
        stated = asdict(self.prior) | asdict(self.model) | {"test_chirp": self.test_chirp} | asdict(self.options)
        stated |= {
            "false_alarm": self.false_alarm,
            "null_replicates": self.null_replicates,
            "precision": self.precision,
        }
        settings = {key: value for key, value in stated.items() if value is not None and value is not False}
        return {"settings": json.dumps(settings), "seed": self.seed, "version": __version__, "format": FORMAT}


def with_replicates_for(settings: Settings, n_objects: int) -> Settings:
    """Give each object enough null replicates to fill the pool. A lone object runs its own trials instead."""
    if not settings.false_alarm or not settings.objects_to_count or n_objects < 2:
        return settings
    return replace(settings, null_replicates=math.ceil(settings.false_alarm.trials / n_objects))


def object_id(source: str, raw: RawObject) -> str:
    return stem(source) if raw.id is None else raw.id


def status_row(source: str, name: str, cause: str, settings: Settings) -> Row:
    """Of an object that could not be read."""
    return {"id": name, "status": cause, "status_code": str(Status.BAD_INPUT), "source": source, **settings.provenance}


def run_tasks(tasks: list[Task], settings: Settings) -> list[Row]:
    """A few objects take each step in turn, so that its code stays in the processor's cache."""
    rows, searches = [], []
    for source, raw in tasks:
        try:
            objects = [raw] if raw else list(objects_in(source, settings.options))
        except InputError as error:
            rows.append(status_row(source, stem(source), str(error), settings))
            continue
        for each in objects:
            rows.append(status_row(source, object_id(source, each), "", settings))
            searches.append(_search_in_steps(each, settings, rows[-1]))
    for start in range(0, len(searches), _SIDE_BY_SIDE):
        list(zip_longest(*searches[start : start + _SIDE_BY_SIDE]))
    return rows


def _search_in_steps(raw: RawObject, settings: Settings, row: Row) -> Iterator[None]:
    """Fill in `row`, pausing after each step."""
    # A parent that only hands out work never needs Numba.
    from chirpcore.judging.full_result import judged
    from chirpcore.searching.search import Search
    from chirpcore.searching.significance.false_alarm import null_scores

    try:
        lightcurve = assemble([("", raw.table)], settings.options, row["id"])
        row |= {"n_observations": len(lightcurve), "n_dropped": sum(lightcurve.dropped.values())}
        row["warnings"] = " ".join(lightcurve.warnings)
        yield
        model = build_model(lightcurve, settings.prior, settings.model)
        yield
        search = Search(model, settings.seed, precision=settings.precision)
        yield
        search.take_quick_look()
        yield
        result = judged(search, None if settings.null_replicates else settings.false_alarm, settings.test_chirp).result
        if settings.null_replicates:
            scores = islice(null_scores(search), settings.null_replicates)
            row["null_ln_bayes_factors"] = " ".join(f"{score:.3f}" for score in scores)
    except InputError as error:
        row |= {"status": str(error), "status_code": str(error.status)}
    except Exception as error:  # one object must not cost a survey its run
        row |= {"status": f"{Status.FAILED} ({type(error).__name__}: {error})", "status_code": str(Status.FAILED)}
    else:
        row |= result_fields(result, lightcurve.span)
