"""An observer's functions are put in order by their headings, or else refused if out of order."""

from pathlib import Path

import numpy as np
import pytest

from catcheck import InputError
from catcheck_datasets.observers import observer_table
from catcheck_datasets.readers import read_observer

WHOLE = observer_table("1931")
TABLE = WHOLE[:, np.isin(WHOLE[0], np.arange(400, 701, 10))]


def written_backwards(heading):
    path = Path("observer.csv")
    rows = TABLE[[0, 3, 2, 1]].T
    np.savetxt(path, rows, delimiter=",", header=heading, comments="", encoding="utf-8")
    return path


@pytest.mark.parametrize("heading", ["nm,zbar,ybar,xbar", "nm,z̄,ȳ,x̄", "nm,Z10,Y10,X10"])
def test_headings_give_the_order(heading):
    np.testing.assert_array_equal(read_observer(written_backwards(heading)), TABLE)


@pytest.mark.parametrize("heading", ["", "nm,xbar,ybar,zbar"])
def test_another_order_that_is_not_stated_is_refused(heading):
    with pytest.raises(InputError, match="in that order"):
        read_observer(written_backwards(heading))
