"""In plain words, how the fit fares against other noise, other laws of the chirp, and a mass known otherwise."""

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.model.binary import chirp_mass_of
from chirpcore.model.chirp import GRAVITATIONAL_WAVES
from chirpcore.searching.result import BRAKING_INDICES, NOTABLE_LN_BAYES_FACTOR, SearchResult

_DOUBTFUL = -1.0
_MASS_DOUBT = 10.0  # twice the 0.5 dex of a virial mass
_LEAST_MASS_RATIO = 0.001
_MEASURED_SHARE = 0.5  # of the braking index's prior range, which its 90% interval must be within


def noise_answer(evidence: SearchResult) -> str:
    assert evidence.ln_evidence_noise_drw is not None
    assert evidence.ln_bayes_factor_drw is not None
    alone = evidence.ln_evidence_noise - evidence.ln_evidence_noise_drw
    # Each is judged with a signal allowed, since an oscillator would otherwise win by imitating one.
    allowing = alone + np.logaddexp(0.0, evidence.ln_bayes_factor) - np.logaddexp(0.0, evidence.ln_bayes_factor_drw)
    if abs(allowing) < NOTABLE_LN_BAYES_FACTOR:
        choice = "The data do not choose between an oscillator and a random walk"
    else:
        choice = f"The data favour {'an oscillator over a random walk' if allowing > 0 else 'a random walk'}"
    return (
        f"{choice} (ln B = {allowing:.1f} for the oscillator with a signal allowed, and {alone:.1f} without). "
        f"Against a random walk the signal has ln B = {evidence.ln_bayes_factor_drw:.1f}."
    )


def lengthening(evidence: SearchResult) -> str:
    """Empty unless a lengthening period beats noise, a steady period and gravitational waves."""
    if evidence.ln_bayes_factor_vs_drift is None or (evidence.drift_frequency_derivative or 0.0) >= 0:
        return ""
    lead = min(0.0, evidence.ln_bayes_factor, evidence.ln_bayes_factor_chirp) - evidence.ln_bayes_factor_vs_drift
    if lead < NOTABLE_LN_BAYES_FACTOR:
        return ""
    return (
        f"No. A period near {evidence.drift_period:.4g} d that lengthens fits best "
        f"(ḟ = {evidence.drift_frequency_derivative:.2g} /d²). Do not quote this fit's parameters."
    )


def law_answer(evidence: SearchResult, has_signal: bool) -> str:
    drift = evidence.ln_bayes_factor_vs_drift
    assert drift is not None
    value = f"(ln B = {drift:.1f} against a linear drift)"
    if lengthening(evidence):
        return f"No. Gravitational waves only shorten a period {value}."
    if not has_signal or max(0.0, -drift) + evidence.ln_bayes_factor_chirp < NOTABLE_LN_BAYES_FACTOR:
        return f"With no change of period established, there is no law to test {value}."
    if rejection := _better_law(evidence):
        answer = f"No. {rejection} Do not quote a mass or merger time."
    elif (free := evidence.ln_bayes_factor_vs_braking or 0.0) <= _DOUBTFUL:
        answer = f"Doubtful. Another braking index fits somewhat better (ln B = {free:.1f} for gravitational waves)."
    elif drift >= NOTABLE_LN_BAYES_FACTOR:
        answer = f"Consistent with them. The chirp speeds up as they require {value}."
    else:
        answer = f"Cannot tell. The data do not separate gravitational waves from a linear drift {value}."
    return answer + _braking_remark(evidence)


def mass_answer(evidence: SearchResult, has_signal: bool, chirp_masses: Array, total_mass: float) -> str:
    """Both masses are in the source's frame."""
    if not has_signal or _better_law(evidence):
        return "With no gravitational-wave chirp established, there is no mass to test."
    low, high = np.quantile(chirp_masses, [0.05, 0.95])
    least, most = chirp_mass_of(total_mass, _LEAST_MASS_RATIO), chirp_mass_of(total_mass, 1.0)
    allowed = f"a total mass of {total_mass:.2g} M☉ allows {least:.2g} to {most:.2g} M☉"
    if high < least / _MASS_DOUBT:
        return f"Implausible. The chirp mass is under {high:.2g} M☉, but {allowed}. Such a binary would chirp faster."
    if evidence.ln_bayes_factor_chirp < NOTABLE_LN_BAYES_FACTOR:
        return (
            f"Cannot tell. With no chirp measured, the chirp mass is only known to be under {high:.2g} M☉; {allowed}."
        )
    found = f"The chirp mass is {low:.3g} to {high:.3g} M☉, and {allowed}."
    if low > most * _MASS_DOUBT:
        return f"Implausible. {found} Gravitational waves cannot shorten the period so fast."
    if low > most or high < least:
        return f"Strained. {found} The mass given would have to be wrong, though by less than a factor of 10."
    return f"Plausible. {found}"


def _better_law(evidence: SearchResult) -> str:
    rivals = {
        "A linear drift": evidence.ln_bayes_factor_vs_drift,
        "Another braking index": evidence.ln_bayes_factor_vs_braking,
    }
    for rival, ln_bayes in rivals.items():
        if ln_bayes is not None and ln_bayes <= -NOTABLE_LN_BAYES_FACTOR:
            return f"{rival} fits better (ln B = {ln_bayes:.1f} for gravitational waves)."
    return ""


def _braking_remark(evidence: SearchResult) -> str:
    low, median, high = evidence.braking_index_q05, evidence.braking_index, evidence.braking_index_q95
    if low is None or median is None or high is None:
        return ""
    if high - low > _MEASURED_SHARE * (BRAKING_INDICES[1] - BRAKING_INDICES[0]):
        return " The braking index is not measured."
    is_at_edge = min(low - BRAKING_INDICES[0], BRAKING_INDICES[1] - high) < 0.1 * (high - low)
    edge = " That is against the edge of its prior." if is_at_edge else ""
    return (
        f" The braking index is {median:.2f} ({low:.2f} to {high:.2f}), "
        f"where gravitational waves have {GRAVITATIONAL_WAVES.braking_index:.2f}.{edge}"
    )
