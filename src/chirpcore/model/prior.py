"""The prior as a user states it. Whatever is left out is taken from the data."""

import math
from dataclasses import dataclass
from typing import Any, Self

from chirpcore.errors import InputError

Range = tuple[float, float]

DEFAULT_SHORTEST_PERIOD_DAYS = 1.0
DEFAULT_FEWEST_CYCLES = 1.5
DEFAULT_YEARS_LEFT = (0.01, 1e6)  # PG 1302-102 has 5 × 10⁵ yr left, at its own mass and a mass ratio of 0.1
_HUBBLE_YEARS = 1e10


@dataclass(frozen=True, kw_only=True)
class Prior:
    """The blind prior, uniform in the logarithm of each range.

    Parameters
    ----------
    period : (float, float), optional
        Days. The default is 1 d to the span / 1.5.
    time_left : (float, float), optional
        Years from the last observation to the merger. The default is 0.01 to 10⁶, less the binaries that cannot
        exist: those inside their last stable orbit, or with a redshifted chirp mass over 3 × 10¹⁰ M☉. A range that
        you give is searched whole.
    mass, redshift : float, optional
        A total mass known otherwise, in M☉, which narrows the prior to the chirps that suit it. It needs the redshift.
    mass_error : float
        The standard deviation of that mass, in dex.
    cycles_per_orbit : float, optional
        How often the light varies in one orbit: 1, as in the paper; 2; or about 0.2 for a lump. By default these
        readings are weighed.
    tau : (float, float), optional
        The noise's damping time, in days. For quasar noise the default is log-normal about 400 d, and for the others
        it runs from the median spacing of nights to the span.
    mean, scale : float, optional
        The centre of the offsets, and the scale of offsets, amplitudes and noise, in mag. The defaults are the data's
        own mean and standard deviation.
    comb_frequency, comb_frequency_derivative : (float, float), optional
        The paper's comb, in 1/d and 1/d², in place of `period` and `time_left`.
    """

    period: Range | None = None
    time_left: Range | None = None
    mass: float | None = None
    redshift: float | None = None
    mass_error: float = 0.5
    cycles_per_orbit: float | None = None
    tau: Range | None = None
    mean: float | None = None
    scale: float | None = None
    comb_frequency: Range | None = None
    comb_frequency_derivative: Range | None = None

    def __post_init__(self) -> None:
        for name in ("period", "time_left", "tau", "comb_frequency", "comb_frequency_derivative"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, _checked_range(name, getattr(self, name)))
        if (self.comb_frequency is None) != (self.comb_frequency_derivative is None):
            raise InputError("comb_frequency and comb_frequency_derivative go together; see Prior.paper.")
        if self.comb_frequency and self.period:
            raise InputError("The comb sets the range of periods, so give either it or period.")
        if self.scale is not None and not 0 < self.scale < math.inf:
            raise InputError(f"The prior's scale must be positive, not {self.scale}.")
        if self.mean is not None and not math.isfinite(self.mean):
            raise InputError(f"The prior's mean must be finite, not {self.mean}.")
        if self.redshift is not None and not 0 < self.redshift < math.inf:
            raise InputError(f"The redshift must be positive, not {self.redshift}.")
        if self.mass is not None and not 1e2 <= self.mass <= 1e13:
            raise InputError(f"The mass is in solar masses, from 1e2 to 1e13, and not {self.mass}.")
        if self.mass is not None and self.redshift is None:
            raise InputError("A chirp gives a redshifted mass, so --mass needs --redshift.")
        if not 0 < self.mass_error <= 5:
            raise InputError(f"--mass-error is in dex, above 0 and at most 5, and not {self.mass_error}.")
        if self.cycles_per_orbit is not None and not 0.05 <= self.cycles_per_orbit <= 10.0:
            raise InputError(f"--cycles-per-orbit must be from 0.05 to 10, and not {self.cycles_per_orbit}.")
        for name in ("mass", "redshift", "mass_error", "cycles_per_orbit"):  # as plain Python values
            object.__setattr__(self, name, getattr(self, name) and float(getattr(self, name)))

    @property
    def years_left(self) -> Range:
        """`time_left`, or its default. A known mass may put the merger much further off."""
        return self.time_left or (DEFAULT_YEARS_LEFT[0], _HUBBLE_YEARS if self.mass else DEFAULT_YEARS_LEFT[1])

    @classmethod
    def paper(
        cls,
        frequency: float,
        frequency_derivative: float,
        *,
        frequency_factors: Range = (0.61, 1.39),
        derivative_factors: Range = (0.0, 2.43),
    ) -> Self:
        """The comb of Xin et al. about the true f (1/d) and ḟ (1/d²). It needs the truth, so it is for mocks."""
        return cls(
            comb_frequency=(frequency_factors[0] * frequency, frequency_factors[1] * frequency),
            comb_frequency_derivative=(
                derivative_factors[0] * frequency_derivative,
                derivative_factors[1] * frequency_derivative,
            ),
        )


def require_blind(prior: Prior | None, purpose: str) -> Prior:
    if prior and prior.comb_frequency:
        raise InputError(f"{purpose} needs the blind prior; the paper's is centred on the answer.")
    return prior or Prior()


def _checked_range(name: str, bounds: Any) -> Range:
    label = name.replace("_", "-")
    try:
        low, high = map(float, bounds)
    except (TypeError, ValueError) as error:
        raise InputError(f"The {label} range must be two numbers, MIN and MAX, not {bounds!r}.") from error
    may_be_zero = name == "comb_frequency_derivative"
    if not (math.isfinite(low) and math.isfinite(high) and high > 0 and (low > 0 or (low == 0 and may_be_zero))):
        raise InputError(f"The {label} range {low:g} to {high:g} must be positive and finite.")
    if low >= high:
        fault = "reversed" if low > high else "empty"
        raise InputError(f"The {label} range {low:g} to {high:g} is {fault}. Give MIN first, then a larger MAX.")
    return low, high
