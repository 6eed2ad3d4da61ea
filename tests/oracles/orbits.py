"""An eccentric inspiral by direct integration, with vectors. It shares no code with the package."""

import numpy as np
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

SUN_DAYS = 4.925490947e-6 / 86400


def semi_major_axis(period_days, total_mass):
    return (total_mass * SUN_DAYS * (period_days / (2 * np.pi)) ** 2) ** (1 / 3)


def merger_days(period_days, total_mass, mass_ratio, e):
    """Equation 5.14 of Peters (1964)."""
    beta = 64 / 5 * (total_mass * SUN_DAYS) ** 3 * mass_ratio / (1 + mass_ratio) ** 2
    c0 = semi_major_axis(period_days, total_mass) * (1 - e**2) / e ** (12 / 19) / (1 + 121 / 304 * e**2) ** (870 / 2299)
    integral = quad(
        lambda x: x ** (29 / 19) * (1 + 121 / 304 * x**2) ** (1181 / 2299) / (1 - x**2) ** 1.5, 0, e, epsabs=0
    )
    return 12 / 19 * c0**4 / beta * integral[0]


def light(
    days, period, total_mass, mass_ratio, eccentricity, phase, periapse, inclination, light_share, spectral_slope
):
    """In mag. The angles are the lighter hole's, and z points away from us."""
    mass, heavy = total_mass * SUN_DAYS, 1 / (1 + mass_ratio)
    product = mass**3 * heavy * (1 - heavy)

    def rates(_, state):
        a, e = state[:2]
        motion = np.sqrt(mass / a**3)
        return [
            -64 / 5 * product / (a**3 * (1 - e**2) ** 3.5) * (1 + 73 / 24 * e**2 + 37 / 96 * e**4),
            -304 / 15 * e * product / (a**4 * (1 - e**2) ** 2.5) * (1 + 121 / 304 * e**2),
            motion,
            3 * motion * mass / (a * (1 - e**2)),
        ]

    start = [semi_major_axis(period, total_mass), eccentricity, -phase - periapse, periapse]
    back, on = (
        solve_ivp(rates, (0, end), start, "DOP853", rtol=1e-12, atol=1e-14, dense_output=True).sol
        for end in (days.min(), days.max())
    )
    tilt, values = np.radians(inclination), []
    for day in days:
        a, e, mean, omega = (on if day > 0 else back)(day)
        anomaly = brentq(lambda x, e=e, mean=mean: x - e * np.sin(x) - mean, mean - 1, mean + 1)
        in_plane = a * (np.cos(anomaly) - e + 1j * np.sqrt(1 - e**2) * np.sin(anomaly))
        moving = (
            np.sqrt(mass / a)
            * (-np.sin(anomaly) + 1j * np.sqrt(1 - e**2) * np.cos(anomaly))
            / (1 - e * np.cos(anomaly))
        )
        place, velocity = (
            np.array([each.real, each.imag * np.cos(tilt), each.imag * np.sin(tilt)])
            for each in np.exp(1j * omega) * np.array([in_plane, moving])
        )
        flux = 0
        for share, sign, other in ((light_share, 1, heavy), (1 - light_share, -1, 1 - heavy)):
            own = sign * other * velocity
            u = np.hypot(*place[:2]) / np.sqrt(4 * other * mass * abs(place[2]))
            lens = (u**2 + 2) / (u * np.sqrt(u**2 + 4)) if sign * place[2] > 0 else 1
            flux += share * lens * (np.sqrt(1 - own @ own) / (1 + own[2])) ** (3 - spectral_slope)
        values.append(-2.5 * np.log10(flux))
    return np.array(values)
