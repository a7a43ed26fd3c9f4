"""Small widgets that all views are built from. Whatever text they show stays plain text."""

import html
from collections.abc import Callable

from PyQt6 import sip
from PyQt6.QtCore import QEvent, QObject, QSize, Qt, QTimer
from PyQt6.QtGui import QAction, QCursor, QMouseEvent, QPainter, QPaintEvent
from PyQt6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMessageBox,
    QPushButton,
    QToolButton,
    QToolTip,
    QVBoxLayout,
    QWidget,
)

STRETCH = None
Item = QWidget | QLayout | None


def plain_label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """Roles are in the style sheet: title, strong, heading, muted, small and badge."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setText(text)
    label.setProperty("role", role)
    label.setWordWrap(wrap)
    return label


class ShortLabel(QLabel):
    """One line that ends in "…" rather than push the window wider."""

    def __init__(self, role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent | None) -> None:
        line = " ".join(self.text().splitlines())
        text = self.fontMetrics().elidedText(line, Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), text)


def plain_tip(text: str) -> str:
    """Qt has no plain tooltips: it guesses at HTML, so give it HTML that means just this text."""
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>" if text else ""


def menu_text(text: str, limit: int = 40) -> str:
    """Users' text for a menu or a button, where "&" would mark a key and a tab a shortcut."""
    line = " ".join(text.split())
    return (line if len(line) <= limit else line[: limit - 1] + "…").replace("&", "&&")


def set_tone(widget: QWidget, tone: str) -> None:
    """Colour a label, a banner or a button as good, warning or danger; "" is plain."""
    if (widget.property("tone") or "") == tone:
        return
    widget.setProperty("tone", tone)
    for each in (widget, *widget.findChildren(QLabel)):
        if style := each.style():
            style.unpolish(each)
            style.polish(each)


def row(*items: Item, spacing: int = 8) -> QBoxLayout:
    return _filled(QHBoxLayout(), items, spacing)


def column(*items: Item, spacing: int = 8) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, spacing)


def _filled(layout: QBoxLayout, items: tuple[Item, ...], spacing: int) -> QBoxLayout:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    for item in items:
        if item is STRETCH:
            layout.addStretch(1)
        elif isinstance(item, QWidget):
            layout.addWidget(item)
        elif item is not None:
            layout.addLayout(item)
    return layout


class Card(QFrame):
    """A framed panel."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.setAccessibleName(name)

    def fill(self, layout: QLayout) -> None:
        layout.setContentsMargins(12, 6, 12, 6)
        self.setLayout(layout)


def action_button(action: QAction, role: str = "") -> QToolButton:
    button = QToolButton()
    button.setProperty("role", role)
    button.setDefaultAction(action)
    explain_clicks(button)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return button


def text_button(text: str, run: Callable[[], object]) -> QToolButton:
    """For a banner. A click leaves the focus alone, so that no later key can press it."""
    button = QToolButton()
    button.setText(text)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.clicked.connect(lambda: run())
    return button


def ask(parent: QWidget, question: str, *answers: str) -> str | None:
    """The answer that the user picked, or None for Cancel. The first is the default."""
    box = _message_box(parent, question)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(buttons[0])
    box.exec()
    clicked = box.clickedButton()
    box.deleteLater()
    return next((a for a, b in zip(answers, buttons, strict=True) if b is clicked), None)


def confirm(parent: QWidget, question: str, go: str, stay: str) -> bool:
    """For a step that cannot be undone. Enter, Space and Escape all answer `stay`."""
    box = _message_box(parent, question)
    going = box.addButton(go, QMessageBox.ButtonRole.DestructiveRole)
    staying = box.addButton(stay, QMessageBox.ButtonRole.RejectRole)
    box.setDefaultButton(staying)
    box.setEscapeButton(staying)
    box.exec()
    if sip.isdeleted(box):  # its parent ended meanwhile
        return False
    box.deleteLater()
    return box.clickedButton() is going


def inform(parent: QWidget, text: str) -> None:
    box = _message_box(parent, text)
    box.exec()
    box.deleteLater()


def _message_box(parent: QWidget, text: str) -> QMessageBox:
    box = QMessageBox(QMessageBox.Icon.NoIcon, "Mindgauge", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


class OneClickButton(QPushButton):
    """For a button whose meaning changes with a click: a double click counts as one."""

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        pass


def set_why_not(widget: QWidget, reason: str, usual_tip: str = "") -> None:
    """Grey a control out and give the reason as its tooltip, or enable it if there is none."""
    widget.setEnabled(not reason)
    widget.setToolTip(plain_tip(reason) or usual_tip)
    explain_clicks(widget)


def explain_clicks(widget: QWidget) -> None:
    """While the widget is greyed out, a click on it shows its tooltip."""
    if widget.findChild(_ClickExplainer, options=Qt.FindChildOption.FindDirectChildrenOnly) is None:
        QObject.installEventFilter(widget, _ClickExplainer(widget))  # type: ignore[arg-type]


class _ClickExplainer(QObject):
    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        is_click = event is not None and event.type() is QEvent.Type.MouseButtonRelease
        if is_click and isinstance(watched, QWidget) and not watched.isEnabled():
            tip = watched.toolTip()
            # Later, because the click itself closes any tooltip.
            QTimer.singleShot(0, lambda: QToolTip.showText(QCursor.pos(), tip))
        return False
