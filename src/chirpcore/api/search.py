"""`chirpcore.search` and `chirpcore.search_catalogue`."""

import os
import shlex
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from chirpcore.api.read import as_lightcurve
from chirpcore.catalogue.inputs import input_files
from chirpcore.catalogue.joining import joining
from chirpcore.catalogue.known import Known, write_known
from chirpcore.catalogue.run import run_into
from chirpcore.catalogue.work import Settings
from chirpcore.errors import InputError
from chirpcore.model.model import build_model
from chirpcore.model.options import (
    DEFAULT_HARMONICS,
    DEFAULT_TRIALS,
    AmplitudeMode,
    ErrorMode,
    FalseAlarmMethod,
    ModelOptions,
    Precision,
    false_alarm_options,
    precision_for,
)
from chirpcore.model.prior import Prior, require_blind
from chirpcore.reading.options import ReadKeywords, ReadOptions
from chirpcore.reading.sources import is_path
from chirpcore.runtime.files import PathLike
from chirpcore.runtime.process import available_cores
from chirpcore.runtime.seeds import check_seed
from chirpcore.storage.outputs import is_own_result, require_replaceable
from chirpcore.storage.search_table import is_parquet, users_columns

if TYPE_CHECKING:
    from chirpcore.hypotheses.base import Hypothesis
    from chirpcore.searching.result import SearchResult


def search(
    lightcurve: Any,
    prior: Prior | None = None,
    *,
    errors: ErrorMode = "fit",
    noise: str = "quasar",
    harmonics: int = DEFAULT_HARMONICS,
    doppler: bool = False,
    amplitudes: AmplitudeMode = "auto",
    rivals: "Iterable[str | Hypothesis] | None" = None,
    test_chirp: bool = False,
    precision: Precision = "adaptive",
    seed: int = 0,
    false_alarm: FalseAlarmMethod | None = None,
    trials: int = DEFAULT_TRIALS,
) -> "SearchResult":
    """Weigh a binary in one object against noise, and against its rivals if it could be a binary.

    Parameters
    ----------
    lightcurve : Lightcurve, or anything that `read` takes
        One object.
    prior : Prior, optional
        The ranges to search. The default is ``Prior()``.
    errors : str
        'fit' gives each group's error bars an unknown scale, and 'given' trusts them.
    noise : str
        'quasar' has the slow and fast scatter and the outliers of real lightcurves. 'drw' is the paper's damped random
        walk, and 'dho' a damped harmonic oscillator.
    harmonics : int
        How many harmonics make the binary's pulse. 1 gives the paper's sinusoid, which has no colour of its own, no
        flares and a steady height.
    doppler : bool
        The amplitude grows as f^(1/3).
    amplitudes : str
        'law' makes the groups' amplitudes a law of wavelength, times each survey's share of host light. 'scaled' gives
        each group its own, 'free' also fits the signal's apart from the noise's, and 'shared' gives all the same.
        'auto' is 'law' if their labels name filters.
    rivals : list of Hypothesis or str, optional
        Weighed beside the default rivals. A string is a built-in name, or FILE.py:CLASS.
    test_chirp : bool
        Compares gravitational waves with a linear drift, and fits the braking index.
    precision : str
        'adaptive' stops at the screen for an object that is plainly noise, and 'full' gives the values of `fit`.
    seed : int
        The same seed, data and options give the same result.
    false_alarm : str, optional
        'simulate' or 'null' adds a false-alarm probability.
    trials : int
        The most that it may take.

    Returns
    -------
    SearchResult
    """
    from chirpcore.hypotheses.registry import all_resolved
    from chirpcore.judging.full_result import judged
    from chirpcore.searching.search import Search

    prior, alarm_options = require_blind(prior, "A search"), false_alarm_options(false_alarm, trials)
    options = ModelOptions(errors=errors, noise=noise, harmonics=harmonics, doppler=doppler, amplitudes=amplitudes)
    chosen = all_resolved(rivals)
    search = Search(
        build_model(as_lightcurve(lightcurve), prior, options), seed, precision=precision_for(precision, test_chirp)
    )
    return judged(search, alarm_options, test_chirp, rivals=chosen).result


def search_catalogue(
    inputs: PathLike | Iterable[PathLike],
    out: PathLike,
    prior: Prior | None = None,
    *,
    errors: ErrorMode = "fit",
    noise: str = "quasar",
    harmonics: int = DEFAULT_HARMONICS,
    doppler: bool = False,
    amplitudes: AmplitudeMode = "auto",
    rivals: "Iterable[str | Hypothesis] | None" = None,
    test_chirp: bool = False,
    precision: Precision = "adaptive",
    seed: int = 0,
    false_alarm: FalseAlarmMethod | None = None,
    trials: int = DEFAULT_TRIALS,
    metadata: PathLike | None = None,
    metadata_column: str | Iterable[str] | None = None,
    previous: PathLike | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    progress: bool = False,
    **read_options: Unpack[ReadKeywords],
) -> dict[str, int]:
    """Search each file, or each id in it, and write a row for each. An interrupted call resumes when repeated.

    Parameters
    ----------
    inputs : path or list of paths
        Files, folders or HATS catalogues.
    out : path
        The ``.csv`` or ``.parquet`` table to write.
    metadata : path, optional
        A table with a row for each id. Its columns are added to the rows, and `redshift` and `mass` narrow the prior.
    metadata_column : str or list of str, optional
        Names that table's columns where they are called otherwise, as in 'id=name', 'redshift=z' or 'log_mass=logMBH'.
    previous : path, optional
        An earlier search. Only objects whose data changed are searched, and ``ln_bayes_factor_change`` is added. Any
        columns that you added to it are kept, and if it is also `out`, so are its other objects.
    overwrite : bool
        Lets `out` replace a file that is not chirpcore's own result.
    workers : int, optional
        The default is every available core. They are spawned, so a script needs ``if __name__ == "__main__":``.
    progress : bool
        Shows a progress bar.
    prior, errors, noise, harmonics, doppler, amplitudes, rivals, test_chirp, precision, seed, false_alarm, trials
        As in `search`. Under 'null', `trials` is the least size of the pool that the objects share.
    **read_options
        Those of `read`, but for `id`; and `match_radius`, the arcseconds within which objects of different surveys
        are one. That is 1 by default, and 0 turns it off.

    Returns
    -------
    dict
        The number of objects with each kind of status.
    """
    if workers is not None and workers < 1:
        raise InputError(f"--workers must be at least 1, not {workers}.")
    options = (
        ModelOptions(errors=errors, noise=noise, harmonics=harmonics, doppler=doppler, amplitudes=amplitudes),
        ReadOptions(**read_options),
    )
    settings = catalogue_settings(prior, test_chirp, precision, seed, false_alarm, trials, *options, rivals)
    paths: Any = [inputs] if is_path(inputs) else inputs
    out, workers = Path(out), workers or available_cores()
    is_parquet(out)
    files = input_files(paths, out if out.is_file() and is_own_result(out) else None)
    updates = bool(previous and out.is_file() and os.path.exists(previous) and out.samefile(previous))
    require_replaceable(out, [*files, *filter(None, [metadata])], overwrite or updates)
    chosen = [metadata_column] if isinstance(metadata_column, str) else list(metadata_column or ())
    with run_into(out) as run:
        if metadata or previous:
            write_known(run.scratch / "known", metadata, previous, settings.options, chosen)
            settings = replace(settings, known=Known.open(run.scratch / "known"))
        if not overwrite:
            _require_no_lost_columns(out, settings)
        with joining(files, settings.options, run.scratch, workers) as (apart, joined):
            return dict(run.search(apart, joined, settings, workers, progress, updates))


def _require_no_lost_columns(out: Path, settings: Settings) -> None:
    lost: list[str] = []
    with suppress(InputError):  # there is no table, or only a damaged one
        lost = [name for name in users_columns(out) if name not in settings.extra_columns]
    if lost:
        raise InputError(
            f"{out}: has the column '{lost[0]}', which this search would lose. To keep it, give --previous "
            f"{shlex.quote(str(out))}. To lose it, give --overwrite."
        )


def catalogue_settings(
    prior: Prior | None,
    test_chirp: bool,
    precision: Precision,
    seed: int,
    false_alarm: FalseAlarmMethod | None,
    trials: int,
    model: ModelOptions,
    reading: ReadOptions,
    rivals: "Iterable[str | Hypothesis] | None" = None,
) -> Settings:
    settings = Settings(
        require_blind(prior, "A search"),
        model,
        check_seed(seed),
        reading,
        false_alarm_options(false_alarm, trials),
        bool(test_chirp),
        precision=precision_for(precision, test_chirp),
        rivals=tuple(
            rivals if isinstance(rivals, Iterable) and not isinstance(rivals, str) else filter(None, [rivals])
        ),
    )
    settings.resolved_rivals()  # so that a bad one is named before any work
    return settings
