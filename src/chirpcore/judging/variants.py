"""How ln B moves with the noise model, and without each survey."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.bands import survey_of
from chirpcore.model.model import Model, build_model
from chirpcore.model.options import NOISE_NAMES
from chirpcore.searching.search import Search

_COARSENESS = 2.0


def variants(model: Model, seed: int) -> Iterator[tuple[str, Search | None]]:
    """Each is searched afresh, or is None if too little is left. With one survey, each band is left out in turn."""
    data, options = model.lightcurve, model.options
    surveys = np.array([survey_of(each) for each in data.groups])
    parts = (surveys if len(set(surveys)) > 1 else np.array(data.groups))[data.group_index]
    trials = {
        f"Noise: {name}": (data, replace(model.prior, tau=None), replace(options, noise=name))
        for name in NOISE_NAMES
        if name != options.noise
    }
    if len(names := np.unique(parts).tolist()) > 1:
        trials |= {
            f"Without {name or 'the unnamed survey'}": (data[parts != name], model.prior, options) for name in names
        }
    for label, trial in trials.items():
        try:
            search = Search(build_model(*trial), seed, _COARSENESS)
        except InputError:
            yield label, None
        else:
            yield label, search
