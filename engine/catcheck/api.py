"""Where each public name is defined. `catcheck` imports this when one of them is first used."""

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
