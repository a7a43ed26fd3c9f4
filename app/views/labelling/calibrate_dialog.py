"""Calibrating from the open recording and others: the questions, the fit and its result."""

import logging
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from threading import Thread

from PyQt6.QtCore import QTimer, pyqtSignal
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QDialog, QStackedWidget

from ....models.errors import ModelError, TooLittleSignal
from ....models.profile import Profile
from ...errors import InputError
from ...offline.labelled_files import SHORTEST_BLOCK_S, WORDS, fit_files
from ...protocols import result_words
from ...storage import profiles
from ...storage.profiles import full_name
from ..context import Context
from ..dialogs.form import dialog_button
from ..feed import Review
from ..guide.result_page import ResultPage
from ..widgets import STRETCH, Card, column, confirm, plain_label, row, set_tone, set_why_not
from .files_page import FilesPage

_log = logging.getLogger(__name__)
_FOOTER = "Once the headset has been off, the profile counts as not checked until it is refreshed."


class CalibrateDialog(QDialog):
    profile_saved = pyqtSignal(str)  # type: ignore[call-arg]

    def __init__(self, context: Context, review: Review) -> None:
        super().__init__(context.window)
        self._context, self._review = context, review
        self.profile: Profile | None = None
        self._fitting: Future[Profile] | None = None
        self.files_page, self._result_page = FilesPage(review), ResultPage()
        self._pages = QStackedWidget()
        self._pages.addWidget(self.files_page)
        self._pages.addWidget(self._result_page)
        card, inside = Card("Calibration"), column(self._pages)
        inside.setContentsMargins(4, 4, 4, 4)
        card.setLayout(inside)
        self._fate = plain_label(wrap=True)
        leave = dialog_button("Cancel (Esc)", self.reject)
        self._back = dialog_button("&Back", self._show_files)
        # Save has a place of its own, so that a double click on Calibrate cannot press it.
        self.save_button = dialog_button("", self._save)
        self.fit_button = dialog_button("&Calibrate", self._fit)
        buttons = row(leave, STRETCH, self.save_button, self._back, self.fit_button)
        layout = column(card, self._fate, buttons, spacing=12)
        layout.setStretch(0, 1)
        layout.setContentsMargins(18, 16, 18, 16)
        self.setLayout(layout)
        self.setWindowTitle("Calibrate")
        self.resize(880, 620)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._take_result)
        self.files_page.changed.connect(self._show_buttons)
        self._show_files()

    def reject(self) -> None:
        question = "The new profile is not saved. Discard it? The labels are kept."
        if self.profile is None or confirm(self, question, "Discard", "Keep it"):
            super().reject()

    def done(self, result: int) -> None:
        self._timer.stop()
        super().done(result)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event is not None and not event.isAutoRepeat():  # a held Enter must not save unseen
            super().keyPressEvent(event)

    def _show_files(self) -> None:
        self._timer.stop()
        self.profile = self._fitting = None
        self._pages.setCurrentWidget(self.files_page)
        self.files_page.name.setFocus()
        self._show_buttons()

    def _show_buttons(self) -> None:
        asking, profile = self._pages.currentWidget() is self.files_page, self.profile
        self.fit_button.setVisible(asking)
        self.fit_button.setDefault(asking)
        set_why_not(self.fit_button, self.files_page.missing)
        self._back.setVisible(not asking)
        set_why_not(self._back, "" if profile else "The gauge is being tested. Esc cancels.")
        self._fate.setVisible(profile is not None)
        self.save_button.setVisible(profile is not None)
        if profile is not None:
            worse = _loses_to(profile, self.files_page.earlier)
            trusted = profile.verdict.beats_guessing
            text = "Sa&ve and use" if trusted else "Sa&ve anyway"
            self.save_button.setText("Re&place the saved profile…" if worse else text)
            self.save_button.setDefault(trusted and not worse)

    def _fit(self) -> None:
        page = self.files_page
        try:
            wearer, work = profiles.place_of(
                profiles.wearer_name(page.name.currentText()), page.work
            )
        except InputError as error:
            page.refuse(str(error))
            page.name.setFocus()
            return
        fit = partial(
            fit_files,
            list(page.files),
            wearer,
            work,
            options=page.options,
            earlier=page.earlier,
            afresh=page.starts_afresh,
        )
        self._fitting = _in_background(fit)
        self._result_page.show_waiting()
        self._pages.setCurrentWidget(self._result_page)
        self._result_page.setFocus()
        self._show_buttons()
        self._timer.start(50)

    def _take_result(self) -> None:
        if self._fitting is None or not self._fitting.done():
            return
        self._timer.stop()
        if error := self._fitting.exception():
            self._show_files()
            self.files_page.refuse(_explained(error))
            return
        profile = self.profile = self._fitting.result()
        cautions, earlier = result_words.cautions(profile, {}), self.files_page.earlier
        if earlier is not None and _loses_to(profile, earlier):
            cautions.append(f"The saved profile is better: {result_words.summary(earlier)}.")
        self._result_page.show_profile(profile, {}, cautions, _FOOTER)
        self._fate.setText(self._what_saving_does(profile))
        set_tone(self._fate, "")
        self._show_buttons()

    def _what_saving_does(self, profile: Profile) -> str:
        name = full_name(profile.wearer, profile.work)
        if self.files_page.saved_is_damaged:
            return f"Saving replaces the profile {name}, which cannot be read."
        if self.files_page.earlier is None:
            return f"Saving makes the new profile {name}."
        does = "replaces" if profile.starts_afresh else "adds these stretches to"
        return f"Saving {does} the profile {name}. Its history can take that back."

    def _save(self) -> None:
        profile, earlier = self.profile, self.files_page.earlier
        assert profile is not None
        if earlier is not None and _loses_to(profile, earlier):
            question = f"The saved profile is better: {result_words.summary(earlier)}."
            if not confirm(self, question, "Replace it", "Keep the saved one"):
                return
        name = full_name(profile.wearer, profile.work)
        try:
            profiles.update_profile(earlier, profile, name)
        except profiles.ProfileChangedError as error:
            self.files_page.look_up()
            self._show_files()
            self.files_page.refuse(str(error))
            return
        except (InputError, OSError) as error:
            self._fate.setText(f"The profile was not saved. {error}")
            set_tone(self._fate, "danger")
            return
        self._review.read_again = True
        self.profile_saved.emit(name)
        self._context.told.emit(f"Saved {name}. The recording is now read with it.")
        self.accept()


def _loses_to(profile: Profile, earlier: Profile | None) -> bool:
    """Whether the saved profile is better.

    The verdict decides. So does the accuracy, if the new profile would replace one of its verdict.
    """
    if earlier and profile.starts_afresh and profile.verdict == earlier.verdict:
        is_less_accurate = (profile.held_out_accuracy or 0) < (earlier.held_out_accuracy or 0)
        return is_less_accurate or result_words.is_worse(profile, earlier)
    return result_words.is_worse(profile, earlier)


def _explained(error: BaseException) -> str:
    if isinstance(error, TooLittleSignal):
        return (
            f"No {WORDS.get(error.level, error.level)} stretch has {SHORTEST_BLOCK_S:g} s of "
            "usable signal. The gauge is withheld where the timeline is hatched: pause there to "
            "see why, and label stretches elsewhere."
        )
    if not isinstance(error, InputError | ModelError | OSError):
        _log.error("The calibration failed", exc_info=error)
    return f"There is no result. {error}"


def _in_background(fit: Callable[[], Profile]) -> Future[Profile]:
    """On a daemon thread, so that quitting does not wait for a result that nobody wants."""
    future: Future[Profile] = Future()

    def run() -> None:
        try:
            future.set_result(fit())
        except Exception as error:
            future.set_exception(error)

    Thread(target=run, name="mindgauge-calibration", daemon=True).start()
    return future
