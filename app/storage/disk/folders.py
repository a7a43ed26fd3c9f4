"""Where files go: the platform's usual folders, or all under MINDGAUGE_HOME if that is set."""

import os
import sys
from pathlib import Path

import platformdirs

_PLATFORM = platformdirs.PlatformDirs("Mindgauge", appauthor=False)


def _folder(name: str, usual: Path) -> Path:
    home = os.environ.get("MINDGAUGE_HOME")
    return Path(home) / name if home else usual


def profiles_folder() -> Path:
    return _folder("profiles", _PLATFORM.user_data_path / "profiles")


def recordings_folder() -> Path:
    return _folder("recordings", _PLATFORM.user_documents_path / "Mindgauge")


def settings_folder() -> Path:
    return _folder("settings", _PLATFORM.user_config_path)


def log_folder() -> Path:
    return _folder("log", _PLATFORM.user_log_path)


def inbox_folder() -> Path:
    return _folder("inbox", _PLATFORM.user_cache_path / "inbox")


def state_folder() -> Path:
    return _folder("state", _PLATFORM.user_state_path)


def upload_warning(folder: Path) -> str:
    """Windows often moves Documents into OneDrive, without the user knowing. It reads no disk."""
    folder = folder.absolute()
    roots = filter(None, map(os.getenv, ("OneDrive", "OneDriveConsumer", "OneDriveCommercial")))
    # macOS has no such variable, and calls the folder OneDrive-Personal or the like.
    is_named = any(part.startswith("OneDrive") for part in folder.parts)
    if not (is_named or any(map(folder.is_relative_to, roots))):
        return ""
    return (
        "This folder is in OneDrive, which uploads the recordings with the participants' names. "
        "To keep them on this computer, choose another."
    )


def store_python_warning() -> str:
    """Windows gives a program from its Store a private copy of what it puts in AppData."""
    if "\\windowsapps\\" not in sys.base_prefix.lower() or os.environ.get("MINDGAUGE_HOME"):
        return ""
    return (
        "This Python is from the Microsoft Store, so Windows keeps the profiles, the settings and "
        f"the marker inbox in {_PLATFORM.user_data_path.resolve()}. A program that runs on another "
        "Python does not look there, and its markers do not arrive. Use the Python from "
        "python.org, or set MINDGAUGE_HOME to a folder outside AppData."
    )
