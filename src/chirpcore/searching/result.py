"""What a search returns."""

from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import Any

from chirpcore.runtime.tables import html_table

# A result is flagged if a ln B is uncertain by more than this, and by more than this share of itself.
TOLERABLE_ERROR, TOLERABLE_SHARE = 0.2, 0.02
WEAK_LN_BAYES_FACTOR, NOTABLE_LN_BAYES_FACTOR, STRONG_LN_BAYES_FACTOR = 1.0, 3.0, 5.0  # Kass & Raftery (1995)
FEWEST_CYCLES = 3.0
CLEAR_LEAD = 2.0  # in ln B, between a binary and a rival, or between two periods
GREATEST_QUOTED_LEAD = 10.0
DHO_FIELDS = ("damping_ratio", "tau_perturb", "ln_evidence_noise_drw", "ln_bayes_factor_drw")
CHIRP_TEST_FIELDS = (
    "ln_bayes_factor_vs_drift",
    "ln_bayes_factor_vs_drift_error",
    "drift_period",
    "drift_frequency_derivative",
    "ln_bayes_factor_vs_braking",
    "ln_bayes_factor_vs_braking_error",
    "braking_index",
    "braking_index_q05",
    "braking_index_q95",
)


class Explanation(StrEnum):
    """Any other explanation is the name of the rival that won."""

    NOISE = auto()
    BINARY = auto()
    AMBIGUOUS = auto()


@dataclass(frozen=True, kw_only=True)
class SearchResult:
    """What `search` returns. The fields that are None belong to options, which add the columns of the same names.

    Attributes
    ----------
    ln_evidence_noise, ln_bayes_factor, ln_bayes_factor_chirp : float
        For noise alone; for the binary against noise; and for it against a steady period. Each has an ``_error``.
    period, tau : float
        Days. These and the next are the highest point of the most probable mode. If a rival won, the period and its
        derivative are that rival's.
    frequency_derivative : float
        In 1/d².
    amplitude, sigma : float
        In mag. These and the limit are None for fluxes with no zero level.
    time_to_merger : float
        Years from `reference_time`, the MJD at which the chirp is quoted. None if a rival won.
    amplitude_upper_limit : float
        In mag, at 95% credibility, over all the periods searched.
    verdict, chirp_verdict : str
        The short answers to "is it a binary?" and "is it chirping?".
    precision : str
        'screened' if the object was plainly noise, and has only rough values; or else 'full'.
    explanation : str
        'noise', 'binary', 'ambiguous', or the rival that won: such as 'oscillation', 'star' or 'wander'.
    ln_bayes_factor_vs_rivals : float or None
        For the binary against its best rival, and rough beyond ±10. None for an object too dull to be vetted.
    rivals : dict
        By name, each one's ``ln_evidence``, its ``error``, its ``period``, the ``binary_lead`` over it in ln B, and
        its ``standing``: 'ruled out', 'surviving' or 'winning'.
    alias_period : float or None
        Days. A second period that fits about as well.
    orbital_period, cycles_per_orbit : float or None
        By the most probable reading of the light, in days. None if a rival won.
    readings : list of dict
        For a binary that was vetted: each reading's ``cycles_per_orbit``, ``probability``, ``orbital_period`` and
        redshifted ``chirp_mass``, the most probable first.
    shortest_period, longest_period : float
        Days. The range that was searched.
    warnings, warning_codes : tuple of str
        Reasons to doubt the result, and a code for each.
    down_weighted_times : tuple of float
        The MJD of each outlier.
    false_alarm_probability, false_alarm_probability_error, false_alarm_trials
        With `false_alarm`: how often trials with no signal scored as high, and how many there were.
    damping_ratio, tau_perturb, ln_evidence_noise_drw, ln_bayes_factor_drw : float
        With ``noise='dho'``: its two further parameters, and what a damped random walk gives for comparison.
    ln_bayes_factor_vs_drift, drift_period, drift_frequency_derivative : float
        With `test_chirp`: gravitational waves against a linear drift, with an ``_error``; and that drift's best fit.
    ln_bayes_factor_vs_braking, braking_index, braking_index_q05, braking_index_q95 : float
        With `test_chirp`: the same against a free braking index, and that index's median and 90% interval.
    """

    n_observations: int
    ln_evidence_noise: float
    ln_bayes_factor: float
    ln_bayes_factor_chirp: float
    period: float
    frequency_derivative: float | None
    amplitude: float | None
    sigma: float | None
    tau: float
    time_to_merger: float | None
    reference_time: float
    ln_evidence_noise_error: float
    ln_bayes_factor_error: float
    ln_bayes_factor_chirp_error: float
    amplitude_upper_limit: float | None = None
    verdict: str = ""
    chirp_verdict: str = ""
    precision: str = "full"
    explanation: str = ""
    ln_bayes_factor_vs_rivals: float | None = None
    rivals: dict[str, dict[str, Any]] = field(default_factory=dict, hash=False)
    alias_period: float | None = None
    orbital_period: float | None = None
    cycles_per_orbit: float | None = None
    readings: list[dict[str, Any]] = field(default_factory=list, hash=False)
    shortest_period: float | None = None
    longest_period: float | None = None
    warnings: tuple[str, ...] = ()
    warning_codes: tuple[str, ...] = ()
    down_weighted_times: tuple[float, ...] = ()
    false_alarm_probability: float | None = None
    false_alarm_probability_error: float | None = None
    false_alarm_trials: int | None = None
    damping_ratio: float | None = None
    tau_perturb: float | None = None
    ln_evidence_noise_drw: float | None = None
    ln_bayes_factor_drw: float | None = None
    ln_bayes_factor_vs_drift: float | None = None
    ln_bayes_factor_vs_drift_error: float | None = None
    drift_period: float | None = None
    drift_frequency_derivative: float | None = None
    ln_bayes_factor_vs_braking: float | None = None
    ln_bayes_factor_vs_braking_error: float | None = None
    braking_index: float | None = None
    braking_index_q05: float | None = None
    braking_index_q95: float | None = None

    def __post_init__(self) -> None:
        for name in ("warnings", "warning_codes", "down_weighted_times"):  # stored as lists
            object.__setattr__(self, name, tuple(getattr(self, name)))

    def _repr_html_(self) -> str:
        values = (
            (name, each) for name, each in vars(self).items() if isinstance(each, float | int | str) and each != ""
        )
        rows = ([name, f"{each:.6g}" if isinstance(each, float) else str(each)] for name, each in values)
        verdicts = f"Is it a binary? {self.verdict}. Is it chirping? {self.chirp_verdict}."
        return html_table([["", "value"], *rows], verdicts, *self.warnings)

    @property
    def rival_won(self) -> bool:
        return self.explanation not in ("", *Explanation)

    @property
    def is_precise(self) -> bool:
        """Enough for its purpose: an object that is plainly noise needs only to be surely so."""
        is_plain = self.ln_bayes_factor + 2.0 * self.ln_bayes_factor_error <= NOTABLE_LN_BAYES_FACTOR
        is_fine = all(error <= max(TOLERABLE_ERROR, TOLERABLE_SHARE * abs(value)) for value, error in self._factors)
        return is_fine or (is_plain and self.ln_bayes_factor < 0.5 * NOTABLE_LN_BAYES_FACTOR)

    @property
    def worst_error(self) -> float:
        return max(error for _, error in self._factors)

    @property
    def _factors(self) -> list[tuple[float, float]]:
        """Each log Bayes factor that has an error, with that error."""
        values = vars(self)
        names = (name for name in values if name.startswith("ln_bayes_factor") and values.get(f"{name}_error"))
        return [(values[name], values[f"{name}_error"]) for name in names] or [(0.0, 0.0)]


def quoted_lead(lead: float, equals: str = "") -> str:
    """ln B between two hypotheses. One that is far behind is weighed so roughly that only a bound can be given."""
    if abs(lead) <= GREATEST_QUOTED_LEAD:
        return f"{equals}{lead:z.1f}"
    return f"over {GREATEST_QUOTED_LEAD:g}" if lead > 0 else f"under {-GREATEST_QUOTED_LEAD:g}"
