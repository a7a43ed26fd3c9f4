"""The recording that a calibration or a study makes for itself."""

from pathlib import Path

from ..engine.engine import Engine
from ..engine.recorder import Recorder
from ..errors import InputError
from ..storage.recordings import Details
from ..storage.writing import new_recording_path


def running_notice(engine: Engine) -> str:
    """What to tell the user before a Take begins, if a recording is already running."""
    running = engine.recording
    if running is None:
        return ""
    return (
        f"{running.path.name} is being recorded. A change of wearer ends that. "
        "Otherwise it goes on, and this gets a file of its own as well."
    )


class Take:
    """A take is recorded alongside the user's own recording, if one is running."""

    def __init__(self, engine: Engine, folder: Path, details: Details) -> None:
        snapshot = engine.snapshot()
        if snapshot.info is None or snapshot.finished:
            raise InputError("There is no signal. Connect the headset, or start the simulator.")
        if snapshot.recording and snapshot.recording.failure:
            raise InputError("The running recording cannot be written. Give it a new place first.")
        self._engine = engine
        self.path = new_recording_path(folder, details, snapshot.info.simulated)
        self._recorder = engine.start_recording(self.path, details, is_take=True)

    @property
    def trouble(self) -> str:
        """Why this take cannot go on, or "". It survives a failed disk: samples wait in memory."""
        snapshot = self._engine.snapshot()
        if snapshot.finished:
            return snapshot.failure or "The signal has ended."
        is_running = self._engine.recordings.take is self._recorder
        return "" if is_running else "The recording was stopped."

    def finish(self) -> Recorder:
        """Returns at once. The recorder says when its files are saved, and which they are."""
        self._engine.recordings.end(self._recorder)
        return self._recorder
