"""A lightcurve bound to its priors: everything that defines one posterior."""

import copy
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError, TooFewPointsError
from chirpcore.model.arrays import Array
from chirpcore.model.bands import NO_ERRORS, NO_LEVEL, filter_of, is_high_energy, names_several_filters, survey_of
from chirpcore.model.calendar import Line
from chirpcore.model.chirp import DAYS_PER_YEAR, GRAVITATIONAL_WAVES, ChirpLaw
from chirpcore.model.chirp_priors import HEAVIEST_CHIRP_MASS, BlindPrior, ChirpPrior, CombPrior, SteadyPrior
from chirpcore.model.gains import by_group, by_law
from chirpcore.model.lightcurve import Censoring, Lightcurve
from chirpcore.model.noise import NOISE_MODELS, NoiseModel
from chirpcore.model.noise.terms import Term
from chirpcore.model.options import AmplitudeMode, ModelOptions
from chirpcore.model.parameter_layout import ParameterLayout
from chirpcore.model.parameters import JointPrior
from chirpcore.model.prior import DEFAULT_FEWEST_CYCLES, DEFAULT_SHORTEST_PERIOD_DAYS, Prior, Range

MIN_OBSERVATIONS = 10
MAX_OBSERVATIONS = 200_000
MAX_GROUPS = 64
_CENSORED_STEPS = 100


class Flares(NamedTuple):
    """The clock on which a lightcurve's bright points recur."""

    frequency: float
    rate: float
    phase: float  # of that clock when they come, in radians
    width: float  # in cycles


@dataclass(frozen=True)
class Model:
    """A lightcurve with its prior and its noise, which every method of a `Hypothesis` is given.

    Attributes
    ----------
    lightcurve : Lightcurve
        Its ``time``, ``band`` and ``group_index`` are those of the rows.
    offset_days : array
        Of each row, from the median time of the data.
    scale : float
        The scatter of the data, in mag.
    prior : Prior
        With its defaults filled in.
    """

    lightcurve: Lightcurve
    prior: Prior
    options: ModelOptions  # with "auto" decided
    offset_days: Array
    clock_days: Array  # the same, as the binary tells it; only a null template differs
    group_means: Array
    main_group: int
    scale: float
    chirp_prior: ChirpPrior
    layout: ParameterLayout
    loadings: Array  # (term, group)
    noise_prior: JointPrior
    law: ChirpLaw = GRAVITATIONAL_WAVES  # of the scan's templates
    added_error: Array | None = None  # in mag, once outliers have been judged; zero for the other rows
    limit_sites: Array | None = None  # the magnitude and added error that stand for each upper limit, shape (2, row)
    flares: Flares | None = None

    @property
    def noise(self) -> NoiseModel:
        return self.layout.noise

    @property
    def n_groups(self) -> int:
        return len(self.group_means)

    @cached_property
    def group_sizes(self) -> Array:
        return np.bincount(self.lightcurve.group_index).astype(float)

    @property
    def magnitude(self) -> Array:
        return self.lightcurve.magnitude if self.limit_sites is None else self.limit_sites[0]

    @property
    def is_outlier(self) -> Array:
        return np.zeros(len(self.lightcurve), bool) if self.added_error is None else self.added_error > 0

    @cached_property
    def residual(self) -> Array:
        """Magnitudes about their prior means, in units of `scale`, so that every linear prior is N(0, 1)."""
        return (self.magnitude - self.group_means[self.lightcurve.group_index]) / self.scale

    @cached_property
    def error_variance(self) -> Array:
        """In units of `scale`, squared."""
        return (self.lightcurve.error / self.scale) ** 2

    @cached_property
    def added_variance(self) -> Array:
        """In the same units. Error scales leave it alone."""
        added = np.zeros(len(self.lightcurve)) if self.added_error is None else self.added_error**2
        return (added if self.limit_sites is None else added + self.limit_sites[1] ** 2) / self.scale**2

    def white_variance(self, noise: Array) -> Array:
        """All that is independent between rows, at one point, in the same units."""
        return self.error_variance * self.error_scales(noise)[self.lightcurve.group_index] ** 2 + self.added_variance

    def scaled_terms(self, noise: Array) -> list[Term]:
        """The noise's terms, in the same units."""
        return [term._replace(variance=term.variance / self.scale**2) for term in self.noise.terms(noise)]

    def row_loadings(self, noise: Array) -> Array:
        """Shape (term, row), at one point, gains included."""
        return (self.loadings * self.noise_gains(noise)).take(self.lightcurve.group_index, axis=1)

    def error_scales(self, noise: Array) -> Array:
        """Shape (group, ...), as for the gains."""
        return self.layout.error_scales(noise)

    def noise_gains(self, noise: Array) -> Array:
        """Each group's noise and signal, relative to the main group's."""
        return self.layout.noise_gains(noise)

    def steady(self) -> "Model":
        """The same model, with ḟ = 0 in the scan."""
        bounds = self.chirp_prior.ln_frequency_low, self.chirp_prior.ln_frequency_high
        return replace(self, chirp_prior=SteadyPrior(*bounds))

    def with_calendar(self, lines: tuple[Line, ...]) -> "Model":
        noise = replace(self.noise, calendar=lines)
        return replace(self, layout=self.layout._replace(noise=noise), loadings=noise.loadings(self.lightcurve.groups))

    def treated_as(self, other: "Model", rows: Array | slice = slice(None)) -> "Model":
        """With the outliers, limits and calendar that were found for `other`, of which it has these rows."""
        added, sites = (None if each is None else each[..., rows] for each in (other.added_error, other.limit_sites))
        return replace(self.with_calendar(other.noise.calendar), added_error=added, limit_sites=sites)

    def at(self, time: Array, group: Array | int) -> "Model":
        """The model at other rows, for a hypothesis to give its signal there.

        They stand between the data's first row and last, so that the span and the ends keep their meaning.
        """
        data = self.lightcurve
        rows, ends = copy.copy(data), np.append(0, np.full(len(time) + 1, -1))
        rows.magnitude, rows.error, rows.limits = data.magnitude[ends], data.error[ends], data.limits[ends]
        rows.time, rows.group_index = data.time[ends], data.group_index[ends]
        rows.time[1:-1], rows.group_index[1:-1] = time, group
        days = rows.time - data.reference_time
        return replace(self, lightcurve=rows, offset_days=days, clock_days=days)


def build_model(lightcurve: Lightcurve, prior: Prior, options: ModelOptions) -> Model:
    require_fittable(lightcurve)
    group_means, scatter = _level_and_scatter(lightcurve)
    scale = prior.scale or scatter
    if prior.mean is not None:
        group_means = np.full_like(group_means, prior.mean)
    noise = NOISE_MODELS[options.noise].for_groups(lightcurve.groups)
    tau = prior.tau or noise.default_tau(lightcurve)
    period = None if prior.comb_frequency else prior.period or default_periods(lightcurve)
    prior = replace(prior, period=period, tau=tau, scale=scale, redshift=prior.redshift or lightcurve.redshift)

    options = replace(options, amplitudes=_amplitude_mode(lightcurve, options.amplitudes))
    gains = by_law if options.amplitudes == "law" else by_group
    layout = ParameterLayout(
        noise=noise,
        n_groups=len(group_means),
        fitted_errors=tuple(
            index for index, label in enumerate(lightcurve.groups) if options.errors == "fit" or NO_ERRORS in label
        ),
        gains=() if options.amplitudes == "shared" else gains(lightcurve.groups, main_group(lightcurve)),
    )
    offset_days = lightcurve.time - lightcurve.reference_time
    chirp_prior = chirp_prior_of(prior, lightcurve, prior.years_left)
    return Model(
        lightcurve=lightcurve,
        prior=prior,
        options=options,
        offset_days=offset_days,
        clock_days=offset_days,
        group_means=group_means,
        main_group=main_group(lightcurve),
        scale=scale,
        chirp_prior=chirp_prior,
        layout=layout,
        loadings=noise.loadings(lightcurve.groups),
        noise_prior=JointPrior(layout.noise_parameters(scale, tau)),
    )


def main_group(lightcurve: Lightcurve) -> int:
    """The one with most points, of those in magnitudes. Its mean, amplitude and sigma are quoted."""
    return int(np.argmax(np.bincount(lightcurve.group_index) * [NO_LEVEL not in each for each in lightcurve.groups]))


def require_fittable(lightcurve: Lightcurve) -> None:
    count = len(lightcurve) - int(lightcurve.is_limit.sum())
    if count < MIN_OBSERVATIONS:
        dropped = ", ".join(f"{number} × {reason}" for reason, number in lightcurve.dropped.items())
        raise TooFewPointsError(
            f"too few points: {count} usable{f' (dropped {dropped})' if dropped else ''}, "
            f"and at least {MIN_OBSERVATIONS} are needed. Add more observations."
        )
    if (count := len(lightcurve)) > MAX_OBSERVATIONS:
        raise InputError(f"too many points: {count}, and the limit is {MAX_OBSERVATIONS}. Bin them with --bin-nightly.")
    if len(lightcurve.groups) > MAX_GROUPS:
        raise InputError(
            f"too many bands: {len(lightcurve.groups)}, and the limit is {MAX_GROUPS}. Choose some with --band."
        )
    if 0 < len(hard := list(filter(is_high_energy, lightcurve.groups))) < len(lightcurve.groups):
        raise InputError(
            f"'{hard[0]}' is of X-rays or γ-rays, which do not follow the disc's light, so it cannot be one more band. "
            "Fit it on its own, choosing with --band."
        )
    if lightcurve.span == 0:
        raise InputError("every observation has the same time. Check the time column.")
    if scatter_about_means(lightcurve) <= 2e-7 * np.abs(lightcurve.magnitude).max():  # float32 rounding
        raise InputError("the magnitudes are constant, so there is nothing to fit. Check the magnitude column.")


def scatter_about_means(lightcurve: Lightcurve, magnitude: Array | None = None) -> float:
    """Of the lightcurve's magnitudes, or of others at its rows."""
    group, values = lightcurve.group_index, lightcurve.magnitude if magnitude is None else magnitude
    centred = values - _group_means(group, values)[group]
    return math.sqrt(centred @ centred / len(centred))


def _level_and_scatter(lightcurve: Lightcurve) -> tuple[Array, float]:
    """Each group's mean, and the scatter. Limits would hide part of that, so they count as in a censored normal."""
    group, values = lightcurve.group_index, lightcurve.magnitude.copy()
    means, scatter = _group_means(group, values), scatter_about_means(lightcurve)
    rows = np.flatnonzero(lightcurve.limits == Censoring.UPPER_LIMIT)
    for _ in range(_CENSORED_STEPS if len(rows) else 0):  # of expectation and maximisation
        from scipy.special import erfcx  # slow to import

        cut = (lightcurve.magnitude[rows] - means[group[rows]]) / scatter
        hazard = math.sqrt(2.0 / math.pi) / erfcx(cut.clip(-20.0) / math.sqrt(2.0))
        values[rows] = means[group[rows]] + scatter * hazard
        hidden = scatter**2 * np.sum(1.0 - hazard * (hazard - cut)) / len(values)
        means, scatter = _group_means(group, values), math.sqrt(scatter_about_means(lightcurve, values) ** 2 + hidden)
    return means, scatter


def _amplitude_mode(lightcurve: Lightcurve, asked: AmplitudeMode) -> AmplitudeMode:
    """Groups that name no filter are taken for one, unless they are differences, whose scales are arbitrary."""
    groups = lightcurve.groups
    if asked != "auto":
        return asked
    if len(groups) > 1 and not lightcurve.in_magnitudes:
        return "scaled"
    has_surveys = len(set(map(survey_of, groups))) > 1 and any(map(filter_of, groups))
    return "law" if has_surveys or names_several_filters(groups) or NO_LEVEL in "".join(groups) else "shared"


def _group_means(group: Array, values: Array) -> Array:
    return np.bincount(group, values) / np.bincount(group)


def default_periods(lightcurve: Lightcurve) -> Range:
    longest = lightcurve.span / DEFAULT_FEWEST_CYCLES
    if longest <= DEFAULT_SHORTEST_PERIOD_DAYS:
        raise InputError(
            f"the data span only {lightcurve.span:.3g} d, too short for the default periods "
            f"({DEFAULT_SHORTEST_PERIOD_DAYS:g} d and up). Give --period MIN MAX."
        )
    return DEFAULT_SHORTEST_PERIOD_DAYS, longest


def chirp_prior_of(prior: Prior, lightcurve: Lightcurve, years_left: Range) -> ChirpPrior:
    """`years_left` is the prior's own, unless a wider range is wanted with the same limits on the mass."""
    last_offset_days = float(lightcurve.time[-1] - lightcurve.reference_time)
    if prior.comb_frequency and prior.comb_frequency_derivative:
        ranges = prior.comb_frequency, prior.comb_frequency_derivative
        return CombPrior.covering(*ranges, lightcurve.span, last_offset_days)
    assert prior.period is not None
    ln_days_left = [math.log(years * DAYS_PER_YEAR) for years in years_left]
    ln_frequency = [-math.log(period) for period in prior.period]
    ends = ln_frequency[1], ln_frequency[0], ln_days_left[0], ln_days_left[1]
    blind = BlindPrior(*ends, last_offset_days, None if prior.time_left else HEAVIEST_CHIRP_MASS)
    if not (prior.mass and prior.redshift):
        return blind
    return blind.narrowed(prior.mass * (1.0 + prior.redshift), prior.mass_error, prior.cycles_per_orbit)
