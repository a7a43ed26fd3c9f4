"""The guide's first page: who wears the headset, what they will be doing, and the task."""

from contextlib import suppress

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QButtonGroup, QCheckBox, QComboBox, QGridLayout, QRadioButton, QWidget

from ....models.profile import Profile, Verdict
from ...errors import InputError
from ...protocols.contrasts import CONTRASTS, Contrast, contrast_of
from ...protocols.guide import saved_profile
from ...protocols.result_words import summary
from ...protocols.work import KINDS_OF_WORK
from ...storage.profiles import files_of, load_profile, split_name
from ..dialogs.form import form
from ..dialogs.scenario_box import ScenarioBox
from ..widgets import STRETCH, column, plain_label, row, set_tone
from .name_box import name_box

_SIMULATED = "This is the simulator. Its wearer follows the blocks, whatever you press."


class WearerPage(QWidget):
    changed = pyqtSignal()  # type: ignore[call-arg]

    def __init__(
        self, in_use: str, simulated: bool, notice: str, scenario: ScenarioBox | None = None
    ) -> None:
        """in_use names the profile or the wearer to start from, or is empty."""
        super().__init__()
        self._simulated = simulated
        self._earlier: Profile | None = None
        self._proposed: Contrast | None = None
        self.name = name_box()
        self.name.setFixedWidth(320)
        self.name.setAccessibleName("Wearer")
        self._status = plain_label(role="muted", wrap=True)

        self._kinds = QButtonGroup(self)
        self._rows: list[tuple[QRadioButton, QWidget]] = []
        grid = QGridLayout()
        grid.setHorizontalSpacing(24)
        grid.setVerticalSpacing(8)
        grid.setColumnStretch(1, 1)
        for index, kind in enumerate(KINDS_OF_WORK):
            choice, examples = QRadioButton(kind.answer), plain_label(kind.examples, "muted")
            choice.setAccessibleDescription(kind.examples)
            choice.setChecked(index == 0)
            self._kinds.addButton(choice, index)
            self._rows.append((choice, examples))
            grid.addWidget(choice, index, 0)
            grid.addWidget(examples, index, 1)
        self.task = QComboBox()
        self.task.setAccessibleName("Task")
        self.task.addItems(contrast.title for contrast in CONTRASTS)
        self._description = plain_label(role="muted", wrap=True)
        task = row(plain_label("Task", "strong"), self.task, self._description, spacing=14)
        task.setStretch(2, 1)
        self.afresh = QCheckBox("Start &afresh, without the saved profile's blocks")

        caution = plain_label(
            "\n".join(filter(None, (_SIMULATED if simulated else "", notice))), wrap=True
        )
        set_tone(caution, "warning")
        doing = (form(*scenario.rows), grid) if scenario else (grid,)
        layout = column(
            column(plain_label("Who is wearing the headset?", "title"), row(self.name, STRETCH)),
            column(plain_label("What will they be doing?", "title"), *doing, spacing=10),
            task,
            column(self._status, self.afresh),
            STRETCH,
            caution,
            spacing=16,
        )
        layout.setContentsMargins(32, 20, 32, 12)
        self.setLayout(layout)
        QWidget.setFocusProxy(self, self.name)
        self.name.setEditText(split_name(in_use)[0])
        self.name.editTextChanged.connect(self._follow_name)
        self._kinds.idClicked.connect(self._pick_kind)
        self.task.currentIndexChanged.connect(self._follow_task)
        self.afresh.toggled.connect(self.changed)
        self._kind_is_picked = False
        self._follow_name(in_use)

    @property
    def work(self) -> str:
        return KINDS_OF_WORK[self._kinds.checkedId()].name

    @property
    def contrast(self) -> Contrast:
        return CONTRASTS[self.task.currentIndex()]

    @property
    def can_refresh(self) -> bool:
        """A refresh needs a usable profile from the same kind of source, and repeats its task."""
        earlier = self._earlier
        if (
            earlier is None
            or earlier.verdict is Verdict.UNUSABLE
            or earlier.simulated != self._simulated
        ):
            return False
        return self.contrast is self._usual_contrast and not self.afresh.isChecked()

    def refuse(self, why: str) -> None:
        self._status.setText(why)
        set_tone(self._status, "danger")

    @property
    def _usual_contrast(self) -> Contrast:
        if self._earlier and self._earlier.tasks:
            return contrast_of(self._earlier.tasks)
        return KINDS_OF_WORK[self._kinds.checkedId()].contrast

    def _follow_name(self, name: str) -> None:
        """A saved wearer's latest work is proposed, unless the user has answered already."""
        saved = files_of(self.name.currentText())
        for widget in self._rows[-1]:
            widget.setVisible("" in saved)
        work = self.work
        if saved and not self._kind_is_picked:
            with suppress(InputError):
                work = load_profile(name).work
        names = [kind.name for kind in KINDS_OF_WORK]
        # The choice that names no kind of work shows only for a wearer with such a profile.
        is_offered = work != "" or "" in saved
        choice, _ = self._rows[names.index(work) if is_offered else 0]
        choice.setChecked(True)
        self._look_up()

    def _pick_kind(self) -> None:
        self._kind_is_picked = True
        self._look_up()

    def _look_up(self) -> None:
        self._earlier = saved_profile(self.name.currentText(), self.work)
        self.afresh.setChecked(False)
        self.afresh.setVisible(self._earlier is not None)
        # Typing a name must not undo the user's choice of task.
        if self._usual_contrast is not self._proposed:
            self._proposed = self._usual_contrast
            self.task.setCurrentIndex(CONTRASTS.index(self._proposed))
        self._follow_task()

    def _follow_task(self) -> None:
        self._description.setText(self.contrast.description)
        self._status.setText(self._outlook())
        set_tone(self._status, "")
        self.changed.emit()

    def _outlook(self) -> str:
        saved = files_of(self.name.currentText())
        if (earlier := self._earlier) is not None:
            same_task = self.contrast.task_names <= set(earlier.tasks)
            if same_task and earlier.simulated == self._simulated:
                return f"Saved profile: {summary(earlier)}. New blocks are added to it."
            return f"Saved profile: {summary(earlier)}. A calibration now takes its place."
        if not self.name.currentText().strip():
            return "Put the headset on them, and pick or type their name."
        if self.work in saved:
            return "The saved profile for this work cannot be read. Calibrating replaces it."
        if saved:
            return "They have no profile for this work yet. Their other profiles are kept."
        return "They have no profile yet. The name is written into their recordings."
