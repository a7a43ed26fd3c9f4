"""What to tell a user whose computer lacks the system libraries that Qt loads."""

import shutil
import sys

from ..resources import FOLDER


def qt_remedy() -> str:
    """It loads no Qt, since that is what has failed."""
    if sys.platform != "linux":
        return "Use `mindgauge monitor`, which needs no window, or install Mindgauge again."
    packages = " ".join((FOLDER / "qt-packages.txt").read_text("ascii").split())
    remedy = "Use `mindgauge monitor`, which needs no window, or install Qt's system libraries"
    if shutil.which("apt-get"):
        return f"{remedy}: sudo apt install {packages}"
    return f"{remedy}. On Debian they are called {packages}"
