"""Whether a signal is only a change of colour."""

from dataclasses import replace

from chirpcore.model.model import Model, build_model
from chirpcore.searching.evidence import Evidence
from chirpcore.searching.result import NOTABLE_LN_BAYES_FACTOR, has_collapsed


def colour_warnings(model: Model, ln_bayes_factor: float, seed: int) -> list[str]:
    """One noise process cannot change a quasar's colour freely, so a signal of another colour is left to do it."""
    if not (model.layout.frees_signal and model.layout.n_gains) or ln_bayes_factor < NOTABLE_LN_BAYES_FACTOR:
        return []
    scaled = build_model(model.lightcurve, model.prior, replace(model.options, amplitudes="scaled"))
    remaining = Evidence(scaled, seed).ln_bayes_factor
    if not has_collapsed(ln_bayes_factor, remaining):
        return []
    return [
        "The signal rests on changes of colour, which real quasars show without any binary: "
        f"with --amplitudes scaled, ln B falls from {ln_bayes_factor:.1f} to {remaining:.1f}."
    ]
