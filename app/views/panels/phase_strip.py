"""The phases side by side, each with its figures, and those that are still to come."""

from collections.abc import Sequence
from dataclasses import dataclass

from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QSizePolicy, QWidget

from ....models.figures import Figures
from .. import theme
from ..drawing import LEFT, RIGHT

_GAP_PX = 6
_NARROWEST, _WIDEST = 13, 22
"""A tile's width, in heights of its text."""
_SHARE_TO_COME = 0.7
_MUCH_WITHHELD = 0.25


@dataclass(frozen=True)
class PhaseTile:
    name: str
    figures: Figures | None = None
    """None until it has begun."""
    length_s: float = 0.0
    is_now: bool = False

    @property
    def mean(self) -> str:
        if self.figures is None:
            return ""
        return "–" if self.figures.mean is None else f"{self.figures.mean:.0f}"

    @property
    def facts(self) -> str:
        """The weightiest first, since a narrow tile cuts them short."""
        figures = self.figures
        if figures is None:
            return "to come"
        facts = [f"{self.length_s / 60:.0f} min" if self.length_s >= 60 else "<1 min"]
        if (figures.withheld_share or 0) >= _MUCH_WITHHELD:
            facts.append(f"{figures.withheld_share:.0%} unread")
        if figures.high_share is not None:
            facts.append(f"{figures.high_share:.0%} high")
        if figures.peak is not None:
            facts.append(f"peak {figures.peak:.0f}")
        return " · ".join(facts)

    @property
    def words(self) -> str:
        return ", ".join(filter(None, (self.name, self.mean and f"mean {self.mean}", self.facts)))


class PhaseStrip(QWidget):
    def __init__(self, text_px: int) -> None:
        super().__init__()
        self.tiles: Sequence[PhaseTile] = ()
        self._shown: object = None
        self._text_px, self._hint = text_px, ""
        self.setAccessibleName("Phases")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(round(4.3 * text_px))

    def show_tiles(self, tiles: Sequence[PhaseTile], hint: str) -> None:
        """The hint stands in for them if there are none."""
        self.tiles, self._hint = tiles, hint
        shown = ([(tile.words, tile.is_now) for tile in tiles], hint)
        if shown != self._shown:
            self._shown = shown
            self.setAccessibleDescription("\n".join(tile.words for tile in tiles))
            self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if not self.tiles:
                self._write(painter, QRectF(self.rect()), self._hint, 1, "muted")
                return
            tiles = self._those_that_fit()
            shares = [1 if tile.figures else _SHARE_TO_COME for tile in tiles]
            whole_px = min((self.width() + _GAP_PX) / sum(shares), _WIDEST * self._text_px)
            left = 0.0
            for tile, share in zip(tiles, shares, strict=True):
                box = QRectF(left, 0, share * whole_px - _GAP_PX, self.height())
                self._draw(painter, box.adjusted(1, 1, -1, -1), tile)
                left += share * whole_px

    def _those_that_fit(self) -> Sequence[PhaseTile]:
        """The present phase, the next one, and as many before them as there is room for."""
        tiles, room = self.tiles, max(1, self.width() // (_NARROWEST * self._text_px))
        n_begun = sum(tile.figures is not None for tile in tiles)
        now = next((n for n, tile in enumerate(tiles) if tile.is_now), n_begun - 1)
        first = max(0, min(now, now + 2 - room, len(tiles) - room))
        return tiles[first : first + room]

    def _draw(self, painter: QPainter, box: QRectF, tile: PhaseTile) -> None:
        has_begun, text_px = tile.figures is not None, self._text_px
        style = Qt.PenStyle.SolidLine if has_begun else Qt.PenStyle.DashLine
        edge = theme.colour("text" if tile.is_now else "line" if has_begun else "faint")
        painter.setPen(QPen(edge, 2 if tile.is_now else 1, style))
        painter.setBrush(theme.colour("raised" if has_begun else "panel"))
        painter.drawRoundedRect(box, 6, 6)
        inner = box.adjusted(0.8 * text_px, 0.3 * text_px, -0.8 * text_px, -0.3 * text_px)
        upper = inner.adjusted(0, 0, 0, -0.4 * inner.height())
        painter.setFont(theme.font(1.7 * text_px, bold=True))
        painter.setPen(theme.colour("text"))
        painter.drawText(upper, RIGHT, tile.mean)
        upper.setRight(upper.right() - painter.fontMetrics().horizontalAdvance(tile.mean) - 4)
        name = f"▶ {tile.name}" if tile.is_now else tile.name
        self._write(painter, upper, name, 1, "text" if has_begun else "muted", bold=has_begun)
        lower = inner.adjusted(0, 0.55 * inner.height(), 0, 0)
        painter.setFont(theme.font(0.88 * text_px))
        facts = tile.facts
        while " · " in facts and painter.fontMetrics().horizontalAdvance(facts) > lower.width():
            facts = facts.rpartition(" · ")[0]
        self._write(painter, lower, facts, 0.88, "muted")

    def _write(
        self, painter: QPainter, box: QRectF, text: str, size: float, tint: str, bold: bool = False
    ) -> None:
        painter.setFont(theme.font(size * self._text_px, bold=bold))
        painter.setPen(theme.colour(tint))
        line, elide = " ".join(text[:200].split()), Qt.TextElideMode.ElideRight
        painter.drawText(
            box, LEFT, painter.fontMetrics().elidedText(line, elide, int(box.width()) + 1)
        )
