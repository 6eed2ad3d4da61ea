"""Look for the overtone of an eccentric orbit, which chirps faster than a circular one of the same masses."""

import math
from collections.abc import Iterator

import numpy as np

from chirpcore.judging.caveats import Caveat, Code
from chirpcore.likelihood.gaussian_process import NoiseProcess
from chirpcore.likelihood.linear import BestFit
from chirpcore.model.chirp import chirp_phase
from chirpcore.model.model import Model
from chirpcore.model.parameter_layout import LN_FREQUENCY, NUISANCE, RATE_UNIT

_LOWEST_MULTIPLE = 1.8  # the advance of the periapse puts the overtone below twice the frequency
_LN_CHANCE = 7.0  # noise passes about once in e to this
_LEAST_SHARE = 0.1  # of the amplitude; roughly the eccentricity
_VALUES_AT_ONCE = 2**20


def overtone_warnings(model: Model, best: BestFit) -> Iterator[Caveat]:
    point, group = best.point, model.lightcurve.group_index
    phase = chirp_phase(model.offset_days, math.exp(point[LN_FREQUENCY]), model.chirp_prior.rate(point[RATE_UNIT]))
    process, gains = NoiseProcess(model, point[NUISANCE]), model.signal_gains(point[NUISANCE])[group, None]
    known = np.column_stack([np.eye(model.n_groups)[group], gains * np.column_stack([np.cos(phase), np.sin(phase)])])
    basis, whitened = np.linalg.qr(process.innovations(known))[0], process.innovations(model.residual)
    left = whitened - basis @ (basis.T @ whitened)
    multiples = np.arange(2.0, _LOWEST_MULTIPLE, -2.0 / np.ptp(phase))  # three to a resolution element
    power = amplitude = 0.0
    for part in np.array_split(multiples, min(len(multiples), 1 + len(multiples) * len(phase) // _VALUES_AT_ONCE)):
        columns = [process.innovations(gains * wave(np.outer(phase, part))) for wave in (np.cos, np.sin)]
        products, norm = np.hypot(*(left @ each for each in columns)), sum((each**2).sum(axis=0) for each in columns)
        power, amplitude = max((power, amplitude), *zip(products**2 / norm, 2.0 * products / norm, strict=True))
    share = amplitude * model.scale / math.hypot(*best.linear[model.n_groups : model.n_groups + 2])
    if power > _LN_CHANCE + math.log(len(multiples)) and share > _LEAST_SHARE:
        yield Caveat(
            Code.OVERTONE,
            f"The signal has an overtone, of {share:.0%} of its amplitude. The chirp mass and the time to merger "
            "assume a circular orbit, and an eccentric one would be lighter. Try fit --orbit eccentric.",
        )
