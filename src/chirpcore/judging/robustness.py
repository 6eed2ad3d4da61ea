"""Whether a signal survives when a little of the data, or of the model's freedom, is taken away."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.model.lightcurve import night_index, without_rows
from chirpcore.model.model import build_model
from chirpcore.searching.result import NOTABLE_LN_BAYES_FACTOR
from chirpcore.searching.search import Search

_FEW_NIGHTS = 3
_COARSENESS = 3.0  # a collapse is a fall of 3 or more
_SEARCH_PENALTY = 20.0  # generously, what ln B pays for the size of the search


def narrow_support_warnings(search: Search, support: Array) -> Iterator[str]:
    """Search again without the nights, and without the group, that have most of the signal's `support`."""
    model, ln_bayes_factor = search.model, search.ln_bayes_factor
    lightcurve, removals = model.lightcurve, {}
    night = night_index(lightcurve.time)
    if night[-1] >= 3 * _FEW_NIGHTS:
        strongest = np.argsort(-np.bincount(night, support))[:_FEW_NIGHTS]
        removals[f"a few points: without its {_FEW_NIGHTS} strongest nights"] = np.isin(night, strongest)
    if model.n_groups > 1:
        group = int(np.argmax(np.bincount(lightcurve.group_index, support)))
        removals[f"one survey or band: without {lightcurve.groups[group]}"] = lightcurve.group_index == group
    for description, is_removed in removals.items():
        # Power falls about as the share of support that is kept. If even its square leaves plenty, spare the search.
        kept = max(0.0, min(support[~is_removed].sum() / support.sum(), np.mean(~is_removed)))
        if not _has_collapsed(ln_bayes_factor, kept**2 * (ln_bayes_factor + _SEARCH_PENALTY) - _SEARCH_PENALTY):
            continue
        try:
            rest = build_model(without_rows(lightcurve, is_removed, "left out"), model.prior, model.options)
            if model.added_error is not None:
                rest = replace(rest, added_error=model.added_error[~is_removed])
            remaining = Search(rest, search.seed, _COARSENESS).ln_bayes_factor
        except InputError:
            yield f"The signal rests on {description}, too little is left to search."
            continue
        if _has_collapsed(ln_bayes_factor, remaining):
            yield f"The signal rests on {description}, ln B falls from {ln_bayes_factor:.1f} to {remaining:.1f}."


def colour_warnings(search: Search) -> Iterator[str]:
    """Noise that cannot change a quasar's colour freely leaves a signal of another colour to do it."""
    model = search.model
    if model.layout.frees_signal and model.layout.n_gains:
        scaled = build_model(model.lightcurve, model.prior, replace(model.options, amplitudes="scaled"))
        remaining = Search(replace(scaled, added_error=model.added_error), search.seed).ln_bayes_factor
        if _has_collapsed(search.ln_bayes_factor, remaining):
            yield (
                "The signal rests on changes of colour, which real quasars show without any binary: "
                f"with --amplitudes scaled, ln B falls from {search.ln_bayes_factor:.1f} to {remaining:.1f}."
            )


def _has_collapsed(ln_bayes_factor: float, remaining: float) -> bool:
    return remaining < min(ln_bayes_factor / 4.0, ln_bayes_factor - NOTABLE_LN_BAYES_FACTOR)
