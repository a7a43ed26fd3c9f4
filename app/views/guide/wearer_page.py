"""The guide's first page: who wears the headset, and which task they will do."""

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QButtonGroup, QComboBox, QGridLayout, QRadioButton, QWidget

from ....models.profile import Profile
from ...protocols.contrasts import CONTRASTS, Contrast, contrast_of
from ...protocols.guide import saved_profile
from ...protocols.verdict import summary
from ...storage.profiles import LONGEST_NAME, list_wearers
from ..widgets import STRETCH, column, plain_label, row, set_tone

_SIMULATED = "This is the simulator. Its wearer follows the blocks, whatever you press."


class WearerPage(QWidget):
    changed = pyqtSignal()  # type: ignore[call-arg]

    def __init__(self, wearer: str, simulated: bool, notice: str) -> None:
        super().__init__()
        self._simulated = simulated
        self._earlier: Profile | None = None
        self.name = QComboBox()
        self.name.setEditable(True)
        self.name.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.name.setCompleter(None)  # it would turn a new "Ann" into the saved "Anna"
        self.name.setFixedWidth(320)
        self.name.setAccessibleName("Wearer")
        self.name.addItems(list_wearers())
        if field := self.name.lineEdit():
            field.setPlaceholderText("A name or a code")
            field.setMaxLength(LONGEST_NAME)
        self._status = plain_label(role="muted", wrap=True)

        self._choices = QButtonGroup(self)
        grid = QGridLayout()
        grid.setHorizontalSpacing(24)
        grid.setVerticalSpacing(14)
        grid.setColumnStretch(1, 1)
        for index, contrast in enumerate(CONTRASTS):
            choice = QRadioButton(contrast.title)
            choice.setAccessibleDescription(contrast.description)
            choice.setChecked(index == 0)
            self._choices.addButton(choice, index)
            grid.addWidget(choice, index, 0)
            grid.addWidget(plain_label(contrast.description, "muted", wrap=True), index, 1)

        caution = plain_label(
            "\n".join(filter(None, (_SIMULATED if simulated else "", notice))), wrap=True
        )
        set_tone(caution, "warning")
        layout = column(
            column(
                plain_label("Who is wearing the headset?", "title"),
                plain_label(
                    "The wearer rests, then does easy and hard work by turns. "
                    "The gauge learns the difference and is tested.",
                    "muted",
                    wrap=True,
                ),
            ),
            column(row(self.name, STRETCH), self._status),
            column(plain_label("TASK", "heading"), grid, spacing=12),
            STRETCH,
            caution,
            spacing=24,
        )
        layout.setContentsMargins(32, 28, 32, 20)
        self.setLayout(layout)
        QWidget.setFocusProxy(self, self.name)
        self.name.setEditText(wearer)
        self.name.editTextChanged.connect(self._look_up)
        self.name.editTextChanged.connect(self.changed)
        self._choices.idClicked.connect(self.changed)
        self._look_up(wearer)

    @property
    def contrast(self) -> Contrast:
        return CONTRASTS[self._choices.checkedId()]

    @property
    def can_refresh(self) -> bool:
        """A refresh needs a usable profile from the same kind of source, and repeats its task."""
        earlier = self._earlier
        if earlier is None or earlier.verdict == "unusable" or earlier.simulated != self._simulated:
            return False
        return self.contrast is contrast_of(earlier.tasks)

    def refuse(self, why: str) -> None:
        self._status.setText(why)
        set_tone(self._status, "danger")

    def _look_up(self, name: str) -> None:
        self._earlier = earlier = saved_profile(name)
        set_tone(self._status, "")
        if earlier is None:
            self._status.setText("A new wearer. The name is written into their recordings.")
            return
        self._status.setText(f"Saved profile: {summary(earlier)}.")
        if choice := self._choices.button(CONTRASTS.index(contrast_of(earlier.tasks))):
            choice.setChecked(True)
