"""The set `locus`: single wavelengths, of which every real colour is a mixture."""

from catcheck.colour_sets.base import SetForm
from catcheck.colour_sets.listed import ListedColours
from catcheck.geometry.grid import Sampling
from catcheck_datasets.observers import locus


class Locus(ListedColours):
    is_real = True

    def describe(self, sampling: Sampling) -> str:
        return f"{len(self.xyz)} single wavelengths (1931 and 1964 observers) under each light"


LOCUS = SetForm("locus", lambda _: Locus("locus", locus()))
