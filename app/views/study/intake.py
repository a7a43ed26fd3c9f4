"""Takes in one participant after another, and lets nothing of the last one stick to the next."""

from pathlib import Path

from ...engine.recordings import with_wearer
from ...protocols.participants import Proposal, same_code
from ...protocols.study import Study
from ...protocols.study_session import StudySession
from ...protocols.take import running_notice
from ...storage.profiles import files_of
from ...storage.recordings import Details
from ..context import Context
from ..controls.recording import RecordingControl
from ..controls.wearers import Wearers
from .participant_dialog import ParticipantDialog, Situation


class Intake:
    def __init__(self, context: Context, wearers: Wearers, recording: RecordingControl) -> None:
        self._context, self._wearers, self._recording = context, wearers, recording
        self._previous = ""
        self._passed_over: dict[str, set[str]] = {}
        """By study, the names left in the window from its last run. They are not proposed again."""

    def begin(self, study: Study) -> StudySession | None:
        """Ask who takes part, and start their session. None if the user cancels."""
        context = self._context
        dialog = ParticipantDialog(study, self._situation(study), context.window)
        try:
            if not dialog.exec():
                return None
            code = dialog.participant
            if dialog.switches_profile:
                self._wearers.choose(code if files_of(code) else "")
            typed = self._recording.details
            if dialog.switches_details:
                self._recording.details = Details(code, typed.study)
            notes = typed.notes if same_code(typed.participant, code) else ""
            details = Details(code, study.title, notes)
            number, folder = dialog.number.value(), dialog.folder
        finally:
            dialog.deleteLater()
        session = StudySession(context.feed.engine, study, folder, details, number)
        self._previous = code
        self._passed_over[study.title] = {self._wearer, self._recording.details.participant}
        folders = context.settings.study_folders | {study.title: str(folder.absolute())}
        context.change(study_folders=folders)
        return session

    @property
    def _wearer(self) -> str:
        return with_wearer(Details(), self._context.feed.engine.profile).participant

    def _situation(self, study: Study) -> Situation:
        context, details, wearer = self._context, self._recording.details, self._wearer
        entered = (
            Proposal(details.participant, f"{details.participant} is in the recording details."),
            Proposal(wearer, f"{wearer} is the chosen wearer."),
        )
        passed_over = self._passed_over.get(study.title, set())
        notices = [running_notice(context.feed.engine)]
        folder = context.folder
        if remembered := context.settings.study_folders.get(study.title):
            if Path(remembered).is_dir():
                folder = Path(remembered)
            else:
                notices.append(
                    f"This study was recorded to {remembered}, which is not there now. "
                    "Choose its new place, or the codes that were used stay unknown."
                )
        info = context.feed.snapshot.info
        return Situation(
            folder=folder,
            simulated=info is not None and info.simulated,
            entered=[each for each in entered if each.code not in passed_over],
            wearer=wearer,
            details=details,
            previous=self._previous,
            notice="\n".join(filter(None, notices)),
        )
