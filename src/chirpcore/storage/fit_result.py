"""The result of a fit, and its files."""

import copy
import json
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.fitting.naming import is_in_magnitudes
from chirpcore.fitting.posterior import Posterior
from chirpcore.fitting.predictive import Predictive
from chirpcore.hypotheses.evidence import Curve
from chirpcore.model.arrays import Array
from chirpcore.model.bands import groups_named
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.model import Model, build_model, main_group
from chirpcore.model.options import ModelOptions
from chirpcore.model.prior import Prior
from chirpcore.model.quantities import as_days
from chirpcore.runtime.files import PathLike, write_atomically
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.runtime.tables import html_table
from chirpcore.searching.result import SearchResult
from chirpcore.storage.netcdf import Group, read_groups, write_groups
from chirpcore.storage.outputs import FIT_FILES, POSTERIOR_FILE, SUMMARY_FILE, replacing
from chirpcore.storage.summary import summary_of
from chirpcore.version import __version__

_RELATIVE = "relative_"
_SITE_KEYS = "limit_site_magnitude", "limit_site_error"
_UNSTATED_OPTIONS = {"amplitudes": "shared", "noise": "drw"}  # as a file that does not say was fitted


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
    _posterior: Posterior
    _added_error: Array | None = None
    _limit_sites: Array | None = None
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
            name if is_named or not is_in_magnitudes(name) else _RELATIVE + name: draws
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
        if not self.lightcurve.in_magnitudes:
            raise InputError("These fluxes have no zero level, and so no magnitudes. Read them with reference_mag.")
        fit, time = self._predictive, _finite_days(times)
        group = main_group(self.lightcurve) if band is None else groups_named(self.lightcurve.groups, band)
        if np.size(group) not in (1, len(time)):
            raise InputError(f"band needs one label, or one for each of the {len(time)} times.")
        rng = random_stream(self.settings["seed"], Stream.FORECAST)
        return fit.light(time, np.broadcast_to(group, time.shape), fit.some_draws(draws), rng)

    def phase(self, times: Any, draws: int = 1000) -> Array:
        """Draws of the orbit's phase, of shape (draw, time): radians since the reference time, and NaN once merged."""
        return self._predictive.phase(_finite_days(times), self._predictive.some_draws(draws)).T

    def residuals(self, standardised: bool = False) -> Array:
        """The data less the offsets and the signal of a typical draw, in mag. They still hold the quasar's noise.

        If `standardised`, each is also less what the earlier points predict, and over its standard deviation.
        """
        fit, data = self._predictive, self.lightcurve
        if standardised:
            return fit.innovations(fit.best)
        return data.magnitude - fit.explained(data.time, data.group_index, np.array([fit.best]))[:, 0]

    def plot(self, kind: str = "fit", ax: Any = None) -> Any:
        """Draw 'data', 'fit', 'fold', 'residuals', 'forecast', 'strain' or 'corner', and return the axes.

        They are new unless you give `ax`. The corner takes the room of `ax`, and returns an array of its own axes.
        """
        from chirpcore.plots.by_kind import plot_of

        return plot_of(self, kind, ax)

    def _repr_html_(self) -> str:
        from chirpcore.plots.wording import answers, parameter_rows

        rows = [["", "median", "5%", "95%", "ESS", "R-hat"], *parameter_rows(self._summary)]
        said = (f"{question} {answer}" for (_, question), answer in answers(self._summary))
        return html_table(rows, *said, *self.warnings)

    def save(self, folder: PathLike, overwrite: bool = False) -> None:
        """Write `posterior.h5` and `summary.json`. They replace an earlier fit there, and its report.

        Other files of those names are replaced only with `overwrite`.
        """
        lightcurve = self.lightcurve
        data = {
            "time": lightcurve.time,
            "magnitude": lightcurve.magnitude,
            "error": lightcurve.error,
            "group_index": lightcurve.group_index,
            "limits": lightcurve.limits,
            **({} if self._added_error is None else {"added_error": self._added_error}),
            **({} if self._limit_sites is None else dict(zip(_SITE_KEYS, self._limit_sites, strict=True))),
        }
        attributes = {
            "lightcurve": lightcurve.description | {"groups": lightcurve.groups},
            "prior": asdict(self.prior),
            "settings": self.settings,
            "evidence": asdict(self.evidence) if self.evidence else None,
            "warnings": self.warnings,
            "findings": self._findings,
            "curves": list(self._curves),
        }
        groups = {
            "posterior": Group(("chain", "draw"), self.samples),
            "sample_stats": Group(("chain", "draw"), {"diverging": self._posterior.diverged}),
            "observed_data": Group(("observation",), data),
        }
        curves = {
            f"{name}_{index}": values
            for index, curve in enumerate(self._curves.values())
            for name, values in curve._asdict().items()
            if values is not None
        }
        groups |= {"constant_data": Group(("observation",), curves)} if curves else {}
        summary = json.dumps(self.summary(), indent=1, allow_nan=False)
        plain = {"version": self.version, "seed": self.settings["seed"]}
        with replacing(folder, FIT_FILES, overwrite=overwrite) as new:
            write_groups(new / POSTERIOR_FILE, groups, plain | {k: json.dumps(v) for k, v in attributes.items()})
            write_atomically(new / SUMMARY_FILE, summary + "\n")

    @classmethod
    def load(cls, path: PathLike) -> "FitResult":
        """Open a `posterior.h5`, or the folder that holds one."""
        groups, attributes = read_groups(Path(path, POSTERIOR_FILE) if Path(path).is_dir() else Path(path))
        data, description = groups["observed_data"], json.loads(attributes["lightcurve"])
        bands = np.array(description.pop("groups"))[data["group_index"]]
        evidence = json.loads(attributes["evidence"])
        findings = json.loads(attributes.get("findings") or attributes.get("orbit", "null"))  # its name in format 2
        diverged = groups["sample_stats"]["diverging"].astype(bool)
        samples = groups["posterior"]
        if not description.get("in_magnitudes", True):
            samples = {name.removeprefix(_RELATIVE): draws for name, draws in samples.items()}
        return cls(
            lightcurve=Lightcurve(
                data["time"], data["magnitude"], data["error"], bands, limits=data.get("limits"), **description
            ),
            prior=Prior(**json.loads(attributes["prior"])),
            settings=json.loads(attributes["settings"]),
            evidence=SearchResult(**evidence) if evidence else None,
            warnings=tuple(json.loads(attributes["warnings"])),
            _posterior=Posterior(samples, diverged, bool(findings and findings["is_drifting"])),
            _added_error=data.get("added_error"),
            _limit_sites=np.array([data[key] for key in _SITE_KEYS]) if _SITE_KEYS[0] in data else None,
            _findings=findings,
            _curves={
                title: Curve(*(groups["constant_data"].get(f"{name}_{index}") for name in Curve._fields))  # type: ignore[arg-type]
                for index, title in enumerate(json.loads(attributes.get("curves", "[]")))
            },
            version=attributes["version"],
        )

    @cached_property
    def _summary(self) -> dict[str, Any]:
        return summary_of(self)

    @cached_property
    def _model(self) -> Model:
        options = ModelOptions.among(_UNSTATED_OPTIONS | self.settings)
        model = build_model(self.lightcurve, self.prior, options)
        model = model.with_daily_errors() if self.settings.get("daily_errors") else model
        return replace(model, added_error=self._added_error, limit_sites=self._limit_sites)

    @cached_property
    def _predictive(self) -> Predictive:
        """Of the chirp, or of an orbit."""
        if "hypothesis" in self.settings:
            raise InputError(
                f"Only a chirp or an orbit can be evaluated, and this fit is of {self.settings['hypothesis']}."
            )
        if "orbit" in self.settings:
            from chirpcore.hypotheses.orbit import orbit_model
            from chirpcore.orbit.predictive import OrbitPredictive

            return OrbitPredictive(orbit_model(self._model), self._posterior)
        return Predictive(self._model, self._posterior)


def _finite_days(times: Any) -> Array:
    if not np.isfinite(days := as_days(times)).all():
        raise InputError("Every time must be a finite number of days, or a date.")
    return days
