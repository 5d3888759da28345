"""Finished matrices as they are published, and a plain way to make more."""

import numpy as np

CSS_D65_TO_D50 = (
    "1.0479298 0.0229469 -0.0501923; 0.0296278 0.9904344 -0.0170738; -0.009243 0.0150552 0.7518743"
)
LINDBLOOM_D50_TO_D65 = (
    "0.9555766 -0.0230393 0.0631636; -0.0282895 1.0099416 0.0210077; 0.0122982 -0.020483 1.3299098"
)
ACESCG_TO_REC709 = (
    "1.7050796 -0.6242335 -0.0808462; -0.1297005 1.1384685 -0.008768; "
    "-0.0241663 -0.1246142 1.1487805"
)
BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)


def as_array(text):
    return np.array(text.replace(";", " ").split(), float).reshape(3, 3)


def finished(matrix, white, reference):
    return np.linalg.inv(matrix) @ np.diag((matrix @ reference) / (matrix @ white)) @ matrix


def bradford(xyz, white, reference):
    return xyz @ finished(BRADFORD, white, reference).T
