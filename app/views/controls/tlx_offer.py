"""Offers NASA-TLX for a recording, once that is safely saved."""

from pathlib import Path

from ...engine.recorder import Recorder
from ..command_ids import Id
from ..context import Context
from ..frame.banners import Banner
from ..widgets import text_button


class TlxOffer(Banner):
    """It only watches the recorder, so nothing that it does can hold up or harm the file."""

    def __init__(self, context: Context) -> None:
        self.accept = text_button("Fill in NASA-TLX", self._ask)
        super().__init__("NASA-TLX", self.accept, text_button("No thanks", lambda: self.hide()))
        self._context = context
        self._unsaved: list[Recorder] = []
        self._path, self._whose = Path(), ""
        context.commands.add(
            Id.OFFER_TLX, lambda: context.change(offer_tlx=not context.settings.offer_tlx)
        )

    def refresh(self) -> None:
        context, running = self._context, self._context.feed.engine.recordings.own
        context.actions[Id.OFFER_TLX].setChecked(context.settings.offer_tlx)
        if running is not None and running not in self._unsaved and context.feed.is_live:
            self._unsaved.append(running)
        for recorder in [each for each in self._unsaved if each.saved.is_set()]:
            self._unsaved.remove(recorder)
            if recorder.paths and context.settings.offer_tlx:
                self._offer(recorder)

    def _offer(self, recorder: Recorder) -> None:
        details = recorder.status.details
        about = " · ".join(filter(None, (details.participant[:60], details.study[:60])))
        self._path, self._whose = recorder.paths[0], about or recorder.paths[0].name
        who = details.participant[:60] or "Its wearer"  # someone else may wear the headset by now
        self.text.setText(f"Saved: {self._whose}. {who} can now rate the whole of it.")
        self.show()

    def _ask(self) -> None:
        from ..dialogs.tlx import TlxDialog

        dialog = TlxDialog(self._context.window, self._path, self._whose)
        dialog.accepted.connect(self.hide)
        dialog.accepted.connect(
            lambda: self._context.told.emit(
                f"NASA-TLX {dialog.score:.0f} is saved for {self._whose}."
            )
        )
        dialog.open()
