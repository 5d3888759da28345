"""The sets of colours that a study can test."""

from catcheck.model.colour_sets.base import ColourSet, SetForm
from catcheck.model.colour_sets.gamuts import ICC_PCS, RGB
from catcheck.model.colour_sets.locus import LOCUS
from catcheck.model.colour_sets.optimal import OPTIMAL
from catcheck.model.colour_sets.surfaces import CES, COLORCHECKER, MUNSELL, POINTER

SET_FORMS: tuple[SetForm, ...] = (LOCUS, OPTIMAL, ICC_PCS, RGB, POINTER, MUNSELL, CES, COLORCHECKER)


def find_set(word: str) -> ColourSet | None:
    """The built-in set that a word names, if there is one."""
    head, colon, argument = word.strip().partition(":")
    for form in SET_FORMS:
        if form.spelling.partition(":")[:2] == (head.lower(), colon):
            return form.make(argument)
    return None
