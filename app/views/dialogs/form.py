"""What the main window's dialogs have in common."""

from collections.abc import Callable
from threading import Event

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QPushButton, QWidget

from ..widgets import Item, column


class Dialog(QDialog):
    """Frees itself when it closes."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.finished.connect(self.deleteLater)

    def fill(self, *items: Item, accept: str = "") -> None:
        """With no word for accepting, it has only a Close button."""
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Cancel if accept else kinds.Close)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = column(*items, buttons, spacing=14)
        layout.setContentsMargins(20, 16, 20, 16)
        self.setLayout(layout)
        if accept:
            button = buttons.addButton(accept, QDialogButtonBox.ButtonRole.AcceptRole)
            assert button is not None
            button.setDefault(True)  # the dialog remembers this only once the button is in it

    def follow_search(self, refresh: Callable[[], None], stop: Event) -> None:
        """Show what a thread finds while the dialog is open, and then stop that thread."""
        self.finished.connect(stop.set)
        self.destroyed.connect(lambda: stop.set())
        timer = QTimer(self)
        timer.timeout.connect(refresh)
        self.finished.connect(timer.stop)
        timer.start(100)


def dialog_button(
    text: str, action: Callable[[], object], kind: type[QPushButton] = QPushButton
) -> QPushButton:
    """A button that does not become the dialog's default when it gets the focus."""
    button = kind(text)
    button.setAutoDefault(False)
    button.clicked.connect(lambda: action())
    return button


def form(*rows: tuple[str, QWidget]) -> QFormLayout:
    layout = QFormLayout()
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    layout.setLabelAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    layout.setHorizontalSpacing(16)
    layout.setVerticalSpacing(8)
    for label, field in rows:
        field.setAccessibleName(field.accessibleName() or label)
        layout.addRow(label, field)
    return layout
