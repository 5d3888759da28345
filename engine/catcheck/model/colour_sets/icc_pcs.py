"""The set `icc-pcs`: a grid over the ICC profile connection space."""

from catcheck.model.colour_sets.base import SetForm
from catcheck.model.colour_sets.listed import ListedColours, without_residues
from catcheck_datasets.gamuts import icc_pcs, pcs_lab
from catcheck_datasets.lights import ICC_D50


def _names() -> list[str]:
    return ["Lab {:g} {:g} {:g}".format(*lab) for lab in pcs_lab()]


def _connection_space(_: str) -> ListedColours:
    return ListedColours(
        "icc-pcs", without_residues(icc_pcs()), own_light=ICC_D50.name, find_names=_names
    )


ICC_PCS = SetForm("icc-pcs", _connection_space)
