"""The binary with no chirp, against which a chirp is weighed."""

from collections.abc import Iterable

from chirpcore.hypotheses.base import Stated
from chirpcore.hypotheses.periodic import Periodic, period_parameter
from chirpcore.hypotheses.shapes import SHAPES
from chirpcore.inference.scan.template_map import TemplateMap
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.model.parameters import Parameter
from chirpcore.preparing.clues import Clues


class Shaped(Periodic):
    """A pulse that may have any of the binary's shapes. Those that failed for the binary can be left out."""

    shapes = tuple(SHAPES)

    def __init__(self, shapes: Iterable[str] = SHAPES) -> None:
        self.shapes = tuple(shapes)


class Steady(Shaped):
    name = "steady"
    title = "a steady period"
    holds_the_binary = True

    def parameters(self, model: Model) -> list[Parameter]:
        return [period_parameter(model), *super().parameters(model)]

    def templates(self, search: Clues, case: Stated, noise_point: Array | None = None) -> TemplateMap | None:
        return search.templates(prior=search.model.steady().chirp_prior, noise_point=noise_point)
