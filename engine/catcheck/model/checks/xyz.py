"""The check `xyz`: are the adapted tristimulus values all non-negative?"""

from catcheck.model.checks.base import LinearCheck

XYZ_CHECK = LinearCheck("xyz", "X, Y or Z is negative after adaptation")
