"""`catcheck.load`: the results in a file."""

import os
from pathlib import Path

from catcheck.storage.identity import plan_hash
from catcheck.storage.reading import read_findings
from catcheck.study.results import Results


def load(path: str | os.PathLike[str]) -> Results:
    """Read a result file, whichever release of catcheck wrote it.

    Parameters
    ----------
    path
        The HDF5 file of a run. The run may be finished, interrupted or still going.

    Returns
    -------
    Results
        They are `partial` if some lights are not done.

    Raises
    ------
    InputError
        If the file is damaged, is not catcheck's, or comes from a newer catcheck.

    Examples
    --------
    >>> _ = catcheck.run("cat02", ["A", "F11"], output="run.h5")
    >>> catcheck.load("run.h5").axes["illuminant"]
    ['A', 'F11']
    """
    return Results(read_findings(Path(path)), plan_hash)
