"""The result of a fit, and its files."""

import json
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from chirpcore.fitting.posterior import Posterior, spread
from chirpcore.fitting.predictive import Predictive
from chirpcore.judging.verdict import verdict
from chirpcore.model.arrays import Array
from chirpcore.model.binary import strain_amplitude, wave_frequency_hz
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.model import build_model
from chirpcore.model.options import ModelOptions
from chirpcore.model.prior import Prior
from chirpcore.runtime.files import PathLike, write_atomically
from chirpcore.searching.result import CHIRP_TEST_FIELDS, DHO_FIELDS, SearchResult
from chirpcore.searching.significance.upper_limits import CREDIBILITY
from chirpcore.storage.formats import FORMAT
from chirpcore.storage.netcdf import Group, read_groups, write_groups
from chirpcore.version import __version__

EVIDENCE_KEYS = ("ln_evidence_noise", "ln_bayes_factor", "ln_bayes_factor_chirp")
FALSE_ALARM_KEYS = ("false_alarm_probability", "false_alarm_probability_error", "false_alarm_trials")
POSTERIOR_FILE, SUMMARY_FILE = "posterior.h5", "summary.json"
REPORT_FILES = ("report.html", "corner.png", "fit.png", "limits.csv")
_MAXIMA_FORECAST = 5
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
    _orbit: dict[str, Any] | None = None  # what a fitted orbit shows
    version: str = __version__

    def __repr__(self) -> str:
        return f"FitResult(name={self.lightcurve.name!r}, converged={self.converged})"

    @property
    def samples(self) -> dict[str, Array]:
        """Each parameter's draws, with shape (chain, draw): periods in days, times to merger in years, masses in M☉."""
        return self._posterior.samples

    @property
    def converged(self) -> bool:
        """Whether every parameter has R̂ ≤ 1.01 and an effective sample size of at least 400, and no drift."""
        return self._posterior.converged and not (self._orbit or {}).get("is_drifting")

    def summary(self) -> dict[str, Any]:
        """What `chirpcore fit --json` prints."""
        lightcurve, evidence = self.lightcurve, self.evidence
        evidence_keys = (*EVIDENCE_KEYS, *(f"{key}_error" for key in EVIDENCE_KEYS))
        if evidence and evidence.false_alarm_probability is not None:
            evidence_keys += FALSE_ALARM_KEYS
        if evidence and evidence.ln_evidence_noise_drw is not None:
            evidence_keys += tuple(key for key in DHO_FIELDS if key not in self.samples)
        if evidence and evidence.ln_bayes_factor_vs_drift is not None:
            evidence_keys += CHIRP_TEST_FIELDS
        summary: dict[str, Any] = {
            "format": FORMAT,
            "version": self.version,
            "name": lightcurve.name,
            "n_observations": len(lightcurve),
            "n_dropped": sum(lightcurve.dropped.values()),
            "dropped": lightcurve.dropped,
            "down_weighted": self._down_weighted(),
            "groups": list(lightcurve.groups),
            "notes": list(lightcurve.notes),
            "reference_time": lightcurve.reference_time,
            **{key: getattr(evidence, key, None) for key in evidence_keys},
            "amplitude_upper_limit": (evidence and evidence.amplitude_upper_limit)
            or float(np.quantile(self.samples["amplitude"], CREDIBILITY)),
            "verdict": self._verdict(evidence) if evidence else None,
            "converged": self.converged,
            "n_draws": self._posterior.diverged.shape[1],
            "diverged_fraction": float(self._posterior.diverged.mean()),
            "warnings": list(self.warnings),
            "parameters": self._posterior.parameters,
            "source": self._source(),
            "next_maxima": self._predictive.next_maxima(lightcurve.time[-1], _MAXIMA_FORECAST),
            "prior": asdict(self.prior),
            "settings": self.settings,
        }
        if self._orbit:
            flares = self._predictive.next_flares(lightcurve.time[-1], _MAXIMA_FORECAST)
            summary |= {"orbit": self._orbit, "next_flares": flares}
        return summary

    def save(self, folder: PathLike) -> None:
        """Write `posterior.h5`, then `summary.json`. They replace any earlier fit there, and its report."""
        lightcurve = self.lightcurve
        data = {
            "time": lightcurve.time,
            "magnitude": lightcurve.magnitude,
            "error": lightcurve.error,
            "group_index": lightcurve.group_index,
            **({} if self._added_error is None else {"added_error": self._added_error}),
        }
        attributes = {
            "lightcurve": {key: getattr(lightcurve, key) for key in ("name", "groups", "dropped", "notes", "warnings")},
            "prior": asdict(self.prior),
            "settings": self.settings,
            "evidence": asdict(self.evidence) if self.evidence else None,
            "warnings": self.warnings,
            "orbit": self._orbit,
        }
        groups = {
            "posterior": Group(("chain", "draw"), self.samples),
            "sample_stats": Group(("chain", "draw"), {"diverging": self._posterior.diverged}),
            "observed_data": Group(("observation",), data),
        }
        summary = json.dumps(self.summary(), indent=1, allow_nan=False)
        if Path(folder, POSTERIOR_FILE).exists():  # what describes an earlier fit must not outlive it
            for name in (SUMMARY_FILE, *REPORT_FILES):
                Path(folder, name).unlink(missing_ok=True)
        plain = {"version": self.version, "seed": self.settings["seed"]}
        write_groups(Path(folder, POSTERIOR_FILE), groups, plain | {k: json.dumps(v) for k, v in attributes.items()})
        write_atomically(Path(folder, SUMMARY_FILE), summary + "\n")

    @classmethod
    def load(cls, path: PathLike) -> "FitResult":
        """Open a `posterior.h5`, or the folder that holds one."""
        groups, attributes = read_groups(Path(path, POSTERIOR_FILE) if Path(path).is_dir() else Path(path))
        data, description = groups["observed_data"], json.loads(attributes["lightcurve"])
        bands = np.array(description.pop("groups"))[data["group_index"]]
        evidence = json.loads(attributes["evidence"])
        return cls(
            lightcurve=Lightcurve(data["time"], data["magnitude"], data["error"], bands, **description),
            prior=Prior(**json.loads(attributes["prior"])),
            settings=json.loads(attributes["settings"]),
            evidence=SearchResult(**evidence) if evidence else None,
            warnings=tuple(json.loads(attributes["warnings"])),
            _posterior=Posterior(groups["posterior"], groups["sample_stats"]["diverging"].astype(bool)),
            _added_error=data.get("added_error"),
            _orbit=json.loads(attributes.get("orbit", "null")),
            version=attributes["version"],
        )

    @cached_property
    def _predictive(self) -> Predictive:
        options = ModelOptions.among(_UNSTATED_OPTIONS | self.settings)
        model = replace(build_model(self.lightcurve, self.prior, options), added_error=self._added_error)
        if self._orbit:
            from chirpcore.orbit.predictive import OrbitPredictive
            from chirpcore.orbit.sampling import orbit_model

            return OrbitPredictive(orbit_model(model), self._posterior)
        return Predictive(model, self._posterior)

    def _verdict(self, evidence: SearchResult) -> dict[str, str]:
        fit, source = self._predictive, (self.settings.get("mass"), self.settings["redshift"])
        if self._orbit and self._orbit["ln_bayes_factor"] > evidence.ln_bayes_factor:  # harmonics miss narrow flares
            evidence = replace(evidence, ln_bayes_factor=self._orbit["ln_bayes_factor"], period=fit.main_period)
        said = verdict(evidence, fit.model, fit.main_period, fit.samples["chirp_mass"], self.warnings, *source)
        if self._orbit:
            from chirpcore.orbit.findings import with_orbit_answers

            return with_orbit_answers(said, self._orbit, "eccentricity" in self.samples)
        return said

    def _down_weighted(self) -> list[dict[str, Any]]:
        if self._added_error is None:
            return []
        columns = {name: getattr(self.lightcurve, name) for name in ("time", "band", "magnitude", "error")}
        columns["added_error"] = self._added_error
        return [
            {name: values[row].item() for name, values in columns.items()} for row in np.flatnonzero(self._added_error)
        ]

    def _source(self) -> dict[str, Any] | None:
        redshift = self.settings["redshift"]
        if redshift is None:
            return None
        frequency, mass = self.samples["frequency"], self.samples["chirp_mass"]
        return {
            "redshift": redshift,
            "chirp_mass": spread(mass / (1.0 + redshift)),
            "gravitational_wave_frequency": spread(wave_frequency_hz(frequency)),
            "strain": spread(strain_amplitude(frequency, mass, redshift)),
        }
