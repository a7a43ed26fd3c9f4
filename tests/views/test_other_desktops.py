"""Other keyboard layouts, OneDrive and macOS, against imitations of what they send and take."""

import sys
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest
from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QApplication, QWidget

from mindgauge.app.storage.recordings import Details
from mindgauge.app.views import keyboard, macos
from mindgauge.app.views.dialogs.details import DetailsDialog
from mindgauge.app.views.study.keys import key_name

PLAIN, CTRL = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ControlModifier


def key_event(letter, scan_code=0, virtual_key=0, modifiers=PLAIN, repeats=False):
    key, text = ord(letter.upper()), letter if modifiers == PLAIN else ""
    return QKeyEvent(QEvent.Type.KeyPress, key, modifiers, scan_code, virtual_key, 0, text, repeats)


@pytest.mark.parametrize(
    ("platform", "letter", "scan_code", "virtual_key", "name"),
    [
        ("linux", "\N{CYRILLIC SMALL LETTER ER}", 43, 0x6D2, "h"),
        ("linux", "η", 43, 0x7E7, "h"),
        ("win32", "φ", 33, 0x46, "f"),
        ("win32", "\N{THAI CHARACTER MAI THO}", 35, 0x48, "h"),
        ("darwin", "η", 0, 4, "h"),
        ("darwin", "ы", 0, 1, "s"),
        ("linux", "a", 24, 0x61, "a"),  # French has it where a US keyboard has Q
        ("linux", "ü", 34, 0xFC, "ü"),
    ],
)
def test_a_tasks_key_is_found_by_its_place_only_in_another_alphabet(
    qapp, monkeypatch, platform, letter, scan_code, virtual_key, name
):
    system = SimpleNamespace(platform=platform, maxunicode=sys.maxunicode)
    monkeypatch.setattr(keyboard, "sys", system)
    assert key_name(key_event(letter, scan_code, virtual_key)) == name


def test_the_windows_keys_work_in_russian_and_a_note_still_takes_its_letters(operator, monkeypatch):
    system = SimpleNamespace(platform="linux", maxunicode=sys.maxunicode)
    monkeypatch.setattr(keyboard, "sys", system)

    def press(*arguments, **options):
        QApplication.sendEvent(QApplication.focusWindow(), key_event(*arguments, **options))

    operator.wait(1)
    press("к", 27, modifiers=CTRL)
    assert operator.engine.recording is not None
    press("ь", 58)
    press("ь", 58, repeats=True)
    operator.wait(1)
    press("\N{CYRILLIC SMALL LETTER IE}", 28)
    press("ь", 58)
    operator.press("Return")
    operator.sees(lambda: [m.text for m in operator.engine.markers()] == ["marker", "ь"])


def test_choosing_a_folder_in_onedrive_brings_a_warning(operator, monkeypatch, tmp_path):
    monkeypatch.setenv("OneDriveCommercial", str(tmp_path / "University"))
    dialog = DetailsDialog(operator.window.context, Details(), bool)
    for folder, is_uploaded in [("University/EEG", True), ("EEG", False), ("OneDrive-Own", True)]:
        dialog.folder.setText(str(tmp_path / folder))
        assert dialog.uploads.isVisibleTo(dialog) is is_uploaded
    assert "uploads" in dialog.uploads.text()
    dialog.deleteLater()


@pytest.fixture
def objc(qapp, monkeypatch):
    objc = MagicMock()
    monkeypatch.setitem(sys.modules, "objc", objc)
    monkeypatch.setattr(macos, "_is_cocoa", lambda: True)
    return objc


def test_app_nap_is_off_while_the_window_runs(objc):
    process = objc.lookUpClass("NSProcessInfo").processInfo()
    with macos.without_app_nap():
        process.beginActivityWithOptions_reason_.assert_called_once()
        process.endActivity_.assert_not_called()
    process.endActivity_.assert_called_once_with(process.beginActivityWithOptions_reason_())


def test_the_small_gauge_is_a_panel_in_every_space(objc, open_window):
    open_window()
    objc.objc_object().window().setCollectionBehavior_.assert_called_once_with(0x101)


def test_a_refusal_by_macos_is_only_logged(objc, qtbot, caplog):
    objc.lookUpClass.side_effect = objc.objc_object.side_effect = ValueError("refused")
    qtbot.addWidget(window := QWidget())
    with macos.without_app_nap():
        macos.show_over_full_screen(window)
    assert [record.exc_info[0] for record in caplog.records] == [ValueError] * 2
