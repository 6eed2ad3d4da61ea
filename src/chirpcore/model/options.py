"""What a user can choose about the model, besides its prior."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any, Literal, Self, get_args

from chirpcore.errors import InputError

ErrorMode = Literal["fit", "given"]
AmplitudeMode = Literal["auto", "shared", "scaled", "free"]
AMPLITUDE_MODES = get_args(AmplitudeMode)
MAX_HARMONICS = 8
NOISE_NAMES = ("drw", "dho")  # the keys of NOISE_MODELS; importing those would start NumPy before threads are limited


@dataclass(frozen=True, kw_only=True)
class ModelOptions:
    """`chirpcore.fit` documents each."""

    errors: ErrorMode = "fit"
    noise: str = "drw"
    harmonics: int = 1
    doppler: bool = False
    amplitudes: AmplitudeMode = "auto"

    def __post_init__(self) -> None:
        choices = {"errors": ("fit", "given"), "noise": NOISE_NAMES, "amplitudes": AMPLITUDE_MODES}
        for name, allowed in choices.items():
            if getattr(self, name) not in allowed:
                raise InputError(f"{name} must be {' or '.join(map(repr, allowed))}, not {getattr(self, name)!r}.")
        if not isinstance(self.harmonics, Integral) or not 1 <= self.harmonics <= MAX_HARMONICS:
            raise InputError(f"harmonics must be a whole number from 1 to {MAX_HARMONICS}, not {self.harmonics!r}.")
        if self.doppler not in (True, False):
            raise InputError(f"doppler must be True or False, not {self.doppler!r}.")
        object.__setattr__(self, "harmonics", int(self.harmonics))
        object.__setattr__(self, "doppler", bool(self.doppler))

    @classmethod
    def among(cls, settings: Mapping[str, Any]) -> Self:
        """From those of the keys that name an option."""
        return cls(**{field.name: settings[field.name] for field in fields(cls) if field.name in settings})


ERRORS_GIVEN = ModelOptions(errors="given")
