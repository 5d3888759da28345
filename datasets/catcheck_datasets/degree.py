"""CIECAM02's degree of adaptation (CIE 159:2004)."""

from decimal import Decimal

SURROUNDS = {"average": 1.0, "dim": 0.9, "dark": 0.8}  # and their factors F


def degree_from(surround_factor: float, adapting_luminance: float) -> float:
    """D from F and L_A. In decimal arithmetic, the exponential is the same on every machine."""
    decay = ((-Decimal(adapting_luminance) - 42) / 92).exp()
    return surround_factor * float(1 - decay / Decimal("3.6"))
