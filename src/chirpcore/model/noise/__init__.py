"""Noise models. A new one is a file with a `NoiseModel`, and an entry in `NOISE_MODELS`."""

from chirpcore.model.noise.base import NoiseModel
from chirpcore.model.noise.dho import DampedHarmonicOscillator
from chirpcore.model.noise.drw import RandomWalkNoise
from chirpcore.model.noise.quasar import QuasarNoise

NOISE_MODELS: dict[str, NoiseModel] = {
    "quasar": QuasarNoise(),
    "drw": RandomWalkNoise(),
    "dho": DampedHarmonicOscillator(),
}
