"""Takes in a study's participant, who becomes the wearer."""

from dataclasses import replace
from pathlib import Path

from ...protocols.study import Study
from ...protocols.study_session import StudySession
from ...protocols.take import running_notice
from ..context import Context
from ..controls.recording import RecordingControl
from ..controls.wearers import Wearers
from .participant_dialog import ParticipantDialog, Situation


def take_in(
    study: Study, context: Context, wearers: Wearers, recording: RecordingControl
) -> StudySession | None:
    """Ask who takes part, and start their session. None if the user cancels."""
    dialog = ParticipantDialog(study, _situation(study, context), wearers.change_to, context.window)
    try:
        if not dialog.exec():
            return None
        number, folder = dialog.number.value(), dialog.folder
    finally:
        dialog.deleteLater()
    details = replace(recording.next_details, study=study.title)
    session = StudySession(context.feed.engine, study, folder, details, number)
    folders = context.settings.study_folders | {study.title: str(folder.absolute())}
    context.change(study_folders=folders)
    return session


def _situation(study: Study, context: Context) -> Situation:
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
        wearer=context.wearer,
        notice="\n".join(filter(None, notices)),
    )
