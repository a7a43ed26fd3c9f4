"""The recording that a calibration or a study makes for itself."""

from pathlib import Path

from ..engine.engine import Engine
from ..errors import InputError
from ..storage.details import Details
from ..storage.names import new_recording_path


def displacement_notice(engine: Engine) -> str:
    """What to tell the user before a Take begins, if a recording is already running."""
    running = engine.recording
    if running is None:
        return ""
    return (
        f"{running.path.name} is being recorded. It will be saved and closed first, "
        "and will go on in a new file afterwards."
    )


class Take:
    """The engine writes one file at a time, so a running recording makes way and then resumes."""

    def __init__(self, engine: Engine, folder: Path, details: Details) -> None:
        snapshot = engine.snapshot()
        if snapshot.info is None or snapshot.finished:
            raise InputError("There is no signal. Connect the headset, or start the simulator.")
        if snapshot.recording and snapshot.recording.failure:
            raise InputError("The running recording cannot be written. Give it a new place first.")
        self._engine = engine
        self._simulated = snapshot.info.simulated
        self._displaced = snapshot.recording
        self.path = new_recording_path(folder, details, self._simulated)
        for closed in engine.stop_recording():
            engine.notices.tell(f"Saved {closed}.")
        try:
            engine.start_recording(self.path, details)
        except InputError:
            self._resume()
            raise

    @property
    def trouble(self) -> str:
        """Why this take cannot go on, or "". A failed disk is not one: samples wait in memory."""
        snapshot = self._engine.snapshot()
        if snapshot.finished:
            return snapshot.failure or "The signal has ended."
        return "" if snapshot.recording else "The recording was stopped."

    def finish(self) -> list[Path]:
        """Returns the take's files: more than one if it had to move."""
        files = self._engine.stop_recording()
        if not self._engine.snapshot().finished:
            self._resume()
        return files

    def _resume(self) -> None:
        if (earlier := self._displaced) is None:
            return
        try:
            path = new_recording_path(earlier.path.parent, earlier.details, self._simulated)
            self._engine.start_recording(path, earlier.details)
        except InputError as error:
            self._engine.notices.tell(f"Recording could not go on. {error}", is_error=True)
        else:
            self._engine.notices.tell(f"Recording goes on in {path}.")
