"""The sets of colours that a study can test. There is one file for each kind."""

from catcheck.model.colour_sets.base import ColourSet, SetForm
from catcheck.model.colour_sets.icc_pcs import ICC_PCS
from catcheck.model.colour_sets.locus import LOCUS
from catcheck.model.colour_sets.measured import MUNSELL, POINTER
from catcheck.model.colour_sets.optimal import OPTIMAL
from catcheck.model.colour_sets.reflectances import CES, COLORCHECKER
from catcheck.model.colour_sets.rgb import RGB

SET_FORMS: tuple[SetForm, ...] = (LOCUS, OPTIMAL, ICC_PCS, RGB, POINTER, MUNSELL, CES, COLORCHECKER)


def find_set(word: str) -> ColourSet | None:
    """The built-in set that a word names, if there is one."""
    head, colon, argument = word.strip().partition(":")
    for form in SET_FORMS:
        if form.spelling.partition(":")[:2] == (head.lower(), colon):
            return form.make(argument)
    return None
