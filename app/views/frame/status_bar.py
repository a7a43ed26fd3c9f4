"""The bottom line: what just happened, and where the recording goes."""

from PyQt6.QtWidgets import QStatusBar, QWidget

from ..command_ids import Id
from ..commands import key_text
from ..context import Context
from ..controls.marking import Marking
from ..controls.recording import RecordingControl
from ..widgets import ShortLabel, plain_label, set_tone

_MESSAGE_MS = 6000


class StatusBar(QStatusBar):
    def __init__(
        self, context: Context, recording: RecordingControl, marking: Marking, progress: QWidget
    ) -> None:
        super().__init__()
        self._context, self._recording, self._marking = context, recording, marking
        self.setSizeGripEnabled(False)
        self.setContentsMargins(6, 0, 8, 0)
        self.place = ShortLabel("small")
        self.place.setMaximumWidth(1000)
        self.addWidget(self.place, 1)
        actions = context.actions
        hint = f"{key_text(actions[Id.DETAILS])} wearer    {key_text(actions[Id.KEYS])} all keys"
        self.interval = plain_label()
        set_tone(self.interval, "warning")
        self.addPermanentWidget(self.interval)
        self.addPermanentWidget(progress)
        self.addPermanentWidget(plain_label(hint, "small"))
        context.told.connect(self._tell)

    def _tell(self, text: str) -> None:
        if text:
            self.showMessage(text, _MESSAGE_MS)
        else:
            self.clearMessage()

    def refresh(self) -> None:
        status = self._context.feed.snapshot.recording
        details = status.details if status else self._recording.next_details
        if status is None:
            place = "Not recording"
        elif status.failure:
            place = "NOT WRITING: samples wait in memory"
        elif status.start_s is None:
            place = f"Recording to {status.path} when the signal comes"
        else:
            place = f"Recording to {status.path}"
        wearer = f"Wearer {details.participant}" if details.participant else ""
        about = (place, wearer, details.study)
        self.place.setText("  ·  ".join(filter(None, about)))
        set_tone(self.place, "danger" if status and status.failure else "")
        from_s, key = self._marking.interval_from_s, key_text(self._context.actions[Id.INTERVAL])
        since = "" if from_s is None else self._context.feed.time_text(from_s)
        self.interval.setText(since and f"Interval since {since}. {key} ends it.  ")
