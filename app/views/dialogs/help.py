"""The list of keys, and the About box."""

from PyQt6.QtWidgets import QGridLayout, QWidget

from ...log import log_path
from ..command_ids import (
    FILE_MENU,
    HELP_MENU,
    MARKERS_MENU,
    PLAYBACK_MENU,
    RECORD_MENU,
    SIMULATOR_MENU,
    VIEW_MENU,
    WEARER_MENU,
    Id,
    ids_in,
)
from ..commands import key_text
from ..context import Context
from ..widgets import STRETCH, column, plain_label, row
from .form import Dialog

_COLUMNS = (
    (FILE_MENU, RECORD_MENU, HELP_MENU),
    (WEARER_MENU, MARKERS_MENU),
    (PLAYBACK_MENU, VIEW_MENU, SIMULATOR_MENU),
)


class KeysDialog(Dialog):
    def __init__(self, context: Context) -> None:
        super().__init__(context.window, "Keys")
        columns = [column(_key_table(context, titles), STRETCH) for titles in _COLUMNS]
        self.fill(row(*columns, spacing=36), plain_label("The menus have the rest.", "small"))


def _key_table(context: Context, titles: tuple[str, ...]) -> QGridLayout:
    grid = QGridLayout()
    grid.setVerticalSpacing(3)
    grid.setHorizontalSpacing(14)
    for title in titles:
        heading = plain_label(title.replace("&", "").upper(), "heading")
        heading.setContentsMargins(0, 8, 0, 2)
        grid.addWidget(heading, grid.rowCount(), 0, 1, 2)
        for id in ids_in(title):
            key, text = key_text(context.actions[id]), id.value.text.rstrip("…")
            if id is Id.MARK_1:
                key, text = "1 to 9", "Your own markers"
            elif key.isdigit() or not key:
                continue
            line = grid.rowCount()
            grid.addWidget(plain_label(key, "key"), line, 0)
            grid.addWidget(plain_label(text), line, 1)
    return grid


class AboutDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        from ...version import VERSION

        super().__init__(parent, "About Mindgauge")
        words = (
            "A live mental-workload monitor and EDF recorder for the Emotiv EPOC.\n"
            "It is not a medical device. It is free software under the GPL, version 3."
        )
        title = plain_label(f"Mindgauge {VERSION}", "title")
        self.fill(title, plain_label(words), plain_label(f"The log is {log_path()}", "small"))
