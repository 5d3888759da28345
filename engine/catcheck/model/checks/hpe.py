"""The check `hpe`: are the adapted colour's Hunt-Pointer-Estévez cone responses non-negative?"""

from catcheck.model.checks.base import LinearCheck
from catcheck_datasets.matrices import HPE

HPE_CHECK = LinearCheck(
    "hpe", "a cone response (HPE) is negative after adaptation", channels="RGB", from_xyz=HPE
)
