"""The field in which to type a new wearer's name, or pick a saved one."""

from PyQt6.QtWidgets import QComboBox

from ...storage.profiles import LONGEST_NAME, list_wearers


def name_box() -> QComboBox:
    box = QComboBox()
    box.setEditable(True)
    box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    box.setCompleter(None)  # it would turn a new "Ann" into the saved "Anna"
    box.addItems(list_wearers())
    if field := box.lineEdit():
        field.setPlaceholderText("A name or a code")
        field.setMaxLength(LONGEST_NAME)
    return box
