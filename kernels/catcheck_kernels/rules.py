"""The ways in which a kernel can judge three responses. A model's *rule* is a sum of these bits."""

ANY_NEGATIVE = 0  # no model: the test is linear
LIGHTNESS = 1  # the achromatic response A must not be negative
CHROMA = 2  # the denominator of chroma must be positive
STRAIGHT_ENDS = 4  # the compression is a straight line at either end, as in CIECAM16

KNEE, SHOULDER = 0.0026, 1.5  # where those lines begin, with white at 1
