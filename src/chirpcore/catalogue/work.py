"""What a worker does: turn a task into rows of the search table."""

import hashlib
import inspect
import json
import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

from chirpcore.catalogue.known import PRIORS, Known
from chirpcore.catalogue.tasks import Task, objects_of
from chirpcore.errors import InputError, Status
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.model import build_model
from chirpcore.model.options import FalseAlarmOptions, ModelOptions, Precision
from chirpcore.model.prior import Prior
from chirpcore.reading.assemble import assemble
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.positions import OTHER_SOURCE, separation
from chirpcore.storage.formats import FORMAT
from chirpcore.storage.search_table import OPTIONAL_COLUMNS, OWN_COLUMNS, RESULT_COLUMNS, Row, result_fields
from chirpcore.version import __version__

IN_THE_METADATA = "It has a row in the metadata."
_HARMLESS = ("false_alarm", "null_replicates", "precision", "test_chirp", "rivals", "redshift")
_SIDE_BY_SIDE = 16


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
    known: Known | None = None
    rivals: tuple[Any, ...] = ()  # as the user gave them, so that a worker can load them

    def resolved_rivals(self) -> list[Any]:
        if not self.rivals:
            return []
        from chirpcore.hypotheses.registry import all_resolved  # a parent that only hands out work needs no Numba

        return all_resolved(self.rivals)

    @property
    def extra_columns(self) -> dict[str, type]:
        """Those that these settings add to the table."""
        wanted = {"false_alarm": self.false_alarm, self.model.noise: True, "test_chirp": self.test_chirp}
        columns = {name: kind for key in wanted if wanted[key] for name, kind in OPTIONAL_COLUMNS.get(key, {}).items()}
        return columns | (self.known.columns if self.known else {})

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
            "rivals": [_fingerprint(each) for each in self.resolved_rivals()] or None,
        }
        settings = {key: value for key, value in stated.items() if value is not None and value is not False}
        return {"settings": json.dumps(settings), "seed": self.seed, "version": __version__, "format": FORMAT}


def with_replicates_for(settings: Settings, n_objects: int) -> Settings:
    """Give each object enough null replicates to fill the pool. A lone object runs its own trials instead."""
    if not settings.false_alarm or not settings.objects_to_count or n_objects < 2:
        return settings
    return replace(settings, null_replicates=math.ceil(settings.false_alarm.trials / n_objects))


def key_of(task: Task, settings: Settings) -> str:
    """Equal only if the task would give the same rows."""
    known = settings.known and settings.known.digest
    return _digest(json.dumps([task.source, task.digest, task.name, task.fault, settings.provenance, known]).encode())


def run_tasks(tasks: list[Task], settings: Settings) -> list[tuple[str, list[Row]]]:
    """Each task's key and rows. A few objects take each step in turn, which keeps its code in the CPU's cache."""
    found, searches = [], []
    for task in tasks:
        found.append((key_of(task, settings), rows := list[Row]()))
        for each in objects_of(task, settings.options) if task.name is None else [task]:
            source = each.source.encode(errors="replace").decode()
            rows.append(
                {
                    "id": each.name,
                    "ids": json.dumps(each.ids or [each.name], ensure_ascii=False),
                    "source": source,
                    **settings.provenance,
                }
            )
            searches.append(_search_in_steps(each, settings, rows[-1]))
    for start in range(0, len(searches), _SIDE_BY_SIDE):
        list(zip_longest(*searches[start : start + _SIDE_BY_SIDE]))
    return found


def prior_for(row: Row, prior: Prior) -> Prior:
    """With the object's own redshift and mass, if the metadata gave them."""
    redshift = row.get("redshift") or prior.redshift
    return replace(prior, redshift=redshift, mass=(redshift and row.get("mass")) or prior.mass)


def _search_in_steps(task: Task, settings: Settings, row: Row) -> Iterator[None]:
    """Fill in `row`, pausing after each step."""
    known, names = settings.known, [row["id"], *task.ids]
    earlier = known.earlier_rows(names) if known else []
    try:
        kept = _users_cells(earlier[0], settings) if len(earlier) == 1 else {}
        metadata = known.metadata(names) if known else {}
        row |= (
            kept
            | _users_cells(metadata, settings)
            | {name: metadata[name] for name in ("ra", "dec") if name in metadata}
        )
        if task.fault:
            raise InputError(task.fault)
        lightcurve = assemble(task.tables, settings.options, row["id"])
        lightcurve.warnings += task.warnings
        if known:
            _check_metadata(lightcurve, metadata, row, known)
        prior = prior_for(row, settings.prior) if known else settings.prior
        row |= _as_read(lightcurve, prior)
        if same := next((each for each in earlier if _is_up_to_date(each, row)), None):
            row |= {name: same[name] for name in RESULT_COLUMNS if same.get(name) is not None}
            row["null_ln_bayes_factors"] = row.get("null_ln_bayes_factors") or None
            earlier = [same]
        else:
            yield
            yield from _searched(lightcurve, prior, settings, row)
    except InputError as error:
        row |= {"status": str(error), "status_code": str(error.status)}
    except Exception as error:  # one object must not cost a survey its run
        row |= {"status": f"{Status.FAILED} ({type(error).__name__}: {error})", "status_code": str(Status.FAILED)}
    earlier = [each for each in earlier if each["ln_bayes_factor"] is not None and _may_be_one_source(each, row)]
    earlier = [each for each in earlier if len(earlier) == 1 or each["source"] == row["source"]]
    if earlier and "ln_bayes_factor" in row and _has_like_settings(earlier[0], row):
        row["ln_bayes_factor_change"] = row["ln_bayes_factor"] - earlier[0]["ln_bayes_factor"]


def _searched(lightcurve: Lightcurve, prior: Prior, settings: Settings, row: Row) -> Iterator[None]:
    # A parent that only hands out work never needs Numba.
    from chirpcore.judging.full_result import judged
    from chirpcore.searching.search import Search
    from chirpcore.searching.significance.false_alarm import null_scores

    model = build_model(lightcurve, prior, settings.model)
    yield
    search = Search(model, settings.seed, precision=settings.precision)
    yield
    search.screened  # noqa: B018, since it is worked out on first use
    yield
    alarm_options = None if settings.null_replicates else settings.false_alarm
    result = judged(search, alarm_options, settings.test_chirp, rivals=settings.resolved_rivals()).result
    if settings.null_replicates:
        scores = islice(null_scores(search), settings.null_replicates)
        row["null_ln_bayes_factors"] = " ".join(f"{score:.3f}" for score in scores)
    row |= result_fields(result, lightcurve.span)


def _as_read(lightcurve: Lightcurve, prior: Prior) -> Row:
    arrays = lightcurve.time, lightcurve.magnitude, lightcurve.error, lightcurve.group_index, lightcurve.limits
    about = (
        lightcurve.groups,
        lightcurve.in_magnitudes,
        lightcurve.warnings,
        prior.mass,
        prior.redshift or lightcurve.redshift,
    )
    return {
        "n_observations": len(lightcurve),
        "n_limits": int(lightcurve.is_limit.sum()),
        "n_dropped": sum(lightcurve.dropped.values()),
        "warnings": " ".join(lightcurve.warnings),
        "notes": " ".join(lightcurve.notes),
        "data_digest": _digest(b"".join([*(each.tobytes() for each in arrays), repr(about).encode()])),
        **dict(zip(("ra", "dec"), lightcurve.position or (), strict=False)),
    }


def _users_cells(cells: Row, settings: Settings) -> Row:
    kinds = {name: kind for name, kind in settings.extra_columns.items() if name not in OWN_COLUMNS}
    return {name: kind(cells[name]) for name, kind in kinds.items() if cells.get(name) not in (None, "")}


def _check_metadata(lightcurve: Lightcurve, metadata: Row, row: Row, known: Known) -> None:
    """Say what the metadata did to the prior."""
    if not _may_be_one_source(metadata, dict(zip(("ra", "dec"), lightcurve.position or (), strict=False))):
        lightcurve.warnings += ("The metadata's row of this id is at another position, so it was not used.",)
        for name in metadata:
            row.pop(name, None)
        return
    lightcurve.notes += (IN_THE_METADATA,) * bool(metadata)
    if "mass" in row and "redshift" not in row:
        lightcurve.warnings += ("The metadata have no redshift for this object, and its mass needs one.",)
    for name in filter(row.__contains__, PRIORS if "redshift" in row else ()):
        column = known.roles.get(name) or known.roles.get(f"log_{name}")
        lightcurve.notes += (
            f"Its prior has the {name} in "
            + (f"the metadata's '{column}'." if name in metadata else "the earlier table."),
        )


def _has_like_settings(earlier: Row, row: Row) -> bool:
    """But for those that leave ln B as it is."""
    first, second = (
        {key: each for key, each in json.loads(table["settings"]).items() if key not in _HARMLESS}
        for table in (earlier, row)
    )
    masses = (float(table.get("mass") or 0.0) for table in (earlier, row))
    return first == second and earlier["format"] == row["format"] and math.isclose(*masses)


def _may_be_one_source(first: Row, second: Row) -> bool:
    places: list[Any] = [(each.get("ra"), each.get("dec")) for each in (first, second)]
    return None in (*places[0], *places[1]) or separation(*places) < OTHER_SOURCE


def _is_up_to_date(earlier: Row, row: Row) -> bool:
    is_searched = earlier["ln_bayes_factor"] is not None
    return is_searched and all(earlier.get(key) == row[key] for key in ("data_digest", "settings", "seed", "version"))


def _fingerprint(rival: Any) -> str:
    """Its name, and a digest that changes if its methods' files or its attributes do."""
    methods = (each for kind in type(rival).__mro__ for each in vars(kind).values() if inspect.isfunction(each))
    files = sorted({path for each in methods if (path := Path(each.__code__.co_filename)).is_file()})
    content = b"".join([repr(vars(rival)).encode(), *(path.read_bytes() for path in files)])
    return f"{getattr(rival, 'name', type(rival).__name__)} {_digest(content)}"


def _digest(content: bytes) -> str:
    return hashlib.blake2b(content, digest_size=12).hexdigest()
