"""The calibration guide's window, which only shows what protocols.guide decides."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6 import sip
from PyQt6.QtCore import Qt, QTimer, pyqtSignal
from PyQt6.QtGui import QCloseEvent, QKeyEvent
from PyQt6.QtWidgets import QDialog, QProgressBar, QStackedWidget, QWidget

from ....models.profile import Verdict
from ...engine.engine import Engine
from ...errors import InputError
from ...protocols.guide import Guide, Stage
from ...protocols.placement import listed
from ...protocols.result_words import is_worse
from ...protocols.take import running_notice
from ...storage.profiles import wearer_name
from ..dialogs.form import dialog_button
from ..dialogs.scenario_box import ScenarioBox
from ..keyboard import latin_key
from ..study.screen import ParticipantScreen
from ..widgets import (
    STRETCH,
    Card,
    OneClickButton,
    column,
    confirm,
    plain_label,
    row,
    set_tone,
    set_why_not,
)
from .placement_page import PlacementPage
from .result_page import ResultPage
from .wearer_page import WearerPage

_STEPS = ("Wearer", "Sensors", "Rest", "Blocks", "Result")
_STEP_OF = {Stage.WEARER: 0, Stage.PLACEMENT: 1, Stage.BLOCKS: 3, Stage.TESTING: 4, Stage.RESULT: 4}

Offer = tuple[str, Callable[[], None]]


class CalibrationGuide(QDialog):
    profile_saved = pyqtSignal(str)  # type: ignore[call-arg]

    def __init__(
        self,
        engine: Engine,
        folder: Path,
        wearer: str | None,
        parent: QWidget | None = None,
        change_wearer: Callable[[str], bool] = lambda _: True,
        scenario: ScenarioBox | None = None,
    ) -> None:
        """With a `scenario` to ask for, it takes in the next wearer, and a recording follows."""
        super().__init__(parent)
        self._change_wearer, self._scenario = change_wearer, scenario
        self.guide = Guide(engine, folder)
        self.participant_screen = ParticipantScreen()
        info = engine.snapshot().info
        simulated = info is not None and info.simulated
        self._wearer_page = WearerPage(wearer or "", simulated, running_notice(engine), scenario)
        self._placement_page, self._result_page = PlacementPage(), ResultPage()
        self._stage: Stage | None = None
        self._offers: list[Offer] = []

        self._pages = QStackedWidget()
        for page in (
            self._wearer_page,
            self._placement_page,
            self.participant_screen,
            self._result_page,
        ):
            self._pages.addWidget(page)
        card, inside = Card("Calibration"), column(self._pages)
        inside.setContentsMargins(4, 4, 4, 4)
        card.setLayout(inside)
        self._steps = [plain_label(role="strong") for _ in _STEPS]
        self._progress = QProgressBar()
        self._progress.setFixedWidth(180)
        self._progress.setAccessibleName("Blocks done")
        self._leave = dialog_button("", self.reject, OneClickButton)
        self._buttons = [
            dialog_button("", partial(self._take_offer, index), OneClickButton)
            for index in range(3)
        ]
        top = row(*self._steps, STRETCH, self._progress, spacing=28)
        top.setContentsMargins(6, 0, 6, 0)
        layout = column(top, card, row(self._leave, STRETCH, *self._buttons[::-1]), spacing=14)
        layout.setStretch(1, 1)
        layout.setContentsMargins(18, 16, 18, 16)
        self.setLayout(layout)
        self.setWindowTitle("Next wearer" if scenario else "Calibrate")
        self.resize(880, 620)
        self.setMinimumSize(800, 560)

        self._curtain = QWidget(parent or self)
        self._curtain.setAutoFillBackground(True)
        self._curtain.hide()
        self.destroyed.connect(self._curtain.deleteLater)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.tick)
        self._timer.start(100)
        self._wearer_page.changed.connect(self.tick)
        self.tick()

    def tick(self) -> None:
        guide = self.guide
        guide.tick()
        if guide.stage is Stage.READY:
            self.accept()
            return
        if guide.stage is Stage.PLACEMENT:
            self._placement_page.show_advice(guide)
        self._show_offers()
        self._show_steps()
        self._draw_curtain()
        if guide.stage is not self._stage:
            self._stage = guide.stage
            self._turn_page()
        self.participant_screen.play(guide.player)

    def reject(self) -> None:
        if not self._may_stop():
            return
        if self.guide.escape():
            self.tick()
        else:
            super().reject()

    def done(self, result: int) -> None:
        self._timer.stop()
        self.participant_screen.play(None)
        self.guide.close()
        self._curtain.hide()
        super().done(result)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if event is not None and event.spontaneous() and not self._may_stop(closing=True):
            event.ignore()
        else:
            self.done(QDialog.DialogCode.Rejected)

    @property
    def has_unsaved_work(self) -> bool:
        """Whether closing would lose blocks, or the result that further blocks were to improve."""
        return self.guide.has_unsaved_blocks or self.guide.profile is not None

    def ask_to_end(self, ask: Callable[[], bool]) -> bool:
        """Pauses while the question has the keyboard. Only the wearer's own work goes on."""
        player = self.guide.player
        pauses = player is not None and not player.paused and not self.guide.script.in_own_task
        if pauses:
            self._toggle_pause()
        ends = ask()
        if pauses and not ends and not sip.isdeleted(self):
            self._toggle_pause()
        return ends

    def _may_stop(self, *, closing: bool = False) -> bool:
        would_lose_work = self.has_unsaved_work if closing else self.guide.has_unsaved_blocks
        if not would_lose_work:
            return True
        question = (
            "The finished blocks are not in a saved profile yet. Discard them? "
            "Their recording is kept."
        )
        return self.ask_to_end(partial(confirm, self, question, "Discard", "Keep them"))

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event is None or event.isAutoRepeat():  # a held Enter must not run through the pages
            return
        if latin_key(event) == Qt.Key.Key_P and self.guide.player is not None:
            self._toggle_pause()
        else:
            super().keyPressEvent(event)

    def _turn_page(self) -> None:
        pages: dict[Stage | None, QWidget] = {
            Stage.WEARER: self._wearer_page,
            Stage.PLACEMENT: self._placement_page,
            Stage.BLOCKS: self.participant_screen,
        }
        page = pages.get(self._stage, self._result_page)
        self._pages.setCurrentWidget(page)
        page.setFocus()
        if self._stage is Stage.TESTING:
            self._result_page.show_waiting()
        elif self._stage is Stage.RESULT:
            self._result_page.show_result(self.guide)

    def _draw_curtain(self) -> None:
        """Cover the traces, which would draw the wearer's eyes, unless a disk alarm must show."""
        if (monitor := self.parentWidget()) is not None:
            recording = self.guide.engine.recording
            alarm = recording is not None and bool(recording.failure)
            self._curtain.setGeometry(monitor.rect())
            self._curtain.setVisible(self.guide.stage is Stage.BLOCKS and not alarm)

    def _show_steps(self) -> None:
        guide = self.guide
        playing = guide.stage is Stage.BLOCKS
        rest = _STEPS.index("Rest")
        current = rest if playing and guide.script.resting else _STEP_OF[guide.stage]
        left_out = _STEPS[rest:] if guide.sensors_only else ("Rest",) if guide.refreshing else ()
        for index, (label, name) in enumerate(zip(self._steps, _STEPS, strict=True)):
            # A refresh has no rest, so the steps after it move up by one.
            number = index if guide.refreshing and index > rest else index + 1
            text = guide.wearer[:24] if name == "Wearer" and guide.wearer else name
            label.setText(f"{'✓' if index < current else number}  {text}")
            set_why_not(label, "This step comes later." if index > current else "")
            label.setVisible(name not in left_out)
            set_tone(label, "good" if index < current else "")
        self._progress.setVisible(playing and guide.script.progress is not None)
        self._progress.setValue(round(100 * (guide.script.progress or 0)))

    def _show_offers(self) -> None:
        """Enter takes the first offer, but never drops a sensor or pauses."""
        guide = self.guide
        self._offers = self._current_offers()
        for index, button in enumerate(self._buttons):
            button.setVisible(index < len(self._offers))
            if index < len(self._offers):
                button.setText(self._offers[index][0])
        self._buttons[0].setDefault(guide.stage in (Stage.WEARER, Stage.RESULT))
        leave = {Stage.WEARER: "Cancel", Stage.RESULT: "Close without saving"}
        self._leave.setText(f"{leave.get(guide.stage, 'Stop')} (Esc)")

    def _current_offers(self) -> list[Offer]:
        guide = self.guide
        if guide.stage is Stage.WEARER:
            offers: list[Offer] = [("&Calibrate, 4 minutes", partial(self._begin, False))]
            if self._wearer_page.can_refresh:
                offers.insert(0, ("&Refresh, 1 minute", partial(self._begin, True)))
            if self._scenario:
                offers.append(("Record &without calibrating", self._check_sensors))
            return offers
        if guide.stage is Stage.PLACEMENT and guide.advice.offers_signal_alone:
            return [("Go on by the &signal alone", partial(guide.engine.set_signal_alone, True))]
        if guide.stage is Stage.PLACEMENT and guide.advice.can_go_on:
            without = guide.advice.without
            return [
                (f"&Go on without {listed(without)}" if without else "&Go on as it is", guide.go_on)
            ]
        if guide.player is not None:
            return [("Resume (P)" if guide.player.paused else "Pause (P)", self._toggle_pause)]
        return self._result_offers() if guide.stage is Stage.RESULT else []

    def _result_offers(self) -> list[Offer]:
        guide, profile = self.guide, self.guide.profile
        if profile is None:
            return [("&Try again", guide.add_blocks)]
        more: Offer = ("&More blocks", guide.add_blocks)
        worse = is_worse(profile, guide.earlier)
        if worse or not profile.verdict.beats_guessing:
            return [more, ("&Replace the saved profile" if worse else "Sa&ve anyway", self._save)]
        offers: list[Offer] = [(f"Sa&ve and {'record' if self._scenario else 'use'}", self._save)]
        if profile.verdict is not Verdict.GOOD:
            offers.append(more)
        if not guide.refreshing and not profile.has_stress:
            offers.append(("Add &stress blocks, 3 minutes", guide.add_stress_blocks))
        return offers

    def _take_offer(self, index: int) -> None:
        _, action = self._offers[index]
        action()
        if self._timer.isActive():
            self.tick()

    def _begin(self, refresh: bool) -> None:
        page = self._wearer_page
        if wearer := self._take_in():
            afresh = page.afresh.isChecked()
            self.guide.begin(wearer, page.work, page.contrast, refresh=refresh, afresh=afresh)

    def _check_sensors(self) -> None:
        if wearer := self._take_in():
            self.guide.check_sensors(wearer, self._wearer_page.work)

    def _take_in(self) -> str:
        """Make the named person the wearer, before any of their signal is kept. "" if refused."""
        try:
            wearer = wearer_name(self._wearer_page.name.currentText())
        except InputError as error:
            self._wearer_page.refuse(str(error))
            return ""
        if not self._change_wearer(wearer):
            return ""
        if self._scenario:
            self._scenario.choose()
        return wearer

    def _toggle_pause(self) -> None:
        if (player := self.guide.player) is not None:
            if player.paused:
                player.resume()
            else:
                player.pause()
            self.participant_screen.setFocus()
            self.participant_screen.tick()

    def _save(self) -> None:
        if self.guide.save():
            self.profile_saved.emit(self.guide.name)
            self.accept()
        else:
            self._result_page.show_result(self.guide)
