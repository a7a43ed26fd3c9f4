"""Opens the calibration guide and the study runner, which are imported only when asked for."""

from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QDialog, QWidget

from ...errors import InputError
from ..choices import Menu, MenuButton
from ..command_ids import Id
from ..context import Context
from ..dialogs.scenario_box import ScenarioBox
from ..feed import Review
from ..study.ended import EndedStrip
from ..widgets import column
from .recording import RecordingControl
from .wearers import Wearers

if TYPE_CHECKING:
    from ...protocols.guide import Guide
    from ..guide.dialog import CalibrationGuide
    from ..study.files import StudyFiles
    from ..study.runner import StudyRunner


class Protocols:
    def __init__(self, context: Context, wearers: Wearers, recording: RecordingControl) -> None:
        self._context, self._wearers = context, wearers
        self._recording = recording
        self._last_study: Path | None = None
        self.guide: CalibrationGuide | None = None
        self.runner: StudyRunner | None = None
        self.strip = QWidget()
        self._strip_layout = column()
        self.strip.setLayout(self._strip_layout)
        self.strip.hide()
        self.ended = EndedStrip(context.actions[Id.NEXT_PARTICIPANT])
        self.button = MenuButton("Study", context.actions[Id.STUDY].toolTip(), self._list_studies)
        self.button.follow(context.actions[Id.STUDY])
        context.commands.add(Id.CALIBRATE, self._calibrate, self._why_not_calibrate)
        context.commands.add(Id.NEXT_WEARER, self._next_wearer, self._why_not_live)
        context.commands.add(Id.STUDY, self.button.drop, self._why_not_live)
        context.commands.add(Id.NEXT_PARTICIPANT, self._next_participant, self._why_not_next)

    def _why_not_calibrate(self) -> str:
        return "" if self._context.review else self._why_not_live()

    def _calibrate_from_file(self, review: Review) -> None:
        from ..labelling.calibrate_dialog import CalibrateDialog

        self._context.ending.emit()
        dialog = CalibrateDialog(self._context, review)
        dialog.profile_saved.connect(self._wearers.choose)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    @cached_property
    def _files(self) -> "StudyFiles":
        from ..study.files import StudyFiles

        return StudyFiles(self._context, self.run_study)

    def _why_not_next(self) -> str:
        first = "" if self._last_study else "No study has run yet. Pick one under Study."
        return self._why_not_live() or first

    def _why_not_live(self) -> str:
        context = self._context
        if not context.feed.is_live:
            return "This needs a headset or the simulator, and a recording is open."
        return context.why_busy() or context.why_no_signal()

    def ask_to_end(self, ask: Callable[[], bool]) -> bool:
        """Pause the calibration or the study, and ask. A study stays paused until Resume."""
        if self.runner is not None:
            self.runner.hold()
        return ask() if self.guide is None else self.guide.ask_to_end(ask)

    def stop(self) -> None:
        if self.runner is not None:
            self.runner.stop()
        if self.guide is not None:
            self.guide.done(QDialog.DialogCode.Rejected)

    def _calibrate(self) -> None:
        if review := self._context.review:
            self._calibrate_from_file(review)
        else:
            self._open_guide(self._wearers.own_name)

    def _open_guide(self, wearer: str, scenario: ScenarioBox | None = None) -> "CalibrationGuide":
        from ..guide.dialog import CalibrationGuide

        context, wearers = self._context, self._wearers
        context.ending.emit()
        guide = CalibrationGuide(
            context.feed.engine, context.folder, wearer, context.window, wearers.change_to, scenario
        )
        guide.profile_saved.connect(wearers.choose)
        guide.addAction(context.actions[Id.QUIT])
        guide.finished.connect(self._end)
        self.guide, context.protocol_running = guide, True
        guide.open()
        return guide

    def _next_wearer(self) -> None:
        """The file ends first, because the headset is about to change heads."""
        self._recording.stop()
        self._context.notices.clear("handover")
        dialog = self._open_guide("", ScenarioBox(self._context))
        dialog.finished.connect(partial(self._finish_handover, dialog.guide))

    def _finish_handover(self, guide: "Guide", is_ready: int) -> None:
        context = self._context
        if is_ready:
            if guide.sensors_only and guide.earlier is not None:
                self._wearers.choose(guide.name)
            self._recording.start()
        else:
            wearer, engine = context.wearer, context.feed.engine
            who = f"{wearer} is the wearer" if wearer else "No wearer is named"
            context.notices.warn(
                "handover",
                f"Not recording. {who}. Press Record if that is right, or else Next wearer.",
                holds=lambda: engine.recording is None and context.wearer == wearer,
            )
        context.acted.emit()

    def _list_studies(self, menu: Menu) -> None:
        self._files.fill(menu)

    def _next_participant(self) -> None:
        if self._last_study is not None:
            self._files.open(self._last_study)

    def run_study(self, path: Path) -> None:
        from ...protocols.study_file import load_study
        from ..study.intake import take_in
        from ..study.runner import StudyRunner

        context = self._context
        context.ending.emit()
        try:
            study = load_study(path)
            context.notices.clear("study")
            context.protocol_running = True
            session = take_in(study, context, self._wearers, self._recording)
        except (InputError, OSError) as error:
            context.notices.warn("study", str(error))
            return
        finally:
            context.protocol_running = False
        if session is None:
            return
        self._last_study = path
        self._files.remember(path)
        self.runner = runner = StudyRunner(session, self.strip)
        context.protocol_running = True
        runner.finished.connect(self._end)
        self._strip_layout.addWidget(runner)
        self.ended.hide()
        self.strip.show()
        runner.begin()
        context.acted.emit()

    def _end(self) -> None:
        if self.runner is not None:
            self.ended.text.setText(self.runner.session.outcome)
            self.ended.show()
            # Otherwise a button gets the focus, and the participant's next Space presses it.
            if centre := self.strip.parentWidget():
                centre.setFocus()
        for widget in (self.guide, self.runner):
            if widget is not None:
                widget.deleteLater()
        self.guide = self.runner = None
        self.strip.hide()
        self._context.protocol_running = False
        self._context.acted.emit()
