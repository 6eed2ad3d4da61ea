"""`chirpcore.simulate`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from chirpcore.errors import InputError
from chirpcore.model.lightcurve import Lightcurve, with_light_added
from chirpcore.runtime.seeds import Stream, check_seed, random_stream
from chirpcore.simulation.mock import Injection, Signal, make_mock, with_signal
from chirpcore.simulation.options import MockOptions, require_every_option_used
from chirpcore.simulation.rubin import BANDS
from chirpcore.simulation.survey import Survey, Visits

if TYPE_CHECKING:
    from chirpcore.hypotheses.base import Hypothesis

_NOISE_DEFAULTS = {"sigma": 0.3, "tau": 136.0, "mean": 24.2}
_NOISE_OPTIONS = ("noise", "damping_ratio", "tau_perturb")
_ORBIT_OPTIONS = ("mass_ratio", "inclination", "light_share", "spectral_slope")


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
        Years from the median time.
    amplitude : float
        Half the signal's range, in mag. Leave it out for an orbit, unless you want its light scaled to this.
    hypothesis : str or Hypothesis, optional
        Makes this in place of the chirp: 'oscillation', 'star', 'slowing', 'season', 'gas', or one of your own. Give
        its parameters as keywords; the others take their priors' medians. `amplitude` is then √2 times its rms, and
        `time_to_merger` is needed only by an inspiral. A star has little red noise, unless you give `sigma`.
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
        - ``shape='orbit'``: a decaying orbit, boosted and lensed, with the parameters that ``fit(orbit=...)`` gives:
          ``eccentricity``, ``periapse``, ``mass_ratio`` (0.1), ``inclination`` (60°), the lighter hole's
          ``light_share`` (1), and a ``spectral_slope`` (−0.5), which may be a dict by band.
        - ``lag``: the days by which the reddest band follows the bluest, in between as the wavelength to the 4/3.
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
    if hypothesis not in (None, "chirp"):
        common = {"sigma": sigma, "tau": tau, "mean": mean, "time": time, "error": error, "band": band, "into": into}
        common |= {name: options.pop(name) for name in _NOISE_OPTIONS if name in options}
        stated = {"period": period, "time_to_merger": time_to_merger, "amplitude": amplitude, "phase": phase}
        return _of_hypothesis(hypothesis, {k: v for k, v in (stated | options).items() if v is not None}, common, seed)
    if period is None or time_to_merger is None:
        raise InputError("A chirp needs a --period and a --time-to-merger.")
    if given := [name for name in _ORBIT_OPTIONS if name in options]:
        raise InputError(f"{given[0]} has no effect without --shape orbit. Add that, or leave it out.")
    if amplitude is None:
        raise InputError("Give an --amplitude. Only --shape orbit has one of its own.")
    if unknown := [name for name in options if not hasattr(MockOptions, name)]:
        raise InputError(f"A chirp has no {unknown[0]}. Check the name, or choose a --hypothesis that has.")
    mock_options = MockOptions(**options)
    require_every_option_used(mock_options)
    rng = np.random.default_rng(check_seed(seed))
    noise = {"sigma": sigma, "tau": tau, "mean": mean}
    if into is not None:
        unused = noise | {"time": time, "error": error, "band": band, "noise": options.get("noise")}
        if given := [name for name, value in unused.items() if value is not None]:
            raise InputError(f"With --into only a signal is added, so leave out {', '.join(given)}.")
        phase = rng.uniform(-np.pi, np.pi) if phase is None else phase
        signal = Signal(period=period, time_to_merger=time_to_merger, amplitude=amplitude, phase=phase)
        return _injected(into, signal, mock_options)
    values = {name: _NOISE_DEFAULTS[name] if value is None else value for name, value in noise.items()}
    names = list(dict.fromkeys(map(str, "i" if band is None else band)))
    if not set(names) <= set(BANDS) or (band is not None and len(names) < 2):
        raise InputError(f"band takes two or more of {', '.join(BANDS)}, not {', '.join(names) or 'none'}.")
    survey = Survey(band="".join(names))
    visits = survey.draw_visits(rng) if time is None else _given_visits(time, band)
    times = visits.time
    errors = survey.draw_errors(rng, visits, values["mean"]) if error is None else np.asarray(error, dtype=float)
    if errors.shape not in ((), times.shape) or not (np.isfinite(errors) & (errors > 0)).all():
        raise InputError("error must be one positive number, or one for each time.")
    random_phase = rng.uniform(-np.pi, np.pi)
    truth = Injection(
        period=period,
        time_to_merger=time_to_merger,
        amplitude=amplitude,
        phase=random_phase if phase is None else phase,
        **values,
    )
    order = np.argsort(times, kind="stable")
    errors, bands = np.broadcast_to(errors, times.shape)[order], None if visits.band is None else visits.band[order]
    lightcurve = make_mock(truth, times[order], errors, rng, mock_options, bands).lightcurve("mock")
    if lightcurve.dropped:
        raise InputError(f"These values give rows that are not usable magnitudes ({', '.join(lightcurve.dropped)}).")
    return lightcurve


def _of_hypothesis(wanted: Any, given: dict[str, Any], common: dict[str, Any], seed: int) -> Lightcurve:
    """The data that `common` gives with no signal, and the hypothesis's light on top."""
    from chirpcore.hypotheses.registry import resolved
    from chirpcore.model.model import build_model
    from chirpcore.model.options import ModelOptions
    from chirpcore.model.prior import Prior

    hypothesis, size = resolved(wanted), given.get("amplitude") or None
    data = simulate(period=1.0, time_to_merger=np.inf, amplitude=0.0, seed=seed, **common)
    # Only priors are read from the model, so plain magnitudes stand in for data that may be constant.
    plain = Lightcurve(data.time, data.magnitude + np.arange(len(data)) % 2, data.error, data.band)
    periods = (0.5 * given["period"], 2.0 * given["period"]) if "period" in given else None
    model = build_model(plain, Prior(period=periods, scale=size), ModelOptions())
    own_noise = {each.name: each.value(each.centre) for each in hypothesis.parameters(model) if each.name in common}
    if own_noise and common["into"] is None:
        common |= {name: value for name, value in own_noise.items() if common[name] is None}
        data = simulate(period=1.0, time_to_merger=np.inf, amplitude=0.0, seed=seed, **common)
    light = hypothesis.mock(given, model, random_stream(seed, Stream.ORBIT, 1))
    mock = with_light_added(data, light)
    if len(mock) < len(data):
        raise InputError("These values give rows that are not usable magnitudes.")
    return mock


def _injected(source: Any, signal: Signal, options: MockOptions) -> Lightcurve:
    from chirpcore.api.read import as_lightcurve

    data = as_lightcurve(source)
    if not len(data):
        raise InputError("The lightcurve has no usable rows to add a signal to.")
    injected = with_signal(data, signal, options)
    if len(injected) < len(data):
        raise InputError(f"An amplitude of {signal.amplitude:g} mag gives rows that are not usable magnitudes.")
    return injected


def _given_visits(time: ArrayLike, band: Sequence[str] | None) -> Visits:
    times = np.asarray(time, dtype=float)
    if times.ndim != 1 or not len(times) or not np.isfinite(times).all():
        raise InputError("time must be a list of finite numbers, in days.")
    if band is None:
        return Visits(times, times.min(), None)
    if len(band) != len(times):
        raise InputError(f"With time, band needs one name for each of the {len(times)} times, but has {len(band)}.")
    return Visits(times, times.min(), np.array([BANDS[name].depth_mag for name in band]), np.array(list(band)))
