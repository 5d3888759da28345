"""The sets of colours that a study can test, and how to find a built-in one by name."""

from catcheck.model.colour_sets.base import ColourSet, SetForm
from catcheck.model.colour_sets.listed import ICC_PCS, RGB
from catcheck.model.colour_sets.real import LOCUS, OPTIMAL
from catcheck.model.colour_sets.surfaces import CES, COLORCHECKER, MUNSELL, POINTER
from catcheck.model.kinds import split_prefix

SET_FORMS: tuple[SetForm, ...] = (LOCUS, OPTIMAL, ICC_PCS, RGB, POINTER, MUNSELL, CES, COLORCHECKER)


def find_form(word: str) -> SetForm | None:
    """The `SetForm` that a word such as "locus" or "rgb:srgb" matches, or None."""
    prefix, argument = split_prefix(word.strip())
    for form in SET_FORMS:
        if (split_prefix(form.spelling)[0] or form.spelling) == (prefix or argument.lower()):
            return form
    return None


def find_set(word: str) -> ColourSet | None:
    """Make the built-in set that a word names. None if it names none."""
    prefix, argument = split_prefix(word.strip())
    form = find_form(word)
    return form and form.make(argument if prefix else "")


def set_kinds(base: type[ColourSet] = ColourSet) -> dict[str, type[ColourSet]]:
    """The classes of colour set by their `kind`, for reading result files.

    A subclass that defines no `kind` is left out, since it is stored as its base class.
    """
    kinds = {base.kind: base} if "kind" in vars(base) else {}
    for subclass in base.__subclasses__():
        kinds |= set_kinds(subclass)
    return kinds
