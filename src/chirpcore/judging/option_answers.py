"""In plain words, what the options ask: other noise, other laws of the chirp, a known mass, and an orbit."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from chirpcore.fitting.orbit.findings import TOTAL_OVER_CHIRP_MASS
from chirpcore.model.arrays import Array
from chirpcore.model.binary import chirp_mass_of
from chirpcore.model.chirp import BRAKING_INDICES, GRAVITATIONAL_WAVES
from chirpcore.searching.result import NOTABLE_LN_BAYES_FACTOR, STRONG_LN_BAYES_FACTOR, SearchResult, quoted_lead

_DOUBTFUL = -1.0
_MASS_DOUBT = 10.0  # twice the 0.5 dex of a virial mass
_LEAST_MASS_RATIO = 0.001
_MEASURED_SHARE = 0.5  # of the braking index's prior range, which its 90% interval must be within


def noise_answer(result: SearchResult) -> str:
    assert result.ln_evidence_noise_drw is not None
    assert result.ln_bayes_factor_drw is not None
    alone = result.ln_evidence_noise - result.ln_evidence_noise_drw
    # Each is judged with a signal allowed, since an oscillator would otherwise win by imitating one.
    allowing = alone + np.logaddexp(0.0, result.ln_bayes_factor) - np.logaddexp(0.0, result.ln_bayes_factor_drw)
    if abs(allowing) < NOTABLE_LN_BAYES_FACTOR:
        choice = "The data do not choose between an oscillator and a random walk"
    else:
        choice = f"The data favour {'an oscillator over a random walk' if allowing > 0 else 'a random walk'}"
    return (
        f"{choice} (ln B = {allowing:.1f} for the oscillator with a signal allowed, and {alone:.1f} without). "
        f"Against a random walk the signal has ln B = {result.ln_bayes_factor_drw:.1f}."
    )


def _is_lengthening(result: SearchResult) -> bool:
    """Whether a falling drift beats noise, a steady period and gravitational waves."""
    if result.ln_bayes_factor_vs_drift is None or (result.drift_frequency_derivative or 0.0) >= 0:
        return False
    lead = min(0.0, result.ln_bayes_factor, result.ln_bayes_factor_chirp) - result.ln_bayes_factor_vs_drift
    return lead >= NOTABLE_LN_BAYES_FACTOR


def law_answer(result: SearchResult, has_signal: bool) -> str:
    drift = result.ln_bayes_factor_vs_drift
    assert drift is not None
    value = f"(ln B = {drift:.1f} against a linear drift)"
    if _is_lengthening(result):
        return f"No. Gravitational waves only shorten a period {value}."
    is_a_signal = has_signal or result.ln_bayes_factor - min(drift, 0.0) >= STRONG_LN_BAYES_FACTOR  # a rival may lead
    if not is_a_signal or max(0.0, -drift) + result.ln_bayes_factor_chirp < NOTABLE_LN_BAYES_FACTOR:
        return f"With no change of period established, there is no law to test {value}."
    if rejection := _better_law(result):
        answer = f"No. {rejection} Do not quote a mass or merger time."
    elif (free := result.ln_bayes_factor_vs_braking or 0.0) <= _DOUBTFUL:
        answer = f"Doubtful. Another braking index fits somewhat better (ln B = {free:.1f} for gravitational waves)."
    elif drift >= NOTABLE_LN_BAYES_FACTOR:
        answer = f"Consistent with them. The chirp speeds up as they require {value}."
    else:
        answer = f"Cannot tell. The data do not separate gravitational waves from a linear drift {value}."
    return answer + _braking_remark(result)


def mass_answer(result: SearchResult, has_signal: bool, chirp_masses: Array, total_mass: float) -> str:
    """Both masses are in the source's frame."""
    if not has_signal or _better_law(result):
        return "With no gravitational-wave chirp established, there is no mass to test."
    low, high = np.quantile(chirp_masses, [0.05, 0.95])
    least, most = chirp_mass_of(total_mass, _LEAST_MASS_RATIO), chirp_mass_of(total_mass, 1.0)
    allowed = f"a total mass of {total_mass:.2g} M☉ allows {least:.2g} to {most:.2g} M☉"
    if high < least / _MASS_DOUBT:
        return f"Implausible. The chirp mass is under {high:.2g} M☉, but {allowed}. Such a binary would chirp faster."
    if result.ln_bayes_factor_chirp < NOTABLE_LN_BAYES_FACTOR:
        return (
            f"Cannot tell. With no chirp measured, the chirp mass is only known to be under {high:.2g} M☉; {allowed}."
        )
    found = f"The chirp mass is {low:.3g} to {high:.3g} M☉, and {allowed}."
    if low > most * _MASS_DOUBT:
        return f"Implausible. {found} Gravitational waves cannot shorten the period so fast."
    if low > most or high < least:
        return f"Strained. {found} The mass given would have to be wrong, though by less than a factor of 10."
    return f"Plausible. {found}"


def hypothesis_answer(found: Mapping[str, Any], result: SearchResult) -> str:
    """Of one that the user chose to fit."""
    rival = result.rivals.get(found["name"])
    against = f", and {quoted_lead(-rival['binary_lead'])} against a binary" if rival else ""
    value = f"ln B = {found['ln_bayes_factor']:.1f} against noise{against}"
    return f"The parameters are those of {found['title']} ({value})."


def orbit_answers(found: Mapping[str, Any], is_established: bool, is_eccentric: bool) -> dict[str, str]:
    noise, sinusoid, harmonics = (found[f"ln_bayes_factor{each}"] for each in ("", "_vs_sinusoid", "_vs_harmonics"))
    if not is_established:
        orbit = "No binary is established, so do not quote its parameters"
    elif min(sinusoid, harmonics) < -NOTABLE_LN_BAYES_FACTOR:
        orbit = "No. A boosted and lensed orbit fits badly, so do not quote its parameters"
    elif min(sinusoid, harmonics) > NOTABLE_LN_BAYES_FACTOR:
        orbit = "Yes, if the signal is real. The orbit fits better than any plain pulse"
    else:
        orbit = "Cannot tell. A plain pulse fits about as well"
    values = (
        f"ln B = {noise:.1f} against noise, {sinusoid:.1f} against a sinusoid, {harmonics:.1f} against free harmonics"
    )
    said = {"orbit": f"{orbit} ({values})."}
    if is_eccentric and is_established:
        said["advance"] = _advance_answer(found)
    if names := found["prior_dominated"]:
        stems = dict.fromkeys(name.rstrip("_0123456789").replace("_", " ") for name in names)
        said["unmeasured"] = f"These mostly reflect the prior: {', '.join(stems)}."
    return said


def _advance_answer(found: Mapping[str, Any]) -> str:
    if found.get("is_advance_drifting"):
        return "Cannot tell. The fit that frees the advance of the periapse has not converged; raise --max-draws."
    if (test := found.get("advance")) is None or test["agrees"] is None:
        return "Cannot tell. The data do not measure both the advance of the periapse and the chirp."
    total, chirp = (f"{test[key]['q05']:.2g} to {test[key]['q95']:.2g} M☉" for key in ("total_mass", "chirp_mass"))
    least, most = TOTAL_OVER_CHIRP_MASS
    return (
        f"{'Yes' if test['agrees'] else 'No'}. The advance of the periapse gives a total mass of {total}, "
        f"which must be {least:.1f} to {most:.0f} times the chirp mass of {chirp} (both redshifted)."
    )


def _better_law(result: SearchResult) -> str:
    rivals = {
        "A linear drift": result.ln_bayes_factor_vs_drift,
        "Another braking index": result.ln_bayes_factor_vs_braking,
    }
    for rival, ln_bayes in rivals.items():
        if ln_bayes is not None and ln_bayes <= -NOTABLE_LN_BAYES_FACTOR:
            return f"{rival} fits better (ln B = {ln_bayes:.1f} for gravitational waves)."
    return ""


def _braking_remark(result: SearchResult) -> str:
    low, median, high = result.braking_index_q05, result.braking_index, result.braking_index_q95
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
