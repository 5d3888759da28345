"""The sets of colours that a study can test. There is one file for each kind."""

from catcheck.colour_sets.base import ColourSet, SetForm
from catcheck.colour_sets.icc_pcs import ICC_PCS
from catcheck.colour_sets.locus import LOCUS
from catcheck.colour_sets.measured import MUNSELL, POINTER
from catcheck.colour_sets.optimal import OPTIMAL
from catcheck.colour_sets.reflectances import CES, COLORCHECKER
from catcheck.colour_sets.rgb import RGB

SET_FORMS: tuple[SetForm, ...] = (LOCUS, OPTIMAL, ICC_PCS, RGB, POINTER, MUNSELL, CES, COLORCHECKER)


def find_set(word: str) -> ColourSet | None:
    """The built-in set that a word names, if there is one."""
    head, colon, argument = word.strip().partition(":")
    for form in SET_FORMS:
        if form.spelling.partition(":")[:2] == (head.lower(), colon):
            return form.make(argument)
    return None
