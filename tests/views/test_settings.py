import json
import shutil
import socket
import wave
from dataclasses import asdict
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PyQt6.QtGui import QKeySequence
from PyQt6.QtWidgets import QAbstractButton, QSplitter, QWidget

from mindgauge.app.storage.settings import Settings, SettingsFile
from mindgauge.app.views import sound
from mindgauge.app.views.command_ids import Id
from support.window import until, words_in

ROOT = Path(__file__).parents[2]
SAMPLE = ROOT / "tests" / "samples" / "settings-v1.json"


@pytest.fixture
def file():
    file = SettingsFile()
    file.path.parent.mkdir(parents=True)
    return file


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_first_version_opens_as_an_editor_may_have_saved_it(file, encoding):
    file.path.write_text(SAMPLE.read_text("utf-8"), encoding, newline="\r\n")
    settings, notice = file.load()
    assert (settings.theme, settings.marker_labels[0], settings.alert_high) == (
        "light",
        "Tür",
        None,
    )
    assert not notice


@pytest.mark.parametrize(
    "content", [b"", b"{", b"[]", b"\0" * 99, b'{"version": "x"}', b"[" * 9999]
)
def test_a_damaged_file_is_kept_aside(file, content):
    file.path.write_bytes(content)
    settings, notice = file.load()
    assert settings == Settings()
    assert "damaged" in notice
    assert file.path.with_name("settings.damaged.json").read_bytes() == content


def test_only_the_damaged_values_fall_back(file):
    stored = {"version": 1, "theme": "light", "span_s": 0, "alert_high": True, "wearer": None}
    file.path.write_text(json.dumps(stored), "utf-8")
    settings, notice = file.load()
    assert settings == Settings(theme="light")
    assert "wearer, span_s, alert_high" in notice


_SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3)


@given(st.dictionaries(st.sampled_from(list(asdict(Settings()))), _SCALARS | st.lists(_SCALARS)))
def test_whatever_loads_also_saves_and_loads_again_unchanged(stored):
    file = SettingsFile()
    file.save(Settings())
    file.path.write_text(json.dumps({"version": 1, **stored}), "utf-8")
    settings, _ = file.load()
    file.save(settings)
    assert file.load() == (settings, "")


def test_a_newer_file_is_refused_and_left_alone(file, open_window):
    file.path.write_text('{"version": 2, "theme": "sepia"}', "utf-8")
    operator = open_window()
    assert "newer Mindgauge" in operator.notice
    operator.press(Id.LIGHT)
    assert "sepia" in file.path.read_text("utf-8")


def test_a_garbled_layout_and_a_folder_that_takes_no_settings_do_no_harm(file, open_window):
    file.save(Settings(geometry="zz01", splitters=("00ff", "é"), tab="gone"))
    operator = open_window()
    assert operator.monitor.analysis.tab == "bands"
    shutil.rmtree(file.path.parent)
    file.path.parent.touch()
    operator.press("Ctrl++")
    assert operator.settings.scale_uv == 50
    assert "cannot be saved" in operator.window.status_bar.currentMessage()


def test_the_layout_is_remembered(open_window, operator):
    splitter = operator.monitor.findChild(QSplitter)
    splitter.setSizes([495, 145])
    operator.press(Id.SCALP_TAB)
    operator.window.close()
    later = open_window()
    assert later.monitor.findChild(QSplitter).sizes() == pytest.approx(splitter.sizes(), abs=25)
    assert later.monitor.analysis.tab == "scalp"


def test_the_dialog_is_filled_in_by_keyboard(operator):
    operator.press("Ctrl+,", "Tab", "Tab")
    operator.type("15")
    operator.press("Tab", "Space", "Return")
    assert "must be below" in words_in(operator.dialog)
    operator.press("Tab")
    operator.type("5")
    operator.press("Ctrl+Tab", "Tab")
    operator.type("door")
    operator.press("Return")
    assert operator.settings.marker_labels[:2].count("door") == 1
    assert (operator.settings.alert_high, operator.settings.alert_low) == (15, 5)
    assert SettingsFile().load()[0] == operator.settings


def test_udp_markers_arrive_once_switched_on_and_a_busy_port_is_said(operator):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", 0))
        port = other.getsockname()[1]
        operator.window.context.change(udp_port=port)
        assert str(port) in operator.notice
    operator.window.context.change(serial_baud=9600)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        sender.sendto(b"stimulus", ("127.0.0.1", port))
    assert until(operator.engine.markers)[0].text == "stimulus"


def test_every_key_has_one_command_and_is_listed_and_documented(operator):
    commands = [each.value for each in Id if each.value.keys]
    keys = [QKeySequence(key).toString() for c in commands for key in c.keys.split(" or ")]
    assert all(keys)
    assert len(set(keys)) == len(keys)
    operator.press("F1")
    listed, manual = words_in(operator.dialog), (ROOT / "docs" / "operating.md").read_text("utf-8")
    for command in commands:
        if not command.keys.isdigit():
            assert command.text.rstrip("…") in listed
            assert f"`{command.keys.split(' or ')[0]}`" in manual


def test_every_control_has_a_name_for_screen_readers(operator):
    for widget in operator.window.findChildren(QWidget):
        is_control = widget.focusPolicy().name in ("TabFocus", "StrongFocus", "WheelFocus")
        if is_control and widget.isVisible():
            text = widget.text() if isinstance(widget, QAbstractButton) else ""
            assert widget.accessibleName() or text, widget
    dial = operator.gauge.workload
    assert dial.accessibleDescription() == str(dial.value)
    dial.show_value(80, "high")
    assert dial.accessibleDescription() == "80, high"


def test_the_chime_is_a_playable_file(qapp, monkeypatch):
    played = []
    monkeypatch.setattr(sound, "_play", played.append)
    sound.chime()
    with wave.open(str(played[0])) as file:
        assert file.getnframes() / file.getframerate() == pytest.approx(0.6)
