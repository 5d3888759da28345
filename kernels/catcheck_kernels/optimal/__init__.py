"""The optimum colours of a light: find them on each plane, and count or list them."""
