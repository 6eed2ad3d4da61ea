"""Find and measure chirping supermassive black-hole binaries in quasar lightcurves.

The names in `__all__` are the whole public interface. They load on first use, so that a search never pays for
JAX and the command can limit threads before NumPy starts.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from chirpcore.errors import InputError
from chirpcore.version import __version__

if TYPE_CHECKING:
    from chirpcore.api.check import Check, check, check_claim
    from chirpcore.api.compare import compare
    from chirpcore.api.fit import fit
    from chirpcore.api.get import Fetched, get
    from chirpcore.api.periodogram import Periodogram, periodogram
    from chirpcore.api.plan import Plan, plan
    from chirpcore.api.read import read
    from chirpcore.api.review import review
    from chirpcore.api.search import search, search_catalogue
    from chirpcore.api.search_table import search_table
    from chirpcore.api.simulate import simulate
    from chirpcore.hypotheses.base import Case, Hypothesis
    from chirpcore.hypotheses.evidence import Evidence
    from chirpcore.hypotheses.periodic import Periodic
    from chirpcore.judging.comparison import Comparison
    from chirpcore.model.lightcurve import Lightcurve
    from chirpcore.model.model import Model
    from chirpcore.model.noise.terms import DampedRandomWalk, ModulatedWalk, Oscillator, White
    from chirpcore.model.parameters import Parameter
    from chirpcore.model.prior import Prior
    from chirpcore.plots.for_a_paper import write_for_paper
    from chirpcore.plots.report import write_report
    from chirpcore.preparing.clues import Clues
    from chirpcore.searching.result import SearchResult
    from chirpcore.storage.fit_result import FitResult
    from chirpcore.storage.search_table import load_search_table

__all__ = [
    "Case",
    "Check",
    "Clues",
    "Comparison",
    "DampedRandomWalk",
    "Evidence",
    "Fetched",
    "FitResult",
    "Hypothesis",
    "InputError",
    "Lightcurve",
    "Model",
    "ModulatedWalk",
    "Oscillator",
    "Parameter",
    "Periodic",
    "Periodogram",
    "Plan",
    "Prior",
    "SearchResult",
    "White",
    "__version__",
    "check",
    "check_claim",
    "compare",
    "fit",
    "get",
    "load_search_table",
    "periodogram",
    "plan",
    "read",
    "review",
    "search",
    "search_catalogue",
    "search_table",
    "simulate",
    "write_for_paper",
    "write_report",
]

_HOMES = {
    "Case": "hypotheses.base",
    "Check": "api.check",
    "Clues": "preparing.clues",
    "Comparison": "judging.comparison",
    "Model": "model.model",
    **dict.fromkeys(("DampedRandomWalk", "ModulatedWalk", "Oscillator", "White"), "model.noise.terms"),
    "Evidence": "hypotheses.evidence",
    "FitResult": "storage.fit_result",
    "Hypothesis": "hypotheses.base",
    "Lightcurve": "model.lightcurve",
    "Parameter": "model.parameters",
    "Periodic": "hypotheses.periodic",
    "Periodogram": "api.periodogram",
    "Plan": "api.plan",
    "Prior": "model.prior",
    "SearchResult": "searching.result",
    "check": "api.check",
    "check_claim": "api.check",
    "compare": "api.compare",
    "fit": "api.fit",
    **dict.fromkeys(("Fetched", "get"), "api.get"),
    "load_search_table": "storage.search_table",
    "periodogram": "api.periodogram",
    "plan": "api.plan",
    "read": "api.read",
    "review": "api.review",
    "write_for_paper": "plots.for_a_paper",
    "search": "api.search",
    "search_catalogue": "api.search",
    "search_table": "api.search_table",
    "simulate": "api.simulate",
    "write_report": "plots.report",
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'chirpcore' has no attribute {name!r}")
        return getattr(import_module(f"chirpcore.{_HOMES[name]}"), name)
