"""`two-step:`: adapt to equal energy, and from there to the reference (Zhai and Luo 2018)."""

from catcheck.geometry.matrices import apply
from catcheck.model.conditions import EQUAL_ENERGY, Conditions
from catcheck.model.transforms.von_kries import VonKries
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError


class TwoStep(VonKries):
    prefix = "two-step:"
    description = "von Kries in two steps, by way of equal energy"
    is_linear_in_degree = False

    def relative_changes(self, conditions: Conditions) -> Floats:
        white, reference = (
            apply(self.matrix, each) for each in (conditions.white, conditions.reference)
        )
        degree = conditions.degree
        base = degree * apply(self.matrix, EQUAL_ENERGY)
        # In this form, a degree of 1 gives von Kries to the last bit.
        shortfall = (base + (1 - degree) * white) / (base + (1 - degree) * reference)
        return reference / white * shortfall - 1 if degree else 0 * shortfall

    def adapted_white(self, conditions: Conditions) -> Floats:
        if conditions.degree == 1 or (conditions.white == conditions.reference).all():
            return conditions.reference.copy()
        return self.adapt(conditions.white, conditions)

    def require_applicable(self, lights: int, degree: float) -> None:
        if apply(self.matrix, EQUAL_ENERGY).min() <= 0:
            raise InputError(f"'{self.name}' needs three responses above 0 to equal energy.")
