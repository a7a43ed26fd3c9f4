"""Shows which recordings a report or an export will use, and where it will go."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QWidget,
)

from ...offline.bids_folder import data_set_around, is_data_set
from ...storage.disk import free_path
from ...storage.profiles import shown_name
from ...storage.recordings import Listing
from ..context import Context
from ..dialogs.form import Dialog
from ..widgets import STRETCH, column, menu_text, plain_label, plain_tip, row, set_tone, set_why_not
from . import words
from .dialog import is_running, running_files
from .jobs import BIDS, REPORT, RESULTS, belong_in, ending_of, offered_path, why_not_there

_EXPORTS = {
    "Results for each phase and block (CSV)": RESULTS,
    "Samples (CSV)": "samples",
    "Features (CSV)": "features",
    "Gauge readings (CSV)": "estimates",
    "BIDS data set": BIDS,
}


@dataclass(frozen=True)
class Offer:
    listing: Listing
    ticked: bool = True


class OutputDialog(Dialog):
    def __init__(
        self, context: Context, parent: QWidget, is_report: bool, offers: Sequence[Offer]
    ) -> None:
        super().__init__(parent, "Write a report" if is_report else "Export")
        self._context, self._offers = context, offers
        self._running = running_files(context)
        self._is_named_by_user = False
        self._offered_for = ("", "")
        self._heading = plain_label(role="heading")
        self.recordings = QListWidget()
        self.recordings.setAccessibleName("Recordings to use")
        self.recordings.setMinimumWidth(680)
        self.recordings.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for offer in offers:
            self.recordings.addItem(_item(offer, is_running(offer.listing, self._running)))
        self.recordings.setFixedHeight(self.recordings.sizeHintForRow(0) * min(len(offers), 6) + 8)
        self.others = QPushButton("Choose other recordings…")
        self.kinds = QComboBox()
        self.kinds.setAccessibleName("What to export")
        kinds = {"Report": REPORT} if is_report else _EXPORTS
        for text, kind in kinds.items():
            self.kinds.addItem(text, kind)
        self.kinds.setHidden(is_report)
        profile = context.feed.engine.profile
        self._wearer = profile.wearer if profile else ""
        name = menu_text(shown_name(self._wearer))
        self.read_again = QCheckBox(f"Read the signal again with the chosen profile ({name})")
        self._origin = plain_label(role="muted", wrap=True)
        self.participant = QLineEdit()
        self.participant.setAccessibleName("Participant")
        self.participant.setPlaceholderText("Participant, for the recordings that name nobody")
        self.target = QLineEdit()
        self.target.setAccessibleName("Save to")
        self.browse = QPushButton("Browse…")
        self.note = plain_label(role="muted", wrap=True)
        self.fill(
            column(row(self._heading, STRETCH, self.others), self.recordings),
            column(self.kinds, self.participant, self.read_again, self._origin),
            column(plain_label("SAVE TO", "heading"), row(self.target, self.browse), self.note),
            STRETCH,
            accept="Write",
        )
        self.write = next(each for each in self.findChildren(QPushButton) if each.isDefault())
        self.others.setAutoDefault(False)
        self.browse.setAutoDefault(False)
        self.others.clicked.connect(self.reject)
        self.browse.clicked.connect(self._browse)
        self.recordings.itemChanged.connect(self._offer_path)
        self.kinds.currentIndexChanged.connect(self._offer_path)
        self.read_again.toggled.connect(self._show_state)
        self.target.textChanged.connect(self._show_state)
        self.target.textEdited.connect(lambda: setattr(self, "_is_named_by_user", True))
        first_field = self.target if is_report else self.kinds
        first_field.setFocus()
        self._offer_path()

    @property
    def kind(self) -> str:
        return str(self.kinds.currentData())

    @property
    def listings(self) -> list[Listing]:
        items = (self.recordings.item(n) for n in range(len(self._offers)))
        ticks = (item is not None and item.checkState() is Qt.CheckState.Checked for item in items)
        return [offer.listing for offer, tick in zip(self._offers, ticks, strict=True) if tick]

    @property
    def path(self) -> Path:
        """A bare name goes beside the first recording, and a missing ending is added."""
        path = self.listings[0].path.absolute().parent / Path(self.target.text()).expanduser()
        ending = ending_of(self.kind, self.listings)
        return path if path.name.lower().endswith(ending) else path.with_name(path.name + ending)

    @property
    def uses_profile(self) -> bool:
        return self.read_again.isChecked() and not self.read_again.isHidden()

    def _offer_path(self) -> None:
        """The user's own name stays for as long as it suits the kind of output."""
        if listings := self.listings:
            wanted = (self.kind, ending_of(self.kind, listings))
            if wanted != self._offered_for or not self._is_named_by_user:
                self._offered_for, self._is_named_by_user = wanted, False
                last = Path(self._context.settings.bids_folder)
                adds = self.kind == BIDS and last.is_absolute() and belong_in(last, listings)
                self.target.setText(str(last if adds else offered_path(self.kind, listings)))
        self._show_state()

    def _browse(self) -> None:
        if ending := ending_of(self.kind, self.listings):
            # No file is ever overwritten, so the system's dialog must not offer that.
            no_question = QFileDialog.Option.DontConfirmOverwrite
            name, _ = QFileDialog.getSaveFileName(
                self, "Save to", self.target.text(), f"*{ending}", "", no_question
            )
        else:
            name = QFileDialog.getExistingDirectory(self, "Save to", self.target.text())
            if name and self.kind == BIDS and why_not_there(BIDS, self.listings, Path(name)):
                inside = free_path(Path(name) / offered_path(BIDS, self.listings).name)
                name = str(data_set_around(Path(name)) or inside)
        if name:
            self._is_named_by_user = True
            self.target.setText(name)

    def _show_state(self) -> None:
        listings, has_readings = self.listings, self.kind in (REPORT, RESULTS, "estimates")
        self._heading.setText(f"RECORDINGS TO USE: {len(listings)}")
        has_unnamed = any(not listing.details.participant for listing in listings)
        self.participant.setVisible(self.kind == BIDS and has_unnamed)
        self.read_again.setVisible(has_readings and bool(self._wearer))
        self._origin.setVisible(has_readings)
        origin, tone = words.origin(listings, self._wearer if self.uses_profile else "")
        self._origin.setText(origin)
        set_tone(self._origin, tone)
        reason = self._why_not()
        self.note.setText(reason or self._target_note())
        set_tone(self.note, "warning" if reason else "")
        set_why_not(self.write, reason)
        set_why_not(self.browse, "" if listings else reason)

    def _why_not(self) -> str:
        listings = self.listings
        if not listings:
            return "Tick at least one recording."
        if excluded := [each.path.name for each in listings if each.excluded]:
            return f"{excluded[0]} is excluded. Untick it, or include it again in the list."
        if self.kind == BIDS and any(is_running(each, self._running) for each in listings):
            return "A data set takes only finished recordings. Stop the recording first."
        if not self.target.text().strip():
            return "Give a name to save to."
        try:
            return why_not_there(self.kind, listings, self.path)
        except (OSError, ValueError, RuntimeError):
            return "That name cannot be used. Pick another one."

    def _target_note(self) -> str:
        if self.kind == BIDS:
            if is_data_set(self.path):
                return "The recordings are added to this data set. What it holds is kept."
            return "A new data set is made. To add to one, browse to its folder."
        if not ending_of(self.kind, self.listings):
            return "Each recording gets a table of its own in this folder."
        if any(is_running(listing, self._running) for listing in self.listings):
            return "The recording goes on. This takes what has been recorded so far."
        return ""


def _item(offer: Offer, running: bool) -> QListWidgetItem:
    item = QListWidgetItem(words.in_two_lines(offer.listing, running))
    item.setToolTip(plain_tip("\n".join(map(str, offer.listing.files))))
    item.setCheckState(Qt.CheckState.Checked if offer.ticked else Qt.CheckState.Unchecked)
    return item
