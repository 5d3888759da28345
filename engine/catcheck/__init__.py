"""Find where chromatic adaptation transforms turn real colours negative.

The names below are the whole public API; every submodule is private.
"""

from catcheck.analysis.boundaries import SpectrumLocus, spectrum_locus
from catcheck.analysis.fitting import Fit, fit
from catcheck.analysis.inspection import Inspection, inspect
from catcheck.analysis.scoring import Accuracy, accuracy
from catcheck.analysis.solid import Solid, limits
from catcheck.analysis.stages import Adaptation, adapt
from catcheck.display.figures.plot import plot
from catcheck.display.pages.report import report
from catcheck.display.texts.reproduce import reproduce
from catcheck.plan.listing import lights
from catcheck.results import Results
from catcheck.sweep.reading import load
from catcheck.sweep.run import run
from catcheck.version import __version__
from catcheck_datasets.errors import CatcheckError, InputError, InputWarning, ResourceError

__all__ = [
    "Accuracy",
    "Adaptation",
    "CatcheckError",
    "Fit",
    "InputError",
    "InputWarning",
    "Inspection",
    "ResourceError",
    "Results",
    "Solid",
    "SpectrumLocus",
    "__version__",
    "accuracy",
    "adapt",
    "fit",
    "inspect",
    "lights",
    "limits",
    "load",
    "plot",
    "report",
    "reproduce",
    "run",
    "spectrum_locus",
]
