"""The menu bar, and the dialogs that need nothing but the context."""

from PyQt6.QtWidgets import QMainWindow, QMenu, QMenuBar

from ...storage.settings import MARKER_KEYS
from ..commands import MENUS
from ..context import Context
from ..controls.marking import key_label
from ..dialogs.help import AboutDialog, KeysDialog
from ..dialogs.settings import SettingsDialog
from ..widgets import menu_text


def add_menus(window: QMainWindow, context: Context) -> None:
    bar = QMenuBar()
    for title, commands in MENUS.items():
        menu = QMenu(title, bar)
        bar.addMenu(menu)
        for name, command in commands.items():
            if command.starts_group:
                menu.addSeparator()
            menu.addAction(context.actions[name])
    window.setMenuBar(bar)

    def show_labels() -> None:
        for key in range(1, MARKER_KEYS + 1):
            label = menu_text(key_label(context.settings, key))
            context.actions[f"mark-{key}"].setText(f"Mark “{label}”")

    show_labels()
    context.settings_changed.connect(show_labels)
    context.on("settings", lambda: SettingsDialog(context).open())
    context.on("keys", lambda: KeysDialog(context).open())
    context.on("about", lambda: AboutDialog(window).open())
