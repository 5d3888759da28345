"""Li, Perales, Luo and Martínez-Verdú, The Problem with CAT02 and Its Correction."""
