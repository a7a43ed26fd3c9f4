"""One chip for how far to trust the reading, and the detail behind it."""

from collections.abc import Callable, Sequence

from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QAbstractButton, QSizePolicy, QWidget

from .. import theme
from ..dialogs.form import Dialog, dialog_button
from ..drawing import LEFT, RIGHT
from ..feed import Finding
from ..widgets import STRETCH, Item, column, plain_label, plain_tip, row, set_tone

_SIGNS = {"good": "✓", "warning": "!", "danger": "✕", "": "…"}


class TrustChip(QAbstractButton):
    """It shows the first finding, and counts the other doubts. Its height never changes."""

    def __init__(self, text_px: int) -> None:
        super().__init__()
        self.findings: Sequence[Finding] = ()
        self._text_px = text_px
        self.setAccessibleName("How far to trust the reading")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(round(3.4 * text_px))

    def show_findings(self, findings: Sequence[Finding]) -> None:
        if findings != self.findings:
            self.findings = findings
            words = "\n".join(f"{each.title}: {each.reason}" for each in findings)
            self.setAccessibleDescription(words)
            self.setToolTip(plain_tip(f"{words}\nClick for more."))
            self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        if not self.findings:
            return
        (first, *others), text_px = self.findings, self._text_px
        tint, box = first.tone or "muted", QRectF(self.rect()).adjusted(1, 1, -1, -1)
        inner = box.adjusted(0.8 * text_px, 0.25 * text_px, -0.8 * text_px, -0.25 * text_px)
        n_doubts = sum(each.tone in ("warning", "danger") for each in others)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(
                QPen(theme.colour("text") if self.hasFocus() else theme.colour(tint, 0.6))
            )
            painter.setBrush(theme.colour(tint, 0.08))
            painter.drawRoundedRect(box, 8, 8)
            upper = inner.adjusted(0, 0, 0, -inner.height() / 2)
            painter.setFont(theme.font(text_px, bold=True))
            painter.setPen(theme.colour(tint))
            more = f"+{n_doubts}  ▸" if n_doubts else "▸"
            painter.drawText(upper, RIGHT, more)
            upper.setRight(upper.right() - painter.fontMetrics().horizontalAdvance(more) - 4)
            _write(painter, upper, f"{_SIGNS[first.tone]}  {first.title}")
            painter.setFont(theme.font(0.9 * text_px))
            painter.setPen(theme.colour("text"))
            _write(painter, inner.adjusted(0, inner.height() / 2, 0, 0), first.reason.rstrip("."))


class TrustDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        findings: Sequence[Finding],
        about: Sequence[str],
        offer: str,
        take_offer: Callable[[], object],
    ) -> None:
        super().__init__(parent, "How far to trust the reading")
        items: list[Item] = []
        for finding in findings:
            title = plain_label(f"{_SIGNS[finding.tone]}  {finding.title}", "strong")
            set_tone(title, finding.tone)
            text = " ".join(f"{s.rstrip('.')}." for s in (finding.reason, finding.detail) if s)
            items.append(column(title, plain_label(text, wrap=True), spacing=2))
        if paragraphs := "\n\n".join(filter(None, about)):
            items.append(plain_label(paragraphs, "muted", wrap=True))
        if offer:
            self.accepted.connect(take_offer)
            self.offer = dialog_button(offer, self.accept)
            self.offer.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # or a stray space would press it
            items.append(row(self.offer, STRETCH))
        self.fill(*items)
        self.resize(520, self.heightForWidth(520))


def _write(painter: QPainter, box: QRectF, text: str) -> None:
    line = text[:200].replace("\n", " ")
    elided = painter.fontMetrics().elidedText(line, Qt.TextElideMode.ElideRight, int(box.width()))
    painter.drawText(box, LEFT, elided)
