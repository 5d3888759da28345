"""Whose loci and whose whites a proof covers, for the JSON and the screens of `prove` and `fit`."""

from collections.abc import Iterable, Sequence
from typing import TypedDict

from catcheck.text.wording import format_coverage, format_observers


class Coverage(TypedDict):
    """What a proof covers for one `observer`.

    `loci` names the observers whose colours were tested. `source_whites` and `target_whites` list
    how the whites at each end were found: "computed" from spectra for this observer, "printed" in
    the paper, or "given" as numbers that are the same for every observer.
    """

    observer: str
    loci: list[str]
    source_whites: list[str]
    target_whites: list[str]


def all_loci(coverage: Iterable[Coverage]) -> list[str]:
    """The observers whose colours were tested, each once."""
    return list(dict.fromkeys(name for each in coverage for name in each["loci"]))


def coverage_phrase(coverage: Iterable[Coverage]) -> str:
    """The loci that were tested with each observer's whites, as a phrase that starts with "for"."""
    phrases = dict.fromkeys(map(_phrase, coverage))
    return "; and ".join(phrases)


def _phrase(covered: Coverage) -> str:
    """The phrase for one observer, which claims that observer's whites only if it has some."""
    loci, observer, origins = covered["loci"], covered["observer"], _origins(covered)
    whose = f"the {format_observers(loci)}"
    if origins == {"given"}:
        return f"for {whose}, with the whites as given in x, y"
    if "given" in origins:
        return f"for {whose}, with the {observer} observer's whites where a light has a spectrum"
    if len(loci) == 1:
        return f"for {whose}, with its own whites"
    return format_coverage(loci, observer)


def cuts_sentence(cuts: Sequence[str]) -> str:
    """A sentence on the ranges and grids that were cut, with a space before it, or "" for none."""
    return f" This covers {' and '.join(cuts)}." if cuts else ""


def given_numbers_cautions(
    coverage: Sequence[Coverage], rgb_names: Sequence[str] = ()
) -> list[str]:
    """Sentences on what is not converted for an observer other than 1931, if one was asked for.

    `rgb_names` are the sets and checks that an RGB space defines.
    """
    others = [each for each in coverage if each["observer"] != "1931"]
    cautions = []
    if any("given" in _origins(each) for each in others):
        cautions.append(
            "A white given as x, y, a polygon and a range of CCT keep their numbers for every "
            "observer. A lamp's white does not: to cover it, give its spectrum."
        )
    if others and rgb_names:
        names = " and ".join(dict.fromkeys(rgb_names))
        cautions.append(f"The primaries of {names} keep their x, y for every observer.")
    return cautions


def _origins(covered: Coverage) -> set[str]:
    """How the whites at both ends were found."""
    return {*covered["source_whites"], *covered["target_whites"]}
