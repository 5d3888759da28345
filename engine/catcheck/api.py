"""Where each public name is defined. `catcheck` imports this when one of them is first used.

`name as name` tells type checkers that the name is exported.
"""

from inspect import Parameter, Signature, isfunction, signature

from catcheck.analysis.accuracy import Accuracy as Accuracy
from catcheck.analysis.accuracy import accuracy as accuracy
from catcheck.analysis.adapt.adaptation import adapt as adapt
from catcheck.analysis.adapt.result import Adaptation as Adaptation
from catcheck.analysis.compare.ranking import compare as compare
from catcheck.analysis.compare.result import Comparison as Comparison
from catcheck.analysis.diff.difference import Difference as Difference
from catcheck.analysis.diff.difference import diff as diff
from catcheck.analysis.export.exporting import export as export
from catcheck.analysis.export.result import Export as Export
from catcheck.analysis.failures.listing import Failures as Failures
from catcheck.analysis.failures.listing import failures as failures
from catcheck.analysis.fit.fitting import Fit as Fit
from catcheck.analysis.fit.fitting import fit as fit
from catcheck.analysis.identify.answer import Identification as Identification
from catcheck.analysis.identify.answer import Identifications as Identifications
from catcheck.analysis.identify.identification import identify as identify
from catcheck.analysis.inspect.inspection import Inspection as Inspection
from catcheck.analysis.inspect.inspection import inspect as inspect
from catcheck.analysis.lights import lights as lights
from catcheck.analysis.limits.comparison import Solids as Solids
from catcheck.analysis.limits.making import limits as limits
from catcheck.analysis.limits.solid import Solid as Solid
from catcheck.analysis.limits.spectrum_locus import SpectrumLocus as SpectrumLocus
from catcheck.analysis.limits.spectrum_locus import spectrum_locus as spectrum_locus
from catcheck.analysis.prove.proof import prove as prove
from catcheck.analysis.prove.result import Proof as Proof
from catcheck.analysis.run import load as load
from catcheck.analysis.run import run as run
from catcheck.display.figures.plot import plot as plot
from catcheck.display.report.report import report as report
from catcheck.papers.reproduce import reproduce as reproduce
from catcheck.study.results import Results as Results
from catcheck_datasets.errors import CatcheckError as CatcheckError
from catcheck_datasets.errors import InputError as InputError
from catcheck_datasets.errors import InputWarning as InputWarning
from catcheck_datasets.errors import ResourceError as ResourceError


def _hide_types_from_help() -> None:
    """`help` would spell out each alias in full. The docstrings say what an argument takes."""
    for function in filter(isfunction, list(globals().values())):
        if function.__module__.startswith("catcheck."):
            parameters = signature(function).parameters.values()
            bare = Signature([each.replace(annotation=Parameter.empty) for each in parameters])
            function.__signature__ = bare  # type: ignore[attr-defined]


_hide_types_from_help()
