"""`chirpcore.simulate`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.model.lightcurve import Lightcurve, with_light_added
from chirpcore.runtime.seeds import Stream, check_seed, random_stream
from chirpcore.simulation.mock import Injection, binary_signal, make_mock
from chirpcore.simulation.options import checked_options
from chirpcore.simulation.rubin import BANDS, variability_gain
from chirpcore.simulation.survey import Survey, Visits

if TYPE_CHECKING:
    from chirpcore.hypotheses.base import Hypothesis

_NOISE_DEFAULTS = {"sigma": 0.3, "tau": 136.0, "mean": 24.2}
_NOISE_OPTIONS = ("noise", "damping_ratio", "tau_perturb")
_USUAL_MAG = 0.1


def simulate(
    *,
    period: float | None = None,
    time_to_merger: float | None = None,
    amplitude: float | None = None,
    hypothesis: "str | Hypothesis | None" = None,
    phase: float | None = None,
    sigma: float | None = None,
    tau: float | None = None,
    mean: float | None = None,
    time: ArrayLike | None = None,
    error: ArrayLike | None = None,
    band: Sequence[str] | None = None,
    into: Any = None,
    seed: int = 0,
    **options: Any,
) -> Lightcurve:
    """Make a chirp or a look-alike in quasar noise, or add one to real data.

    Parameters
    ----------
    period : float
        Days, at the median time.
    time_to_merger : float
        Years from the median time to the last stable orbit, as `fit` reports it.
    amplitude : float
        Half the signal's range, in mag. Leave it out for an orbit, unless you want its light scaled to this.
    hypothesis : str or Hypothesis, optional
        Makes this in place of the chirp: 'oscillation', 'star', 'slowing', 'season', 'gas', or one of your own. Give
        its parameters as keywords; the others take their priors' medians. `amplitude` is then √2 times its rms, and
        `time_to_merger` is needed only by an inspiral. A star has little red noise, unless you give `sigma`.
        'wander' and 'flares' take the chirp's options instead. The first has a period that walks by the share
        ``wander`` (0.03) over the span, or with ``levelling`` (a share of the span) a frequency that rises by that much
        and levels off. The second has brief, blue bursts, and a ``period_derivative`` in days per day.
    phase : float, optional
        Radians, at the median time. The default is random.
    sigma, mean : float, optional
        The noise's standard deviation (0.3) and the mean brightness (24.2), in mag.
    tau : float, optional
        The noise's damping time, in days (136).
    time, error : array, optional
        Days, and mag (one value, or one for each time). The defaults are those of the paper's ten-year LSST.
    band : list of str, optional
        Several of Rubin's 'ugrizy', observed as often and as deep as Rubin plans; or with `time`, one for each time.
        The values above are then those of i, and the quasar varies more in the blue.
    into : Lightcurve, or anything that `read` takes, optional
        Adds only the signal to these data, and keeps their times, bands and errors.
    seed : int
        The same seed gives the same mock.
    **options
        - ``shape``: 'sinusoid'; 'sawtooth', which brightens in ``rise_fraction`` (0.1) of a cycle; 'lensing', a flare
          with an ``einstein_radius`` (0.2 of the separation) and an ``impact`` (0.5 of that); or 'eccentric', the
          Doppler curve for a fixed ``eccentricity`` (0.5) and an argument of ``periapse`` (1 rad).
          'bursts' rise in ``rise_fraction`` and fade by e in ``decay_fraction`` (0.25) of a cycle. Lensing may have a
          ``second_flare`` half an orbit later, of this height over the first's.
        - ``height_scatter``, ``jitter``: how much each cycle varies, in ln of its height and in cycles of lateness.
        - ``lump``: the amplitude of a further sinusoid whose phase wanders, with a period of ``lump_orbits`` (5).
        - ``shape='orbit'``: a decaying orbit, boosted and lensed, with the parameters that ``fit(orbit=...)`` gives:
          ``eccentricity``, ``periapse``, ``mass_ratio`` (0.1), ``inclination`` (60°), the lighter hole's
          ``light_share`` (1), and a ``spectral_slope`` (−0.5), which may be a dict by band.
        - ``lag``: the days by which the reddest band follows the bluest, in between as the wavelength to the 4/3.
        - ``colour_index``: the signal goes as the wavelength to minus this power, besides the quasar's own colour.
        - ``absent_years``: the signal is gone for this long. The gap starts ``absent_from`` (0.5) of the way from the
          earliest that it could to the latest.
        - ``mass_ratio``: of the post-Newtonian inspiral, by default the median of a fit's prior. ``leading_order``
          gives the paper's phase instead, whose `time_to_merger` runs on to a separation of zero.
        - ``doppler``: the amplitude grows as f^(1/3).
        - ``braking_index``: n in ḟ ∝ fⁿ; 11/3 by default, and 0 for a linear drift. `time_to_merger` still sets
          ḟ = f / (max(n − 1, 8/3) × time_to_merger), and ``slowing`` reverses its sign.
        - ``noise``: 'drw'; 'dho', with a ``damping_ratio`` (0.4) and ``tau_perturb`` (5 d); or 'quasar', whose other
          terms are at the medians of their priors.

    Returns
    -------
    Lightcurve
    """
    if options.get("shape") == "orbit" and hypothesis is None:
        hypothesis, _ = "orbit", options.pop("shape")
    of_noise: dict[str, Any] = {"sigma": sigma, "tau": tau, "mean": mean, "time": time, "error": error, "band": band}
    of_noise |= {name: options.pop(name) for name in _NOISE_OPTIONS if name in options}
    stated = {"period": period, "time_to_merger": time_to_merger, "amplitude": amplitude, "phase": phase}
    given = {name: value for name, value in (stated | options).items() if value is not None}
    if into is not None and (unused := [name for name, value in of_noise.items() if value is not None]):
        raise InputError(f"With --into only a signal is added, so leave out {', '.join(unused)}.")
    data, random_phase = _without_signal(into, check_seed(seed), **of_noise)
    if hypothesis in (None, "binary", "chirp"):  # as `Binary.mock`, which would import the kernels
        light = binary_signal({"phase": random_phase, **given}, data, random_stream(seed, Stream.MOCK, 1))
        light *= variability_gain(data.band) if into is None and band is not None else 1.0
    else:
        light, own_noise = _of_hypothesis(hypothesis, given, data, seed)
        if own_noise := {name: value for name, value in own_noise.items() if of_noise.get(name, 0) is None}:
            of_noise.update(own_noise)
            data = _without_signal(into, seed, **of_noise)[0]
    mock = with_light_added(data, light)
    if len(mock) < len(data):
        raise InputError("This signal gives rows that are not usable magnitudes.")
    return mock


def _without_signal(
    into: Any, seed: int, time: ArrayLike | None, error: ArrayLike | None, band: Sequence[str] | None, **noise: Any
) -> tuple[Lightcurve, float]:
    """The real data, or a mock of noise alone; and a random phase."""
    rng = np.random.default_rng(seed)
    if into is not None:
        from chirpcore.api.read import as_lightcurve

        if not len(data := as_lightcurve(into)):
            raise InputError("The lightcurve has no usable rows to add a signal to.")
        return data, rng.uniform(-np.pi, np.pi)
    stated = {name: noise.pop(name) for name in _NOISE_DEFAULTS}
    values = _NOISE_DEFAULTS | {name: value for name, value in stated.items() if value is not None}
    names = list(dict.fromkeys(map(str, "i" if band is None else band)))
    if not set(names) <= set(BANDS) or (band is not None and len(names) < 2):
        raise InputError(f"band takes two or more of {', '.join(BANDS)}, not {', '.join(names) or 'none'}.")
    survey = Survey(band="".join(names))
    visits = survey.draw_visits(rng) if time is None else _given_visits(time, band)
    times = visits.time
    errors = survey.draw_errors(rng, visits, values["mean"]) if error is None else np.asarray(error, dtype=float)
    if errors.shape not in ((), times.shape) or not (np.isfinite(errors) & (errors > 0)).all():
        raise InputError("error must be one positive number, or one for each time.")
    nothing = Injection(period=1.0, time_to_merger=np.inf, amplitude=0.0, phase=rng.uniform(-np.pi, np.pi), **values)
    order = np.argsort(times, kind="stable")
    errors, bands = np.broadcast_to(errors, times.shape)[order], None if visits.band is None else visits.band[order]
    lightcurve = make_mock(nothing, times[order], errors, rng, checked_options(noise), bands).lightcurve("mock")
    if lightcurve.dropped:
        raise InputError(f"These values give rows that are not usable magnitudes ({', '.join(lightcurve.dropped)}).")
    return lightcurve, nothing.phase


def _of_hypothesis(wanted: Any, given: dict[str, Any], data: Lightcurve, seed: int) -> tuple[Array, dict[str, float]]:
    """Its light at the rows of `data`, and the medians of any priors that it gives the noise."""
    from chirpcore.hypotheses.base import cases_of, priors_and_values
    from chirpcore.hypotheses.registry import resolved
    from chirpcore.model.model import build_model
    from chirpcore.model.options import ModelOptions
    from chirpcore.model.prior import Prior

    # Only priors are read from the model, so plain magnitudes stand in for data that may be constant.
    hypothesis = resolved(wanted)
    plain = Lightcurve(data.time, data.magnitude + np.arange(len(data)) % 2, data.error, data.band)
    periods = (0.5 * given["period"], 2.0 * given["period"]) if "period" in given else None
    model = build_model(plain, Prior(period=periods, scale=given.get("amplitude") or _USUAL_MAG), ModelOptions())
    priors, _ = priors_and_values(hypothesis, model, cases_of(hypothesis, model)[0])
    medians = {name: each.value(each.centre) for name, each in priors.items() if name in _NOISE_DEFAULTS}
    return hypothesis.mock(given, model, random_stream(seed, Stream.MOCK, 1)), medians


def _given_visits(time: ArrayLike, band: Sequence[str] | None) -> Visits:
    times = np.asarray(time, dtype=float)
    if times.ndim != 1 or not len(times) or not np.isfinite(times).all():
        raise InputError("time must be a list of finite numbers, in days.")
    if band is None:
        return Visits(times, times.min(), None)
    if len(band) != len(times):
        raise InputError(f"With time, band needs one name for each of the {len(times)} times, but has {len(band)}.")
    return Visits(times, times.min(), np.array([BANDS[name].depth_mag for name in band]), np.array(list(band)))
