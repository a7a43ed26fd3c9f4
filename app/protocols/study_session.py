"""One participant's run through a study, with its recording."""

import secrets
from pathlib import Path

from ..engine.engine import Engine
from ..engine.recordings import saved_soon
from ..engine.snapshot import Life
from ..storage.markers import STUDY_STOPPED
from ..storage.recordings import Details
from .logbook import Logbook
from .player import Player
from .study import Study, StudyScript, Work
from .study_file import LARGEST_SEED
from .take import Take

_ALARMS = {"link", "recording"}


class StudySession:
    def __init__(
        self, engine: Engine, study: Study, folder: Path, details: Details, number: int
    ) -> None:
        seed = secrets.randbelow(LARGEST_SEED) if study.seed is None else study.seed
        self._engine = engine
        self.details = details
        self._take: Take | None = Take(engine, folder, details)
        self._log = Logbook(engine)
        self._script = StudyScript(study, number, seed, self._log)
        self.player = Player(self._script.play(), self._log)
        self.files: list[Path] = []
        self._alarms: set[str] = set()

    @property
    def over(self) -> bool:
        return self._take is None

    @property
    def outcome(self) -> str:
        """A sentence on how the session ended. It is valid once `over` is true."""
        verb = "has finished" if self.player.finished else "did not finish"
        return f"{self.details.participant} {verb} {self.details.study}."

    @property
    def progress(self) -> float:
        """From 0 to 1, by timed length."""
        lengths_s = [item.seconds + 1 for item in self._script.items] or [1]
        place = self._script.position
        done_s = sum(lengths_s[:place]) + min(self._log.block_s, lengths_s[place])
        return done_s / sum(lengths_s)

    @property
    def activity(self) -> str:
        """What the participant is doing, for the experimenter."""
        blocks = sum(isinstance(item.activity, Work) for item in self._script.items)
        scene = self.player.scene
        if self._log.is_open:
            what = (
                "Paused" if self.player.paused else ", ".join(self._log.label.text.split("/")[1:])
            )
            return f"Block {self._log.blocks_begun} of {blocks}: {what}"
        return f"{self._log.blocks_begun} of {blocks} blocks done: {scene.heading or scene.title}"

    def tick(self) -> None:
        if self._take is None:
            return
        if self.player.finished:
            self._end("The study is complete.", Life.NEWS)
        elif trouble := self._take.trouble:
            self.stop(trouble)
        else:
            self._pause_at_an_alarm()

    def _pause_at_an_alarm(self) -> None:
        """Trials without EEG are wasted, and the participant's window may be hiding the alarm."""
        alarms = {alert.kind for alert in self._engine.snapshot().alerts} & _ALARMS
        if alarms - self._alarms and not self.player.scene.away:
            self.player.pause()
        self._alarms = alarms

    def stop(self, why: str = "") -> None:
        if self._take is not None:
            self._log.drop_block("stopped")
            self._engine.mark(STUDY_STOPPED)
            self._end(f"The study stopped early. {why}".strip(), Life.KEPT if why else Life.NEWS)

    def _end(self, message: str, life: Life) -> None:
        assert self._take is not None
        take, self._take = self._take, None
        recorder = take.finish()
        if saved_soon(recorder):
            self.files = recorder.paths
        else:
            message += " Its file is still being saved."
        saved = f" Saved {', '.join(map(str, self.files))}." if self.files else ""
        self._engine.notices.tell(message + saved, matter="study", life=life)
