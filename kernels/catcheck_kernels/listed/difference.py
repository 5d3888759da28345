"""CIELAB and CIEDE2000, for eight colours at a time.

The formula is that of Sharma, Wu and Dalal (2005), Color Research and Application 30, 21–30. It is
written there in hue angles. Here a hue is a unit vector, so that sums and products stand in for the
trigonometric functions, which are slow and differ between machines.
"""

import math

from catcheck_kernels.arrays import (
    WIDTH,
    Floats,
    Lanes,
    aligned,
    padded,
    read_only,
    room_for_colours,
)
from catcheck_kernels.checks import vector_at
from catcheck_kernels.jit import inline, kernel
from catcheck_kernels.lanes import (
    bits_below,
    choose,
    maximum,
    minimum,
    negative_bits,
    splat,
    square_root,
    store,
)
from catcheck_kernels.powers import cube_root, exp2

_BLOCK = 16_384  # colours; their CIELAB stays in the processor's cache
_KNEE = (6 / 29) ** 3  # below it, CIELAB is linear
_TINY = 1e-150  # the least chroma to divide by
_COS_6, _SIN_6 = 0.9945218953682733, 0.10452846326765347
_COS_30, _SIN_30 = 0.8660254037844386, 0.5
_COS_63, _SIN_63 = 0.4539904997395468, 0.8910065241883679
_COS_275, _SIN_275 = 0.08715574274765817, -0.9961946980917455
_LOG2_E = 1.4426950408889634


@inline
def _compressed(matrix: Floats, row: int, x: Lanes, y: Lanes, z: Lanes) -> Lanes:
    """CIELAB's cube-root function f, of the response of one row of a matrix to eight colours."""
    ratio = matrix[row, 0] * x + matrix[row, 1] * y + matrix[row, 2] * z
    root = cube_root(maximum(splat(_KNEE), ratio))
    return choose(bits_below(ratio, _KNEE), ratio * (841 / 108) + 4 / 29, root)


@kernel
def _fill_lab(colours: Floats, matrix: Floats, lab: Floats) -> None:
    """Write the colours' L*, a* and b* into `lab`. `matrix` takes them to XYZ over the white's."""
    for at in range(0, colours.shape[1], WIDTH):
        x, y, z = vector_at(colours, at)
        f_y = _compressed(matrix, 1, x, y, z)
        store(lab, 0, at, 116.0 * f_y - 16.0)
        store(lab, 1, at, 500.0 * (_compressed(matrix, 0, x, y, z) - f_y))
        store(lab, 2, at, 200.0 * (f_y - _compressed(matrix, 2, x, y, z)))


@inline
def _length(x: Lanes, y: Lanes) -> Lanes:
    return square_root(x * x + y * y)


@inline
def _vividness(chroma: Lanes) -> Lanes:
    """CIEDE2000's chroma term √(C⁷ / (C⁷ + 25⁷)), which runs from 0 for a grey to 1."""
    ratio = minimum(splat(1e4), chroma * (1 / 25))  # where it is 1, and long before it overflows
    cube = ratio * ratio * ratio
    seventh = cube * cube * ratio
    return square_root(seventh / (seventh + 1.0))


@inline
def _turns_clockwise(a_1: Lanes, b_1: Lanes, a_2: Lanes, b_2: Lanes) -> int:
    """The lanes in which the shorter way from the first hue to the second is clockwise.

    Between opposite hues, the formula takes the way that does not cross 0°.
    """
    turn = a_1 * b_2 - a_2 * b_1
    is_past_180 = negative_bits(b_1) | (negative_bits(a_1) & ~bits_below(splat(0.0), b_1))
    return negative_bits(turn) | (is_past_180 & ~bits_below(splat(0.0), turn))


@inline
def _hue_weight(cos: Lanes, sin: Lanes) -> Lanes:
    """CIEDE2000's hue weighting T, from the cosine and sine of the mean hue."""
    cos_2, sin_2 = cos * cos - sin * sin, 2.0 * cos * sin
    cos_3, sin_3 = cos_2 * cos - sin_2 * sin, sin_2 * cos + cos_2 * sin
    cos_4, sin_4 = cos_2 * cos_2 - sin_2 * sin_2, 2.0 * cos_2 * sin_2
    return (
        1.0
        - 0.17 * (cos * _COS_30 + sin * _SIN_30)
        + 0.24 * cos_2
        + 0.32 * (cos_3 * _COS_6 - sin_3 * _SIN_6)
        - 0.20 * (cos_4 * _COS_63 + sin_4 * _SIN_63)
    )


@inline
def _blue_rotation(cos: Lanes, sin: Lanes) -> Lanes:
    """The factor sin(2 Δθ) of CIEDE2000's rotation term, from the mean hue h's cosine and sine.

    Δθ = 30° exp(−((h − 275°) / 25°)²), and h runs from 0° to 360°.
    """
    along, across = cos * _COS_275 + sin * _SIN_275, sin * _COS_275 - cos * _SIN_275
    # In the first quadrant, and over 143° from blue, it is below 1e-14.
    is_far = bits_below(along, -0.8) | (bits_below(splat(0.0), cos) & ~negative_bits(sin))
    # Adding a vector's length to its x halves its angle. For an eighth, arctan's series is short.
    along = maximum(along + 1.0, splat(0.2))
    along = along + _length(along, across)
    tangent = across / (along + _length(along, across))
    series = splat(1 / 13)
    for odd in range(11, 0, -2):
        series = 1 / odd - series * (tangent * tangent)
    widths = series * tangent * (8 * 180 / 25 / math.pi)
    angle = exp2(widths * widths * -_LOG2_E) * (math.pi / 3)
    series = splat(1.0)
    for even in range(14, 0, -2):  # the sine's
        series = 1.0 - series * (angle * angle * (1 / (even * (even + 1))))
    return choose(is_far, splat(0.0), series * angle)


@kernel
def _fill_differences(first: Floats, second: Floats, count: int, found: Floats, begin: int) -> None:
    """Write CIEDE2000 for `count` pairs of CIELAB colours into `found`, from column `begin` on.

    Its four rows get ΔE and the weighted ΔL′, ΔC′ and ΔH′.
    """
    for at in range(0, count, WIDTH):
        lightness_1, a_1, b_1 = vector_at(first, at)
        lightness_2, a_2, b_2 = vector_at(second, at)
        is_clockwise = _turns_clockwise(a_1, b_1, a_2, b_2)
        stretch = 1.5 - 0.5 * _vividness(0.5 * (_length(a_1, b_1) + _length(a_2, b_2)))  # 1 + G
        a_1, a_2 = stretch * a_1, stretch * a_2
        chroma_1, chroma_2 = _length(a_1, b_1), _length(a_2, b_2)
        mean_chroma = 0.5 * (chroma_1 + chroma_2)

        # The sum of two unit vectors points along their mean hue, and so does their difference
        # after a quarter turn. One vanishes for opposite hues and the other for equal ones.
        scale_1 = 1.0 / maximum(splat(_TINY), chroma_1)
        scale_2 = 1.0 / maximum(splat(_TINY), chroma_2)
        cos_1, sin_1, cos_2, sin_2 = a_1 * scale_1, b_1 * scale_1, a_2 * scale_2, b_2 * scale_2
        way = choose(is_clockwise, splat(-1.0), splat(1.0))
        cos, sin = cos_1 + cos_2 + way * (sin_2 - sin_1), sin_1 + sin_2 - way * (cos_2 - cos_1)
        scale = 1.0 / maximum(splat(_TINY), _length(cos, sin))
        cos, sin = cos * scale, sin * scale
        chord = (sin_2 - sin_1) * cos - (cos_2 - cos_1) * sin  # 2 sin(Δh′ / 2)

        offset = 0.5 * (lightness_1 + lightness_2) - 50.0
        lightness_weight = 1.0 + 0.015 * offset * offset / square_root(20.0 + offset * offset)
        hue_weight = 1.0 + 0.015 * mean_chroma * _hue_weight(cos, sin)
        lightness = (lightness_2 - lightness_1) / lightness_weight
        chroma = (chroma_2 - chroma_1) / (1.0 + 0.045 * mean_chroma)
        hue = square_root(chroma_1 * chroma_2) * chord / hue_weight
        rotation = 2.0 * _vividness(mean_chroma) * _blue_rotation(cos, sin) * chroma * hue
        square = lightness * lightness + chroma * chroma + hue * hue - rotation
        store(found, 0, begin + at, square_root(maximum(splat(0.0), square)))
        store(found, 1, begin + at, lightness)
        store(found, 2, begin + at, chroma)
        store(found, 3, begin + at, hue)


def lab_differences(first: Floats, second: Floats) -> Floats:
    """CIEDE2000 between two lists in CIELAB, each of shape (3, n).

    The result has the shape (4, n): ΔE, and then the weighted ΔL′, ΔC′ and ΔH′.
    """
    count = first.shape[1]
    found = aligned(4, count + -count % WIDTH)
    _fill_differences(read_only(padded(first)), read_only(padded(second)), count, found, 0)
    return found[:, :count]


def differences(
    first: Floats, first_matrix: Floats, second: Floats, second_matrix: Floats
) -> Floats:
    """CIEDE2000 between two lists of colours, each of shape (3, n).

    Each list's matrix takes it to X, Y and Z relative to the white, so it can hold a linear
    transform too. Negative values lie on CIELAB's linear segment.

    Returns:
        Shape (4, n): ΔE, and then ΔL′, ΔC′ and ΔH′, each the second's less the first's and divided
        by its weight. ΔE is NaN for a colour that is not finite.
    """
    count = first.shape[1]
    found = aligned(4, count + -count % WIDTH)
    labs = [room_for_colours(min(count, _BLOCK)) for _ in range(2)]
    filled = read_only(labs[0]), read_only(labs[1])
    matrices = read_only(first_matrix), read_only(second_matrix)
    for begin in range(0, count, _BLOCK):
        block = read_only(padded(first[:, begin : begin + _BLOCK]))
        _fill_lab(block, matrices[0], labs[0])
        if second is not first:
            block = read_only(padded(second[:, begin : begin + _BLOCK]))
        _fill_lab(block, matrices[1], labs[1])
        _fill_differences(filled[0], filled[1], min(_BLOCK, count - begin), found, begin)
    return found[:, :count]
