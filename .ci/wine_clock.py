"""The `sitecustomize` of `make test-windows`: let the clock tick 64 times a second, as on Windows.

Dask reads it until five readings in a row are equal, which with Wine's finer clock is never.
"""

import functools
import time

# A partial, since a plain function would become a method in a class that holds it.
time.time = functools.partial(lambda clock: int(clock() * 64) / 64, time.time)
