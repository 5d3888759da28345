"""`catcheck.identify`: which transform, and which whites, made a matrix, profile or function.

`identification` is the entry point, and `things` turns its argument into a list of things. Each
thing goes to the module for its kind: `matrix` (with `cones`), `profile`, `configuration` or
`function`. They share `search`, which fits the known transforms between the `ends` to within a
`precision`, and `whites`, `primaries` and `evidence`, which interpret a matrix. Lastly `gate` gives
the verdicts. The result classes are in `answer`.
"""
