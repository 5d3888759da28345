"""Find where chromatic adaptation transforms turn real colours negative.

The names below are the whole public API; every submodule is private.
"""

from catcheck.version import __version__

__all__ = [
    "Accuracy",
    "Adaptation",
    "CatcheckError",
    "Comparison",
    "Difference",
    "Export",
    "Failures",
    "Fit",
    "Identification",
    "Identifications",
    "InputError",
    "InputWarning",
    "Inspection",
    "Proof",
    "ResourceError",
    "Results",
    "Solid",
    "Solids",
    "SpectrumLocus",
    "__version__",
    "accuracy",
    "adapt",
    "compare",
    "diff",
    "export",
    "failures",
    "fit",
    "identify",
    "inspect",
    "lights",
    "limits",
    "load",
    "plot",
    "prove",
    "report",
    "reproduce",
    "run",
    "spectrum_locus",
]

# The names load on first use, so that the command line can catch Ctrl-C before any slow import.
TYPE_CHECKING = False  # type checkers take it as true; even `typing` takes a while to import
if TYPE_CHECKING:
    from catcheck.api import *
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'catcheck' has no attribute '{name}'")
        from catcheck import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__} - {"TYPE_CHECKING"})
