"""Markers for tests that need something which Windows, or Wine in its place, lacks."""

import ctypes
import sys
import tempfile
from pathlib import Path

import pytest

ON_WINDOWS = sys.platform == "win32"


def windows_lacks(what):
    return pytest.mark.skipif(ON_WINDOWS, reason=f"Windows has no {what}")


needs_process_pools = pytest.mark.skipif(
    ON_WINDOWS and hasattr(ctypes.windll.ntdll, "wine_get_version"),
    reason="Under Wine, any ProcessPoolExecutor may hang on reading its own pipe",
)


def _can_make_links():
    """Windows asks for a privilege. Wine reports success, and makes nothing."""
    with tempfile.TemporaryDirectory() as folder:
        link = Path(folder, "link")
        try:
            link.symlink_to("target")
        except OSError:
            return False
        return link.is_symlink()


CAN_MAKE_LINKS = _can_make_links()
needs_links = pytest.mark.skipif(not CAN_MAKE_LINKS, reason="Symbolic links cannot be made here")
