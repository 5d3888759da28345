"""Find where chromatic adaptation transforms turn real colours negative.

The names below are the whole public API; every submodule is private.
"""

from catcheck.analysis.accuracy import Accuracy, accuracy
from catcheck.analysis.adapt import Adaptation, adapt
from catcheck.analysis.fit.fitting import Fit, fit
from catcheck.analysis.inspect.inspection import Inspection, inspect
from catcheck.analysis.lights import lights
from catcheck.analysis.limits.solid import Solid, limits
from catcheck.analysis.load import load
from catcheck.analysis.run import run
from catcheck.analysis.spectrum_locus import SpectrumLocus, spectrum_locus
from catcheck.display.figures.plot import plot
from catcheck.display.report.report import report
from catcheck.papers.reproduce import reproduce
from catcheck.study.results import Results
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
