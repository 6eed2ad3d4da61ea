"""The result of a fit."""

import copy
import json
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.fitting.posterior import Posterior, is_in_magnitudes
from chirpcore.forecasting.timing import Timing, own_timing
from chirpcore.hypotheses.base import Hypothesis
from chirpcore.hypotheses.orbit import Orbit
from chirpcore.hypotheses.predictive import Curve, Predictive
from chirpcore.hypotheses.registry import built_in, defined_as, resolved
from chirpcore.model.arrays import Array
from chirpcore.model.bands import NO_LEVEL, groups_named
from chirpcore.model.dates import times_in
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.model import Model, main_group
from chirpcore.model.parameters import Values
from chirpcore.model.prior import Prior
from chirpcore.runtime.files import PathLike, write_atomically
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.runtime.tables import html_table
from chirpcore.searching.result import NOTABLE_LN_BAYES_FACTOR, SearchResult
from chirpcore.storage.fit_files import RELATIVE, read_fit, write_fit
from chirpcore.storage.outputs import FIT_FILES, POSTERIOR_FILE, SUMMARY_FILE, TIMING_FILE, replacing
from chirpcore.storage.plain_tables import write_table
from chirpcore.storage.stored_draws import predictive_of
from chirpcore.storage.summary import summary_of
from chirpcore.version import __version__


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FitResult:
    """What `fit` returns.

    Attributes
    ----------
    evidence : SearchResult or None
        None under the paper's prior, whose bounds come from the truth.
    warnings : tuple of str
        Reasons to doubt the result.
    """

    lightcurve: Lightcurve
    prior: Prior
    settings: dict[str, Any]
    evidence: SearchResult | None
    warnings: tuple[str, ...]
    _model: Model
    _posterior: Posterior
    _draws: Values  # as `stored_draws` keeps them
    _is_built_in: bool = True
    _hypothesis: Hypothesis | None = None  # the user's own, if it was given to `load`
    _probe: Array | None = None
    _quotes_everything: bool = False  # or else it withholds what only a binary has, unless one is established
    _findings: dict[str, Any] | None = None  # what an orbit, or another hypothesis that was fitted, shows
    _curves: dict[str, Curve] = field(default_factory=dict)  # the best fits to picture, by title
    version: str = __version__

    def __repr__(self) -> str:
        return f"FitResult(name={self.lightcurve.name!r}, converged={self.converged})"

    @property
    def samples(self) -> dict[str, Array]:
        """Each parameter's draws, with shape (chain, draw): periods in days, times to merger in years, masses in M☉.

        For fluxes with no zero level, those that would be in magnitudes have names that begin with ``relative_``.
        """
        is_named = self.lightcurve.in_magnitudes
        return {
            name if is_named or not is_in_magnitudes(name) else RELATIVE + name: draws
            for name, draws in self._posterior.samples.items()
        }

    @property
    def converged(self) -> bool:
        """Whether every parameter has R̂ ≤ 1.01 and an effective sample size of at least 400, and no drift."""
        return self._posterior.converged

    def summary(self) -> dict[str, Any]:
        """What `chirpcore fit --json` prints."""
        return copy.deepcopy(self._summary)

    def predict(self, times: Any, band: Any = None, draws: int = 1000) -> Array:
        """Draws of the magnitude, of shape (draw, time): the signal, and the quasar's noise given the data.

        They have no error of measurement. `band` is one group's label, or one for each time; the default is the group
        with most points.
        """
        fit, time = self._predictive, times_in(self.lightcurve, times)
        group = main_group(self.lightcurve) if band is None else groups_named(self.lightcurve.groups, band)
        if not self.lightcurve.in_magnitudes or NO_LEVEL in "".join(np.take(self.lightcurve.groups, np.unique(group))):
            raise InputError("These fluxes have no zero level, and so no magnitudes. Read them with reference_mag.")
        if np.size(group) not in (1, len(time)):
            raise InputError(f"band needs one label, or one for each of the {len(time)} times.")
        rng = random_stream(self.settings["seed"], Stream.FORECAST)
        return fit.light(time, np.broadcast_to(group, time.shape), fit.some_draws(draws), rng)

    def phase(self, times: Any, draws: int = 1000) -> Array:
        """Draws of the light's phase, of shape (draw, time): radians since the reference time, and NaN once merged."""
        return self._predictive.phase(times_in(self.lightcurve, times), self._predictive.some_draws(draws)).T

    def residuals(self, standardised: bool = False) -> Array:
        """The data less the offsets and the signal of a typical draw, in mag. They still hold the quasar's noise.

        If `standardised`, each is also less what the earlier points predict, and over its standard deviation.
        """
        fit, data = self._predictive, self.lightcurve
        if standardised:
            return fit.innovations(fit.best)
        return data.magnitude - fit.offsets[data.group_index, fit.best] - fit.observed_signal(fit.best)

    def timing(self) -> dict[str, Array]:
        """The columns of `timing.csv`: how late the signal came and how tall it was, in each season or less.

        They are ``mjd``; ``o_minus_c_days``, which is observed less computed for a typical draw, and its
        ``error_days``; and the ``amplitude`` in mag, with its ``amplitude_error``.
        """
        if not self._timing:
            raise InputError("This fit has no periodic signal to time.")
        return self._timing.table()

    def plot(self, kind: str = "fit", ax: Any = None) -> Any:
        """Draw 'data', 'fit', 'timing', 'fold', 'residuals', 'forecast', 'strain' or 'corner', and return the axes.

        They are new unless you give `ax`. The corner takes the room of `ax`, and returns an array of its own axes.
        """
        from chirpcore.plots.by_kind import plot_of

        return plot_of(self, kind, ax)

    def _repr_html_(self) -> str:
        from chirpcore.plots.wording import answers, parameter_rows

        rows = [["", "median", "5%", "95%", "ESS", "R-hat"], *parameter_rows(self._summary)]
        said = (f"{question} {answer}" for (_, question), answer in answers(self._summary))
        return html_table(rows, *said, *self.warnings)

    def save(self, folder: PathLike, overwrite: bool = False, timing: bool = True) -> None:
        """Write `posterior.h5`, `summary.json` and, for a signal and unless `timing` is false, `timing.csv`.

        They replace an earlier fit there, and its report. Other files of those names need `overwrite`.
        """
        summary = json.dumps(self.summary(), indent=1, allow_nan=False)
        with replacing(folder, FIT_FILES, overwrite=overwrite) as new:
            write_fit(new / POSTERIOR_FILE, self)
            write_atomically(new / SUMMARY_FILE, summary + "\n")
            if timing and self._timing:
                write_table(new / TIMING_FILE, self.timing())

    @classmethod
    def load(cls, path: PathLike, hypothesis: str | Hypothesis | None = None) -> "FitResult":
        """Open a `posterior.h5`, or the folder that holds one.

        The file holds no code. To predict from a `hypothesis` of your own, define its class first or give it here.
        """
        fields = read_fit(Path(path, POSTERIOR_FILE) if Path(path).is_dir() else Path(path))
        if hypothesis is not None and not fields["_is_built_in"]:
            fields["_hypothesis"] = resolved(hypothesis)
        return cls(**fields)

    @cached_property
    def _summary(self) -> dict[str, Any]:
        return summary_of(self)

    @cached_property
    def _timing(self) -> Timing | None:
        """None without a notable signal that has a phase, or without the class of a user's hypothesis."""
        scores = [
            (self._findings or {}).get("ln_bayes_factor", -np.inf),
            self.evidence.ln_bayes_factor if self.evidence else np.inf,
        ]
        with suppress(InputError):
            if max(scores) >= NOTABLE_LN_BAYES_FACTOR and "period" in self._predictive.values:
                return own_timing(self._predictive)
        return None

    @cached_property
    def _predictive(self) -> Predictive:
        if self._posterior.fit:
            return self._posterior.fit
        name, rng = self.settings.get("hypothesis", "binary"), random_stream(self.settings["seed"], Stream.SAMPLER)
        if "orbit" in self.settings:
            return predictive_of(Orbit(self.settings["orbit"] == "eccentric"), self._model, self._draws, None, rng)
        if known := built_in()[name]() if self._is_built_in else self._hypothesis:
            return predictive_of(known, self._model, self._draws, self._probe, rng)
        for candidate in defined_as(name):
            with suppress(InputError, TypeError):
                return predictive_of(candidate(), self._model, self._draws, self._probe, rng)
        raise InputError(
            f"This fit is of your own hypothesis, {name}, and a stored fit holds no code. Give it as "
            "--hypothesis FILE.py:CLASS, or as FitResult.load(path, hypothesis)."
        )
