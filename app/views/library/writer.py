"""Runs reports and exports, each as a command of its own, so they cost the live path nothing."""

import json
import sys
from collections.abc import Sequence
from typing import Any

from PyQt6.QtCore import QProcess, QProcessEnvironment, QUrl
from PyQt6.QtGui import QDesktopServices
from PyQt6.QtWidgets import QProgressBar

from ...engine.snapshot import Life
from ...errors import REFUSE_IN_JSON
from ...storage.recordings import Doubt
from ..context import Context
from ..dialogs.read_options import as_refusal
from .jobs import BIDS, REPORT, Job

# -P keeps a folder named "mindgauge" in the working directory from hiding the program.
_PROGRAM = ("-P", "-m", "mindgauge.app")
_MOST_REMARKS = 4


class Writer:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._waiting: list[Job] = []
        """The first is running."""
        self._written: list[Job] = []
        self._remarks: list[str] = []
        self.progress = QProgressBar()
        self.progress.setAccessibleName("A report or an export is being written")
        self.progress.setRange(0, 0)
        self.progress.setFixedWidth(120)
        self.progress.hide()
        environment: QProcessEnvironment = QProcessEnvironment.systemEnvironment()
        environment.insert(REFUSE_IN_JSON, "1")
        self._process = QProcess(context)
        self._process.setProcessEnvironment(environment)
        self._process.setStandardErrorFile(QProcess.nullDevice())
        self._process.finished.connect(self._finish)
        self._process.errorOccurred.connect(self._note_error)

    def why_busy(self) -> str:
        return f"{self._waiting[0].output.name} is still being written." if self._waiting else ""

    def start(self, jobs: Sequence[Job]) -> None:
        self._waiting, self._written, self._remarks = list(jobs), [], []
        self._context.notices.clear("output")
        self._go_on()

    def wait(self) -> None:
        while self._process.state() is not QProcess.ProcessState.NotRunning:
            self._process.waitForFinished(-1)

    def _go_on(self) -> None:
        self.progress.setVisible(bool(self._waiting))
        self._context.commands.refresh()
        if self._waiting:
            self._context.told.emit(f"Writing {self._waiting[0].output}…")
            self._process.start(sys.executable, [*_PROGRAM, *self._waiting[0].arguments])
        else:
            self._tell_outcome()

    def _note_error(self, error: QProcess.ProcessError) -> None:
        if error is QProcess.ProcessError.FailedToStart:  # as when Windows finds the line too long
            name, cause = self._waiting[0].output.name, self._process.errorString()
            self._remarks.append(f"{name} was not written: {cause}. Try fewer recordings at once.")
            self._waiting.clear()
            self._go_on()

    def _finish(self, code: int, status: QProcess.ExitStatus) -> None:
        job = self._waiting.pop(0)
        outcome = _outcome(self._process.readAllStandardOutput().data())
        if code or status is QProcess.ExitStatus.CrashExit:
            cause = outcome.get("refusal", "The program that was writing it ended unexpectedly.")
            if options := outcome.get("options"):
                cause = Doubt(cause, tuple(options))
            self._remarks.append(f"{job.output.name} was not written. {as_refusal(cause)}")
        else:
            self._written.append(job)
            self._remarks += outcome.get("warnings", [])
            self._follow_up(job)
        self._go_on()

    def _follow_up(self, job: Job) -> None:
        if job.kind == BIDS:
            self._context.change(bids_folder=str(job.output))
        if job.kind == REPORT and not QDesktopServices.openUrl(QUrl.fromLocalFile(str(job.output))):
            self._remarks.append("No browser could be opened. Open that file yourself.")

    def _tell_outcome(self) -> None:
        self._context.told.emit("")
        sentences, remarks = [], self._remarks[:_MOST_REMARKS]
        if len(self._written) == 1:
            sentences.append(f"Wrote {self._written[0].output}")
        elif self._written:
            folder = self._written[0].output.parent
            sentences.append(f"Wrote {len(self._written)} tables in {folder}")
        if len(self._remarks) > _MOST_REMARKS:
            remarks.append(f"There are {len(self._remarks) - _MOST_REMARKS} more such remarks.")
        if remarks:
            text = "\n".join([*sentences, " ".join(remarks)])
            self._context.notices.warn("output", text, life=Life.MATTER)
        else:
            self._context.notices.good_news("output", sentences[0])


def _outcome(printed: bytes) -> Any:
    """The object that a command printed. Empty if it ended before it could."""
    try:
        return json.loads(printed)
    except ValueError:
        return {}
