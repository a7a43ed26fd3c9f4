"""NASA-TLX for a finished recording. The answers go in its marker file."""

from pathlib import Path
from statistics import mean

from PyQt6.QtWidgets import QGridLayout, QWidget

from ...errors import InputError
from ...protocols.scales import TLX
from ...storage.markers import Marker, Rating
from ...storage.recordings import open_recording, save_edits
from ..choices import JumpSlider
from ..drawing import RIGHT
from ..widgets import STRETCH, column, plain_label, row, set_tone
from .form import Dialog


class TlxDialog(Dialog):
    def __init__(self, parent: QWidget, path: Path, whose: str) -> None:
        super().__init__(parent, "NASA-TLX")
        self._path = path
        self.answers: dict[str, int] = {}
        self.sliders: dict[str, JumpSlider] = {}
        grid = QGridLayout()
        grid.setHorizontalSpacing(20)
        grid.setVerticalSpacing(14)
        for name in TLX:
            self._add_scale(grid, name)
        self._status = plain_label("Click on each line to answer.", "muted", wrap=True)
        self.fill(plain_label(whose, "strong"), grid, self._status, accept="Save")

    @property
    def score(self) -> float:
        """The raw score, which weighs the six scales alike."""
        return round(mean(self.answers.values()), 2)

    def accept(self) -> None:
        try:
            self._save()
        except (InputError, OSError) as error:
            self._status.setText(f"Not saved. {error}")
            set_tone(self._status, "danger")
        else:
            super().accept()

    def _add_scale(self, grid: QGridLayout, name: str) -> None:
        """The slider starts with no handle, so that it suggests no answer."""
        scale, value = TLX[name], plain_label("–", "strong")
        slider = self.sliders[name] = JumpSlider(
            scale.title, scale.slider.highest // scale.slider.step
        )
        slider.setProperty("tone", "unset")
        slider.setMinimumWidth(340)

        def answer() -> None:
            self.answers[name] = slider.value() * scale.slider.step
            value.setText(str(self.answers[name]))
            set_tone(slider, "")

        slider.valueChanged.connect(answer)
        slider.sliderPressed.connect(answer)  # a click on 0 changes no value
        question = plain_label(scale.question, "small", wrap=True)
        question.setFixedWidth(300)
        low, high = (plain_label(words, "small") for _, words in scale.slider.anchors)
        value.setFixedWidth(36)
        value.setAlignment(RIGHT)
        line = grid.rowCount()
        grid.addLayout(column(plain_label(scale.title, "strong"), question, spacing=0), line, 0)
        grid.addLayout(
            column(STRETCH, slider, row(low, STRETCH, high), STRETCH, spacing=0), line, 1
        )
        grid.addWidget(value, line, 2)

    def _save(self) -> None:
        if missing := [scale.title for name, scale in TLX.items() if name not in self.answers]:
            raise InputError(f"These still need an answer: {', '.join(missing)}.")
        recording = open_recording(self._path)
        last_s = recording.duration_s - 1 / recording.info.rate_hz
        values: dict[str, float] = {**self.answers, "nasa-tlx": self.score}
        ratings = (Rating(last_s, name, value, is_overall=True) for name, value in values.items())
        save_edits(recording, [], [Marker(rating.t, rating.text) for rating in ratings])
