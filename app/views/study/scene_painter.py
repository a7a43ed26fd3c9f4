"""Draws a scene."""

from dataclasses import dataclass

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from ...protocols.scene import Scene, Slider
from .. import theme

STIMULUS_PX = 67
"""50 points at 96 dots an inch."""
_CAPS = {"left": "←", "right": "→"}
_CENTRED = int(Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap)
_GAP = 22


@dataclass(frozen=True)
class Palette:
    ground: str
    text: str
    muted: str
    line: str
    accent: str


WHITE_ON_BLACK = Palette("#000000", "#ffffff", "#a8b0ba", "#4a5058", "#5ab4f0")


def theme_palette() -> Palette:
    colours = theme.colours()
    return Palette(colours.panel, colours.text, colours.muted, colours.line, colours.accent)


def load_stimulus_font() -> None:
    """Or the first stimulus would wait for the disk."""
    _advance("X", _stimulus_font())


def _stimulus_font() -> QFont:
    font = QFont("Arial")
    font.setPixelSize(STIMULUS_PX)
    return font


def countdown_track(area: QRectF, scene: Scene) -> QRectF:
    """Like the score, it stays close to a stimulus, so that the eyes need not move."""
    top = area.center().y() + 70 if scene.stimulus else area.bottom() - 26
    return QRectF(area.center().x() - 140, top, 280, 4)


class ScenePainter:
    def __init__(self, painter: QPainter, area: QRectF, palette: Palette) -> None:
        self.buttons: list[tuple[QRectF, str]] = []
        """Where a click stands for a key."""
        self._painter, self._area, self._palette = painter, area, palette
        self._width = min(area.width() - 64, 760)
        self._left = area.center().x() - self._width / 2

    def draw(self, scene: Scene, share_left: float) -> None:
        painter, area, palette = self._painter, self._area, self._palette
        painter.fillRect(area, QColor(palette.ground))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if scene.stimulus:
            self._write(area, scene.stimulus, _stimulus_font(), palette.text)
        self._write(self._band(area.top() + 24, 28), scene.heading, theme.font(16), palette.muted)
        score_band = self._band(area.center().y() - 100, 30)
        self._write(score_band, scene.score, theme.font(19), palette.muted)
        self._draw_body(scene)
        self._draw_keys(scene.keys, area.bottom() - 84)
        if scene.countdown:
            track = countdown_track(area, scene)
            self._box(track, fill=palette.line)
            track.setWidth(track.width() * share_left)
            self._box(track, fill=palette.accent)

    def _draw_body(self, scene: Scene) -> None:
        """The title, the text and any picture, as one column in the middle."""
        picture_px = 170 if scene.slider else 130 if scene.example else 0
        title_font = theme.font(32, bold=True)
        title_px = self._height(scene.title, title_font)
        for size_px in range(19, 9, -1):  # a researcher's long instructions must fit too
            text_font = theme.font(size_px)
            text_px = self._height(scene.text, text_font)
            if title_px + text_px + picture_px < self._area.height() - 190:
                break
        top = self._area.center().y() - (title_px + text_px + picture_px) / 2 - 10
        self._write(self._band(top, title_px), scene.title, title_font, self._palette.text)
        top += title_px
        self._write(self._band(top, text_px), scene.text, text_font, self._palette.text)
        top += text_px + _GAP
        if scene.slider:
            self._draw_slider(scene.slider, top)
        self._draw_example(scene.example, top)

    def _draw_example(self, example: tuple[tuple[str, str], ...], top: float) -> None:
        font, palette = theme.font(28), self._palette
        width = max((_advance(text, font) + 44 for text, _ in example), default=0)
        x = self._area.center().x() - (len(example) * (width + 14) - 14) / 2
        for text, key in example:
            card = QRectF(x, top, width, 62)
            tint = palette.accent if key in ("h", "right") else palette.muted
            self._box(card, edge=palette.accent if tint == palette.accent else palette.line)
            self._write(card, text, font, palette.text)
            caption = card.translated(0, 50).adjusted(-7, 0, 7, 0)
            self._write(caption, f"press {_cap(key)}", theme.font(14), tint)
            x += width + 14

    def _draw_slider(self, slider: Slider, top: float) -> None:
        palette = self._palette
        field = QRectF(self._area.center().x() - 60, top, 120, 54)
        if not slider.anchors:
            self._box(field, edge=palette.accent)
        if slider.value is not None:
            self._write(field, str(slider.value), theme.font(36, bold=True), palette.accent)
        if not slider.anchors:
            return
        y, left, width = top + 84, self._left + 50, self._width - 100
        values = range(slider.lowest, slider.highest + 1, slider.step)

        def x_of(value: int) -> float:
            return left + width * (value - slider.lowest) / (slider.highest - slider.lowest)

        self._box(QRectF(left, y - 1, width, 2), fill=palette.muted)
        reach = width / (len(values) - 1) / 2
        for value in values:
            self._box(QRectF(x_of(value) - 1, y - 7, 2, 14), fill=palette.muted)
            self.buttons.append((QRectF(x_of(value) - reach, y - 28, 2 * reach, 56), f"={value}"))
        for value, words in slider.anchors:
            label = QRectF(x_of(value) - 60, y + 16, 120, 44)
            self._write(label, f"{value}\n{words}", theme.font(15), palette.muted)
        if slider.value is not None:
            self._painter.setPen(Qt.PenStyle.NoPen)
            self._painter.setBrush(QColor(palette.accent))
            self._painter.drawEllipse(QPointF(x_of(slider.value), y), 11, 11)

    def _draw_keys(self, keys: tuple[tuple[str, str], ...], top: float) -> None:
        cap_font, font = theme.font(14, bold=True), theme.font(15)
        sizes = [
            (max(32, _advance(_cap(key), cap_font) + 20), _advance(words, font) + 20)
            for key, words in keys
        ]
        x = self._area.center().x() - (sum(map(sum, sizes)) + _GAP * (len(keys) - 1) - 10) / 2
        for (key, words), (cap_px, words_px) in zip(keys, sizes, strict=True):
            cap = QRectF(x, top, cap_px, 32)
            self._box(cap, edge=self._palette.muted)
            self._write(cap, _cap(key), cap_font, self._palette.text)
            self._write(QRectF(cap.right(), top, words_px, 32), words, font, self._palette.muted)
            self.buttons.append((cap.adjusted(-6, -10, words_px, 10), key))
            x += cap_px + words_px + _GAP

    def _band(self, top: float, height: float) -> QRectF:
        return QRectF(self._left, top, self._width, height)

    def _height(self, text: str, font: QFont) -> float:
        if not text:
            return 0
        return QFontMetricsF(font).boundingRect(self._band(0, 1e4), _CENTRED, text).height() + _GAP

    def _write(self, box: QRectF, text: str, font: QFont, colour: str) -> None:
        self._painter.setFont(font)
        self._painter.setPen(QColor(colour))
        self._painter.drawText(box, _CENTRED, text)

    def _box(self, box: QRectF, *, edge: str = "", fill: str = "") -> None:
        self._painter.setPen(QPen(QColor(edge), 1.5) if edge else QPen(Qt.PenStyle.NoPen))
        self._painter.setBrush(QColor(fill or self._palette.ground))
        radius = min(7, box.height() / 2, box.width() / 2)
        self._painter.drawRoundedRect(box, radius, radius)


def _cap(key: str) -> str:
    return _CAPS.get(key, key.title())


def _advance(text: str, font: QFont) -> float:
    return QFontMetricsF(font).horizontalAdvance(text)
