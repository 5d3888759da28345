"""Chromatic adaptation transforms. There is one file for each kind."""

from catcheck.model.transforms.base import Transform
from catcheck.model.transforms.fixed import Fixed
from catcheck.model.transforms.function import Function
from catcheck.model.transforms.safe import Safe
from catcheck.model.transforms.two_step import TwoStep
from catcheck.model.transforms.von_kries import VonKries

TRANSFORM_KINDS: tuple[type[Transform], ...] = (VonKries, TwoStep, Safe, Fixed, Function)


def split_kind(word: str) -> tuple[type[Transform], str]:
    """The kind that a MATRIX argument asks for, and the argument without that kind's prefix."""
    matching = [kind for kind in TRANSFORM_KINDS if word.lower().startswith(kind.prefix)]
    kind = max(matching, key=lambda kind: len(kind.prefix))
    return kind, word[len(kind.prefix) :]
