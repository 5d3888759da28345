"""What a fitted matrix must satisfy, as numbers that may not be negative.

Each number is the response of one *row*, which depends on the matrix, to one fixed *sample*. There
are tens of thousands and a handful bind, so the search asks for the gradients of a few only.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from catcheck.adaptation import CHANNELS, inverse
from catcheck.analysis.fit.error import transforms
from catcheck.arguments.lighting import Lighting
from catcheck.geometry.cones import hull_indices
from catcheck.geometry.triangle import PRIMARIES
from catcheck_datasets.arrays import Floats, Integers
from catcheck_datasets.matrices import HPE
from catcheck_datasets.observers import locus, locus_labels

REQUIREMENTS = ("xyz", "hpe", "sensor", "nested")
MARGIN = 1e-5  # far more than rounding to six decimals can use up
WHITE_MARGIN = 1e-2  # the transform divides by a white's responses


@dataclass(frozen=True, eq=False)
class Family:
    """Each sample must give at least `margin` in each case's first `channels` rows."""

    kind: str  # "xyz" or "hpe", with a case for each white; "sensor", "white" or "primaries"
    samples: Floats
    channels: int
    margin: float = MARGIN
    whites: Any = None
    reference: Any = None

    def rows(self, matrix: Floats, cases: Any = slice(None)) -> tuple[Floats, Floats]:
        """Shape (cases, 3, 3), and the derivatives with respect to the matrix."""
        if self.kind in ("sensor", "white"):
            return matrix[None][cases], np.eye(9).reshape(1, 3, 3, 3, 3)[cases]
        if self.kind == "primaries":  # with unit samples, these are their cone responses
            back = inverse(matrix)
            return (HPE @ back)[None][cases], -np.einsum("ik,lj->ijkl", HPE @ back, back)[None][
                cases
            ]
        whites = self.whites[cases]
        references = np.broadcast_to(self.reference, whites.shape)
        rows, changes = transforms(matrix, whites, references, np.ones(len(whites)))
        if self.kind == "hpe":
            return HPE @ rows, (HPE @ changes.reshape(-1, 3, 27)).reshape(changes.shape)
        return rows, changes

    def tightest(self, matrix: Floats) -> tuple[Floats, Integers]:
        """For each case and channel: the least slack, and its (case, channel, sample)."""
        rows = self.rows(matrix)[0][:, : self.channels].reshape(-1, 3)
        blocks = np.array_split(rows, len(rows) // 3000 + 1)
        samples = np.concatenate([np.argmin(block @ self.samples.T, axis=1) for block in blocks])
        slack = np.einsum("nj,nj->n", rows, self.samples[samples]) - self.margin
        return slack, np.column_stack([*np.divmod(np.arange(len(rows)), self.channels), samples])

    def slack(self, matrix: Floats, places: Integers) -> tuple[Floats, Floats]:
        """The slack at some (case, channel, sample), and its gradient."""
        rows, changes = self.rows(matrix, places[:, 0])
        chosen, samples = (np.arange(len(places)), places[:, 1]), self.samples[places[:, 2]]
        slack = np.einsum("nj,nj->n", rows[chosen], samples) - self.margin
        return slack, np.einsum("njkl,nj->nkl", changes[chosen], samples)


class Constraints:
    """The families for some requirements. `plain_blue` means a third row fixed at (0, 0, 1).

    That row keeps Z's sign by itself, and leaves exact zeros that no margin could clear.
    """

    def __init__(
        self, required: Sequence[str], lighting: Lighting, data_whites: Floats, plain_blue: bool
    ) -> None:
        self.plain_blue, self._corners = plain_blue, hull_indices(locus())
        hull, channels = _on_the_diagram(locus()[self._corners]), 2 if plain_blue else 3
        # The reference itself is adapted by the identity, whatever the matrix.
        others = np.flatnonzero((lighting.whites != lighting.reference).any(axis=1))
        self._names = [lighting.lights[index].name for index in others]
        whites = _on_the_diagram(np.vstack([lighting.whites, lighting.reference, data_whites]))
        self.families = [Family("white", whites, channels, WHITE_MARGIN)]
        self.families += [
            Family(check, hull, channels, MARGIN, lighting.whites[others], lighting.reference)
            for check in ("xyz", "hpe")
            if check in required and len(others)
        ]
        if {"sensor", "nested"} & set(required):
            self.families.append(Family("sensor", hull, channels))
        if "nested" in required:
            self.families.append(Family("primaries", np.eye(3), channels))

    def binding(self, matrix: Floats) -> list[dict[str, Any]]:
        """The constraints that the matrix leans on."""
        found = []
        for family in self.families[1:]:
            rows = family.rows(matrix)[0][:, : family.channels]
            slack, places = family.tightest(matrix)
            for case, channel, _ in places[slack < MARGIN]:
                responses = family.samples @ rows[case, channel]
                found += [
                    self._describe(family, case, channel, sample)
                    | {"response": float(responses[sample])}
                    for sample in np.argsort(responses)[: (responses < 2 * MARGIN).sum()].tolist()
                ]
        return found

    def _describe(self, family: Family, case: int, channel: int, sample: int) -> dict[str, Any]:
        if family.kind == "primaries":
            return {"check": "nested", "channel": "RGB"[channel], "primary": PRIMARIES[sample]}
        observer, wavelength = locus_labels()[self._corners[sample]]
        return {
            "check": family.kind,
            "channel": CHANNELS[family.kind][channel],
            "light": None if family.kind == "sensor" else self._names[case],
            "observer": observer,
            "wavelength": wavelength,
        }


def _on_the_diagram(xyz: Floats) -> Floats:
    return xyz / xyz.sum(axis=1, keepdims=True)
