"""What a user can choose about the model, besides its prior.

The command's options and the config's schema are made from these fields, and a test holds the public functions to them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from numbers import Integral
from typing import Any, Literal, NamedTuple, Self, get_args

from chirpcore.errors import InputError

ErrorMode = Literal["fit", "given"]
AmplitudeMode = Literal["auto", "shared", "law", "scaled", "free"]
Precision = Literal["adaptive", "full"]
DEFAULT_HARMONICS, MAX_HARMONICS = 3, 8
LEAST_MASS_RATIO = 0.01
NOISE_NAMES = (
    "quasar",
    "drw",
    "dho",
)  # the keys of NOISE_MODELS; importing those would start NumPy before threads are limited


def _option(default: Any, choices: Sequence[Any], meaning: str) -> Any:
    return field(default=default, metadata={"choices": choices, "meaning": meaning})


@dataclass(frozen=True, kw_only=True)
class ModelOptions:
    errors: ErrorMode = _option(
        "fit", get_args(ErrorMode), "'fit' gives each group's error bars an unknown scale; 'given' trusts them"
    )
    noise: str = _option(
        "quasar",
        NOISE_NAMES,
        "'quasar' has the slow and fast scatter and the outliers of real lightcurves; 'drw' is the paper's damped "
        "random walk, and 'dho' a damped harmonic oscillator",
    )
    harmonics: int = _option(
        DEFAULT_HARMONICS,
        range(1, MAX_HARMONICS + 1),
        "the harmonics in the binary's pulse; 1 is the paper's sinusoid, with no colour, flares or uneven height",
    )
    doppler: bool = _option(False, (True, False), "the amplitude grows as f^(1/3)")
    amplitudes: AmplitudeMode = _option(
        "auto",
        get_args(AmplitudeMode),
        "'law' makes the groups' amplitudes a law of wavelength, times each survey's share of host light; 'scaled' "
        "gives each group its own; 'free' also fits the signal's apart from the noise's; 'shared' gives all the same; "
        "'auto' is 'law' if their labels name filters",
    )

    def __post_init__(self) -> None:
        for option in fields(self):
            value, choices = getattr(self, option.name), option.metadata["choices"]
            if isinstance(choices, range):
                is_allowed = isinstance(value, Integral) and value in choices
                allowed = f"a whole number from {choices[0]} to {choices[-1]}"
            else:
                is_allowed, allowed = value in choices, " or ".join(map(repr, choices))
            if not is_allowed:
                raise InputError(f"{option.name} must be {allowed}, not {value!r}.")
            object.__setattr__(self, option.name, choices[choices.index(value)])  # as a plain Python value

    @property
    def has_shapes(self) -> bool:
        """Whether a pulse may have a colour, flares or an uneven height.

        Real quasars change colour and scatter quickly. If the noise cannot, such a pulse wins by doing it instead.
        """
        return self.harmonics > 1 and self.noise == "quasar"

    @classmethod
    def among(cls, settings: Mapping[str, Any]) -> Self:
        """From those of the keys that name an option."""
        return cls(**{name: settings[name] for name in OPTION_NAMES if name in settings})


def precision_for(asked: Precision, test_chirp: bool) -> Precision:
    """Rival laws are weighed against the chirp's evidence, which must then be as good as theirs."""
    if asked not in get_args(Precision):
        raise InputError(f"precision must be 'adaptive' or 'full', not {asked!r}.")
    return "full" if test_chirp else asked


OPTION_NAMES = tuple(option.name for option in fields(ModelOptions))
PAPER_OPTIONS = ModelOptions(errors="given", noise="drw", harmonics=1)


FalseAlarmMethod = Literal["simulate", "null"]
DEFAULT_TRIALS = 999


class FalseAlarmOptions(NamedTuple):
    method: FalseAlarmMethod
    trials: int


def false_alarm_options(method: FalseAlarmMethod | None, trials: int) -> FalseAlarmOptions | None:
    if method not in (None, "simulate", "null"):
        raise InputError(f"false_alarm must be 'simulate' or 'null', not {method!r}.")
    if not 1 <= trials <= 10**7:
        raise InputError(f"--trials must be from 1 to 10,000,000, not {trials}.")
    return FalseAlarmOptions(method, int(trials)) if method else None
