"""Look just outside a range of periods that the user narrowed."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from chirpcore.errors import InputError
from chirpcore.judging.caveats import Caveat, Code
from chirpcore.model.model import Model, build_model, default_periods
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
            if high > 1.01 * low and (found := _signal_between(low, high, model, search.seed, inside)):
                yield Caveat(
                    Code.OUTSIDE_RANGE,
                    f"There is a signal near {found.best_period:.5g} d (ln B = {found.ln_bayes_factor:.1f}), just "
                    f"outside the periods searched ({shortest:.4g} to {longest:.4g} d). Widen --period to vet it.",
                )
                return


def _signal_between(low: float, high: float, model: Model, seed: int, inside: float) -> Search | None:
    beside = build_model(model.lightcurve, replace(model.prior, period=(low, high)), model.options).treated_as(model)
    search = Search(beside, seed, _COARSENESS, "adaptive")
    return search if search.ln_bayes_factor >= max(STRONG_LN_BAYES_FACTOR, inside + STRONG_LN_BAYES_FACTOR) else None
