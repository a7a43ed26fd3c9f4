"""The list of recordings, and which recordings a report or an export starts from."""

import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from ...storage.recordings import FLAGS, Listing, describe, listing_of
from ..command_ids import Id
from ..context import Context
from ..dialogs.form import Dialog
from ..feed import Review
from ..library.dialog import LibraryDialog
from ..library.jobs import BIDS, jobs_for
from ..library.output_dialog import Offer, OutputDialog
from ..library.writer import Writer
from .recording import RecordingControl
from .wearers import Wearers

RECENT_S = 4 * 3600


class Outputs:
    def __init__(
        self,
        context: Context,
        recording: RecordingControl,
        wearers: Wearers,
        open_file: Callable[[Path], None],
    ) -> None:
        self._context, self._recording, self._wearers = context, recording, wearers
        self._open_file = open_file
        self._folder: Path | None = None
        """Another folder that the user has listed."""
        self._outdated: list[Path] = []
        """What was recorded before the source last changed."""
        self.writer = Writer(context)
        context.commands.add(Id.LIBRARY, partial(self._list, Id.OPEN), context.why_busy)
        for id in (Id.REPORT, Id.EXPORT):
            context.commands.add(id, partial(self._start, id), self.writer.why_busy)
        context.feed_changed.connect(self._outdate)

    def _outdate(self) -> None:
        self._outdated = self._recording.last_files

    def _list(self, wanted: Id) -> None:
        folder = self._folder or self._context.folder
        dialog = LibraryDialog(self._context, folder, self._act, wanted)
        dialog.finished.connect(lambda: self._remember(dialog.folder))
        dialog.open()

    def _remember(self, folder: Path) -> None:
        self._folder = None if folder == self._context.folder else folder

    def _act(self, id: Id, listings: list[Listing], library: Dialog) -> None:
        if id is Id.OPEN:
            self._open_file(listings[0].path)
        else:
            dialog = self._ask(id, [Offer(listing) for listing in listings], library)
            dialog.accepted.connect(library.accept)

    def _start(self, id: Id) -> None:
        """Of the recordings at hand, the one that began last is ticked."""
        review = self._context.review
        listings = [listing_of(review.file)] if review else []
        listings += self._recorded()
        if listings:
            offers = [Offer(each, ticked=each is listings[-1]) for each in reversed(listings)]
            dialog = self._ask(id, offers, self._context.window)
            dialog.others.clicked.connect(lambda: self._list(id))
        else:
            self._list(id)

    def _recorded(self) -> list[Listing]:
        """The running recordings, and the last one to end unless it is outdated. Oldest first."""
        recorders = self._context.feed.engine.recordings.running
        running = [describe([each.status.path]) for each in recorders]
        listings = [each for each in running if not each.fault]
        last = describe(self._recording.last_files) if self._last_is_recent() else None
        if last is not None and not last.fault and last.details.participant == self._context.wearer:
            ran_meanwhile = any(_start_of(each) < _start_of(last) for each in listings)
            if ran_meanwhile or not running:
                listings.append(last)
        return sorted(listings, key=_start_of)

    def _last_is_recent(self) -> bool:
        files = self._recording.last_files
        with suppress(OSError):
            if files and files != self._outdated:
                return time.time() - files[-1].stat().st_mtime < RECENT_S
        return False

    def _ask(self, id: Id, offers: list[Offer], parent: QWidget) -> OutputDialog:
        dialog = OutputDialog(self._context, parent, id is Id.REPORT, offers)
        if review := self._review_of(dialog.listings):
            dialog.read_again.setChecked(not review.shows_recorded)  # as the window shows it
        dialog.accepted.connect(lambda: self._write(dialog))
        dialog.open()
        return dialog

    def _review_of(self, listings: list[Listing]) -> Review | None:
        review = self._context.review
        return review if review and [each.path for each in listings] == [review.file.path] else None

    def _write(self, dialog: OutputDialog) -> None:
        flags: dict[str, object] = {
            "--profile": self._wearers.name if dialog.uses_profile else None,
            "--participant": dialog.participant.text() if dialog.kind == BIDS else None,
        }
        if review := self._review_of(dialog.listings):
            flags |= {flag: getattr(review.options, option) for option, flag in FLAGS.items()}
        options = tuple(f"{flag}={value}" for flag, value in flags.items() if value)
        self.writer.start(jobs_for(dialog.kind, dialog.listings, dialog.path, options))


def _start_of(listing: Listing) -> datetime:
    return listing.start or datetime.min
