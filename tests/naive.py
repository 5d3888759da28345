"""A slow, plain reference. It imports nothing of catcheck."""

import warnings

import numpy as np

with warnings.catch_warnings(), np.printoptions():
    import colour

OBSERVERS = {
    "1931": "CIE 1931 2 Degree Standard Observer",
    "1964": "CIE 1964 10 Degree Standard Observer",
    "2015-2": "CIE 2015 2 Degree Standard Observer",
    "2015-10": "CIE 2015 10 Degree Standard Observer",
}
HPE = np.array([[0.38971, 0.68898, -0.07868], [-0.22981, 1.1834, 0.04641], [0, 0, 1]])


def spectrum(name):
    kind, _, kelvin = name.partition(":")
    if kind == "planck":
        nm = np.arange(380.0, 781.0)
        return nm, colour.colorimetry.planck_law(nm * 1e-9, float(kelvin), c2=1.4388e-2)
    if kind == "daylight":
        with warnings.catch_warnings(action="ignore"):
            xy = colour.temperature.CCT_to_xy_CIE_D(float(kelvin))
        light = colour.sd_CIE_illuminant_D_series(xy, M1_M2_rounding=False)
    else:
        light = colour.SDS_ILLUMINANTS[name]
    return light.wavelengths, light.values


def locus(observer="1931"):
    names = ("1931", "1964") if observer in ("1931", "1964") else [observer]
    return np.maximum(np.vstack([colour.MSDS_CMFS[OBSERVERS[name]].values for name in names]), 0)


def weights(wavelengths, power, observer="1931", step=1.0):
    """Shape (nodes, 3)."""
    cmfs = colour.MSDS_CMFS[OBSERVERS[observer]]
    nodes = np.linspace(380, 780, round(400 / step) + 1)
    matching = [np.interp(nodes, cmfs.wavelengths, column, 0, 0) for column in cmfs.values.T]
    xyz = np.transpose(matching) * np.interp(nodes, wavelengths, power, 0, 0)[:, None]
    xyz = xyz[xyz.any(axis=1)]
    return xyz / xyz[:, 1].sum()


def lightness(y):
    return np.where(y > 216 / 24389, 116 * np.cbrt(y) - 16, y * 24389 / 27)


def optimum_colours(node_weights):
    """Every run of nodes, and every complement of one."""
    sums = np.vstack([np.zeros(3), np.cumsum(node_weights, axis=0)])
    start, end = np.triu_indices(len(sums), 1)
    runs = sums[end] - sums[start]
    return np.vstack([runs, sums[-1] - runs])


def on_planes(colours, planes, tolerance):
    values = lightness(colours[:, 1])
    return [colours[np.abs(values - plane) <= tolerance] for plane in planes]


def transform(matrix, white, reference, degree):
    gains = degree * (matrix @ reference / (matrix @ white) - 1)
    return np.eye(3) + np.linalg.solve(matrix, gains[:, None] * matrix)


def check_rows(check, matrix, white, reference, degree):
    adapting = transform(matrix, white, reference, degree)
    return {"xyz": adapting, "hpe": HPE @ adapting, "sensor": matrix}[check]


def responses(rows, colours):
    """Term by term, because `@` may fuse a multiply and an add."""
    return colours[:, :1] * rows[:, 0] + colours[:, 1:2] * rows[:, 1] + colours[:, 2:] * rows[:, 2]


def failures(rows, colours, compressed=False, threshold=0):
    """For the achromatic check, `rows` include F_L."""
    if compressed:
        cones = responses(rows, colours)
        power = np.abs(cones) ** 0.42
        return int((np.sign(cones) * power / (27.13 + power) @ [2, 1, 0.05] < 0).sum())
    return int((responses(rows, colours) < -threshold).any(axis=1).sum())


def worst(rows, node_weights):
    return 100 * np.minimum(responses(rows, node_weights), 0).sum(axis=0)


def support(node_weights, y, direction):
    """The farthest that a section of the solid reaches in a direction: a fractional knapsack."""
    gains = node_weights @ direction
    order = np.argsort(-gains / node_weights[:, 1])
    spent, gained = (np.append(0, np.cumsum(each[order])) for each in (node_weights[:, 1], gains))
    return np.interp(y, spent, gained)


def model_sums(model, responses, adapting_luminance=64):
    """The sums under lightness and chroma, for responses of shape (n, 3) with white at 1."""
    k4 = (1 / (5 * adapting_luminance + 1)) ** 4
    f_l = k4 * adapting_luminance + 0.1 * (1 - k4) ** 2 * (5 * adapting_luminance) ** (1 / 3)

    def f(q):
        p = (f_l * np.abs(q)) ** 0.42
        return 400 * np.sign(q) * p / (27.13 + p)

    compressed = f(responses)
    if model == "ciecam16":
        slope = (f(1.5 + 1e-5) - f(1.5 - 1e-5)) / 2e-5
        compressed = np.where(responses < 0.0026, f(0.0026) * responses / 0.0026, compressed)
        compressed = np.where(responses > 1.5, f(1.5) + slope * (responses - 1.5), compressed)
    chroma = compressed @ [1, 1, 1.05] + 0.305
    return compressed @ [2, 1, 0.05], chroma + np.inf if model == "hellwig2022" else chroma


def ciede2000(first, second):
    """Between two colours in CIELAB, as Sharma, Wu and Dalal write it: ΔE, and its three terms."""
    (l1, a1, b1), (l2, a2, b2) = first, second

    def vividness(chroma):
        return np.sqrt(chroma**7 / (chroma**7 + 25**7))

    def cos(degrees):
        return np.cos(np.radians(degrees))

    g = 0.5 * (1 - vividness((np.hypot(a1, b1) + np.hypot(a2, b2)) / 2))
    c1, c2 = np.hypot((1 + g) * a1, b1), np.hypot((1 + g) * a2, b2)
    h1, h2 = np.degrees(np.arctan2([b1, b2], [(1 + g) * a1, (1 + g) * a2])) % 360
    turn, h = h2 - h1, (h1 + h2) / 2
    if abs(turn) > 180:
        turn, h = turn - 360 * np.sign(turn), (h + 180) % 360
    c, offset = (c1 + c2) / 2, (l1 + l2) / 2 - 50
    t = 1 - 0.17 * cos(h - 30) + 0.24 * cos(2 * h) + 0.32 * cos(3 * h + 6) - 0.2 * cos(4 * h - 63)
    lightness = (l2 - l1) / (1 + 0.015 * offset**2 / np.sqrt(20 + offset**2))
    chroma = (c2 - c1) / (1 + 0.045 * c)
    hue = 2 * np.sqrt(c1 * c2) * np.sin(np.radians(turn / 2)) / (1 + 0.015 * c * t)
    r = -2 * vividness(c) * np.sin(np.radians(60 * np.exp(-(((h - 275) / 25) ** 2))))
    return np.sqrt(lightness**2 + chroma**2 + hue**2 + r * chroma * hue), lightness, chroma, hue
