"""A short chime, through the system's own player.

Qt's multimedia module would bring more system libraries than the rest of the program needs.
"""

import io
import shutil
import sys
import wave
from pathlib import Path

import numpy as np
from PyQt6.QtCore import QProcess
from PyQt6.QtWidgets import QApplication

from ..storage.disk import settings_folder, write_atomically

_PLAYERS = ("afplay", "paplay", "pw-play", "aplay")
_RATE_HZ = 22050
_NOTES_HZ = (660, 880)


def chime() -> None:
    """Start the sound and return at once. With no player, the system beeps."""
    path = settings_folder() / "chime.wav"
    try:
        if not path.exists():
            write_atomically(path, _wave())
        played = _play(path)
    except (OSError, RuntimeError):  # winsound raises the latter when there is no sound card
        played = False
    if not played:
        QApplication.beep()


def _play(path: Path) -> bool:
    if sys.platform == "win32":
        import winsound

        winsound.PlaySound(str(path), winsound.SND_FILENAME | winsound.SND_ASYNC)
        return True
    else:
        player = next(filter(None, map(shutil.which, _PLAYERS)), None)
        return player is not None and QProcess.startDetached(player, [str(path)])[0]


def _wave() -> bytes:
    t = np.arange(int(0.3 * _RATE_HZ)) / _RATE_HZ
    envelope = np.minimum(t / 0.005, 1) * (1 - t / 0.3) ** 2
    notes = np.concatenate([np.sin(2 * np.pi * hz * t) * envelope for hz in _NOTES_HZ])
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setparams((1, 2, _RATE_HZ, 0, "NONE", ""))
        file.writeframes((notes * 20000).astype(np.int16).tobytes())
    return content.getvalue()
