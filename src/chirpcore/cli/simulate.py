"""Write a mock lightcurve with the paper's ten-year LSST cadence, or in Rubin's bands; or add a signal to real data."""

from argparse import SUPPRESS, ArgumentParser, Namespace
from dataclasses import replace

from chirpcore.cli.console import say, warn
from chirpcore.cli.shared_options import add_output_options, add_reading_options, reading_options_of
from chirpcore.errors import InputError
from chirpcore.model.options import NOISE_NAMES
from chirpcore.reading.options import ReadOptions
from chirpcore.simulation.options import PLAIN, SHAPES

_NUMBERS = {
    "rise_fraction": "sawtooth, bursts: of a cycle",
    "decay_fraction": "bursts: the e-folding time, in cycles",
    "second_flare": "lensing: the height of a second flare, half an orbit later, over that of the first",
    "height_scatter": "of ln of each cycle's height",
    "jitter": "how early or late each cycle comes, in cycles",
    "lump": "the amplitude of a slower variation whose phase wanders, in mag",
    "lump_orbits": "its period, in orbits",
    "einstein_radius": "lensing: of the separation",
    "impact": "lensing: the closest approach, in Einstein radii",
    "eccentricity": "eccentric, orbit: from 0 to 0.95",
    "periapse": "eccentric, orbit: its argument, in radians",
    "lag": "days by which the reddest band follows the bluest",
    "colour_index": "the signal goes as the wavelength to minus this power",
    "absent_years": "the signal is gone for this long",
    "absent_from": "when that starts, from 0 for the earliest to 1 for the latest",
    "braking_index": "n in fdot ~ f^n; 0 is a linear drift",
    "damping_ratio": "dho: it rings below 1",
    "tau_perturb": "dho: days",
}
_ORBIT_NUMBERS = {
    "inclination": "degrees; 90 is edge-on (default: 60)",
    "light_share": "the lighter hole's (default: 1)",
    "spectral_slope": "of the flux density against frequency (default: -0.5)",
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--period", type=float, metavar="D", help="days, at the median time")
    parser.add_argument(
        "--time-to-merger",
        type=float,
        metavar="YR",
        help="years from the median time, as `fit` reports it",
    )
    parser.add_argument("--amplitude", type=float, metavar="MAG", help="0 gives noise alone; an orbit needs none")
    parser.add_argument(
        "--phase", type=float, default=SUPPRESS, metavar="RAD", help="at the median time (default: random)"
    )
    parser.add_argument(
        "--sigma", type=float, default=SUPPRESS, metavar="MAG", help="the noise's amplitude (default: 0.3)"
    )
    parser.add_argument(
        "--tau", type=float, default=SUPPRESS, metavar="D", help="the noise's damping time (default: 136)"
    )
    parser.add_argument("--mean", type=float, default=SUPPRESS, metavar="MAG", help="default: 24.2")
    parser.add_argument(
        "--error", type=float, default=SUPPRESS, metavar="MAG", help="of every point (default: scattered about 0.2)"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    add_output_options(parser, "FILE", "a CSV file of mjd, mag and magerr")
    group = parser.add_argument_group("beyond the paper", argument_default=SUPPRESS)
    group.add_argument(
        "--hypothesis",
        metavar="NAME",
        help="a look-alike in place of the chirp: wander, flares, oscillation, star, …, or FILE.py:CLASS",
    )
    group.add_argument(
        "--set", type=_setting, nargs="+", metavar="NAME=X", help="parameters of that hypothesis, as coherence=0.3"
    )
    group.add_argument("--shape", choices=(*SHAPES, "orbit"), help="of the pulse; the amplitude is half its range")
    group.add_argument("--doppler", action="store_true", help="the amplitude grows as f^(1/3)")
    group.add_argument(
        "--leading-order", action="store_true", help="leave out the post-Newtonian terms, as the paper does"
    )
    group.add_argument("--mass-ratio", type=float, metavar="X", help="lighter over heavier (default: about 0.1)")
    group.add_argument("--slowing", action="store_true", help="the period lengthens")
    group.add_argument(
        "--noise",
        choices=NOISE_NAMES,
        help="a damped random walk (default), a harmonic oscillator, or the terms of real quasars",
    )
    for name, meaning in _NUMBERS.items():
        default = f"{getattr(PLAIN, name):.3g}"
        group.add_argument(
            f"--{name.replace('_', '-')}", type=float, metavar="X", help=f"{meaning} (default: {default})"
        )
    for name, meaning in _ORBIT_NUMBERS.items():
        group.add_argument(f"--{name.replace('_', '-')}", type=float, metavar="X", help=f"orbit: {meaning}")
    parser.add_argument("--into", nargs="+", metavar="FILE", help="add the signal, and no noise, to a real lightcurve")
    add_reading_options(
        parser, True, "two or more of u g r i z y, at Rubin's rates and depths; with --into, the bands to keep"
    )


def _setting(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    return name, float(value)


def run(arguments: Namespace) -> None:
    from chirpcore.api.simulate import simulate
    from chirpcore.storage.outputs import mark_as_own, require_replaceable
    from chirpcore.storage.plain_tables import write_lightcurve

    reading = reading_options_of(arguments)
    values = {
        key: value
        for key, value in vars(arguments).items()
        if key not in ("command", "out", "overwrite", "id", *vars(reading))
    }
    values |= values.pop("set", ())
    if arguments.into:
        from chirpcore.api.read import read_object

        values["into"] = read_object(arguments.into, reading, arguments.id)
    elif arguments.id or replace(reading, band=None) != ReadOptions():
        raise InputError("The reading options have no effect without --into. Add that, or leave them out.")
    else:
        values["band"] = arguments.band
    lightcurve = simulate(**values)
    require_replaceable(arguments.out, arguments.into or (), arguments.overwrite)
    write_lightcurve(arguments.out, lightcurve)
    mark_as_own(arguments.out)
    say(f"Wrote {len(lightcurve)} observations over {lightcurve.span:.0f} d to {arguments.out}")
    warn(f"Left out {count} rows: {reason}." for reason, count in lightcurve.dropped.items())
    warn(lightcurve.warnings)
