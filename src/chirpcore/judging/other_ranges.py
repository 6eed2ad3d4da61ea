"""Look outside a range of periods, or of masses, that the user narrowed."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from chirpcore.errors import InputError
from chirpcore.judging.caveats import Caveat, Code
from chirpcore.model.model import build_model, default_periods
from chirpcore.model.prior import Prior
from chirpcore.searching.result import NOTABLE_LN_BAYES_FACTOR, STRONG_LN_BAYES_FACTOR
from chirpcore.searching.search import Search

_NEAR, _HARMONIC = 1.25, 3.3  # a signal that was found inside may be a harmonic of one that is further out
_COARSENESS = 3.0


def outside_warnings(search: Search) -> Iterator[Caveat]:
    """A rival's period may leave the range and the binary's may not, so a signal out there would go to a rival."""
    model, inside = search.model, search.ln_bayes_factor
    assert model.prior.period
    (shortest, longest), factor = model.prior.period, _HARMONIC if inside >= NOTABLE_LN_BAYES_FACTOR else _NEAR
    with suppress(InputError):  # the data are too short for the default range, or the wider one would be too slow
        least, most = default_periods(model.lightcurve)
        for low, high in ((max(shortest / factor, least), shortest), (longest, min(longest * factor, most))):
            if high > 1.01 * low and (found := _signal_under(replace(model.prior, period=(low, high)), search)):
                yield Caveat(
                    Code.OUTSIDE_RANGE,
                    f"There is a signal near {found.best_period:.5g} d (ln B = {found.ln_bayes_factor:.1f}), just "
                    f"outside the periods searched ({shortest:.4g} to {longest:.4g} d). Widen --period to vet it.",
                )
                return
    if model.prior.mass and (found := _signal_under(replace(model.prior, mass=None), search)):
        yield Caveat(
            Code.OTHER_MASS,
            f"There is a chirp near {found.best_period:.5g} d (ln B = {found.ln_bayes_factor:.1f}) that disagrees with "
            f"the mass of {model.prior.mass:.2g} M☉. Check the mass, or leave out --mass to vet it.",
        )


def _signal_under(prior: Prior, inside: Search) -> Search | None:
    model = inside.model
    search = Search(
        build_model(model.lightcurve, prior, model.options).treated_as(model), inside.seed, _COARSENESS, "adaptive"
    )
    needed = max(inside.ln_bayes_factor, 0.0) + STRONG_LN_BAYES_FACTOR
    return search if search.rough_ln_bayes_factor >= needed and search.ln_bayes_factor >= needed else None
