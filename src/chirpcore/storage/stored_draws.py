"""Between a `Predictive` and the plain arrays that a fit keeps of it."""

import numpy as np

from chirpcore.errors import InputError
from chirpcore.hypotheses.base import Case, Hypothesis, title_of
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.hypotheses.problem import Problem
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.model.parameters import Values

_OFFSET, _COLUMN = "_offset_", "_column_"


def as_arrays(fit: Predictive, shape: tuple[int, ...]) -> Values:
    offsets = {f"{_OFFSET}{index}": each for index, each in enumerate(fit.offsets)}
    amplitudes = {f"{_COLUMN}{index}": each for index, each in enumerate(fit.amplitudes)}
    return {name: each.reshape(shape) for name, each in (fit.values | offsets | amplitudes).items()}


def probe_of(fit: Predictive) -> Array:
    """The first draw's signal, by which a class that is given later is known to be the one that was fitted."""
    return fit.whole_signal(fit.model.lightcurve.time, 0)


def predictive_of(
    hypothesis: Hypothesis, model: Model, draws: Values, probe: Array | None, rng: np.random.Generator
) -> Predictive:
    """If the arrays lack the offsets and the amplitudes, those are drawn again."""
    values = {name: each.ravel() for name, each in draws.items() if not name.startswith((_OFFSET, _COLUMN))}
    offsets, amplitudes = (
        np.reshape([each for name, each in draws.items() if name.startswith(stem)], (-1, len(values["sigma"])))
        for stem in (_OFFSET, _COLUMN)
    )
    mismatch = InputError(f"This fit was not made with {title_of(hypothesis)} as it is now defined. Fit again.")
    try:
        if len(offsets):
            fit = Predictive(hypothesis, model, values, offsets, amplitudes)
        else:
            fit = Predictive.of(Problem(hypothesis, Likelihood(model), Case()), values, rng)
        is_same = probe is None or np.allclose(probe_of(fit), probe, rtol=0.0, atol=1e-3 * model.scale)
    except (KeyError, ValueError) as error:
        raise mismatch from error
    if not is_same:
        raise mismatch
    return fit
