"""Between the samplers' coordinates and the public names of the parameters. Draws lie along the last axis."""

from collections.abc import Mapping

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.model.binary import redshifted_chirp_mass
from chirpcore.model.chirp import DAYS_PER_YEAR, frequency_derivative
from chirpcore.model.model import Model, main_group
from chirpcore.model.parameter_layout import LN_FREQUENCY, NUISANCE, RATE_UNIT, group_parameter_names


def named_draws(model: Model, points: Array, linear: Array) -> dict[str, Array]:
    """`linear` is from `linear_posterior`. The groups' gains become a sigma and an amplitude for each."""
    frequency, rate = np.exp(points[LN_FREQUENCY]), model.chirp_prior.rate(points[RATE_UNIT])
    offsets, cosines, sines = linear[: model.n_groups], linear[model.n_groups :: 2], linear[model.n_groups + 1 :: 2]
    samples = {"period": 1.0 / frequency, "frequency": frequency}
    samples["frequency_derivative"] = frequency_derivative(frequency, rate)
    for suffix, cosine, sine in zip(harmonic_suffixes(model), cosines, sines, strict=True):
        samples[f"amplitude{suffix}"] = np.hypot(cosine, sine)
        samples[f"phase{suffix}"] = about_circular_mean(np.arctan2(sine, cosine))
    nuisance = zip(model.nuisance_prior.names, np.exp(points[NUISANCE]), strict=True)
    samples |= {name: values for name, values in nuisance if "_gain_" not in name}
    by_group = {"mean": offsets}
    if model.layout.n_gains:
        by_group["amplitude"] = samples["amplitude"] * model.signal_gains(points[NUISANCE])
        by_group["sigma"] = samples["sigma"] * model.noise_gains(points[NUISANCE])
    samples["mean"] = offsets[main_group(model.lightcurve)]
    for stem, values in by_group.items():
        samples |= zip(group_parameter_names(stem, model.n_groups), values, strict=True)
    samples["chirp_mass"] = redshifted_chirp_mass(frequency, 1.0 / rate)
    return samples | {"time_to_merger": 1.0 / (rate * DAYS_PER_YEAR)}


def nuisance_points(model: Model, samples: Mapping[str, Array]) -> Array:
    """The inverse, for the nuisance parameters."""
    values = dict(samples)
    for group in np.flatnonzero(model.gain_index):
        values[f"noise_gain_{group}"] = gain = samples[f"sigma_{group}"] / samples["sigma"]
        values[f"signal_gain_{group}"] = samples[f"amplitude_{group}"] / samples["amplitude"] / gain
    return np.log([values[name] for name in model.nuisance_prior.names])


def harmonic_suffixes(model: Model) -> list[str]:
    return ["", *(f"_h{order}" for order in range(2, model.shape.count + 1))]


def about_circular_mean(angles: Array) -> Array:
    """Put the branch cut opposite the draws, so that their mean and width make sense."""
    centre = np.angle(np.exp(1j * angles).mean())
    return centre + (angles - centre + np.pi) % (2.0 * np.pi) - np.pi


def is_in_magnitudes(name: str) -> bool:
    return name.startswith(("amplitude", "sigma", "mean", "rms"))
