from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractButton, QSlider, QToolTip

from mindgauge.app.views.command_ids import Id


def test_every_command_has_a_handler(operator):
    assert set(operator.window.context.commands.added) == set(Id)


def test_a_greyed_command_says_why_at_its_key_and_at_a_click(open_window, short_file):
    operator = open_window(file=short_file)
    operator.wait(1)
    window = operator.window
    operator.press("Shift+Up")
    assert window.status_bar.currentMessage() == "This works only with the simulator."
    button = window.protocols.button
    place = button.mapTo(window, button.rect().center())
    QTest.mouseClick(window.windowHandle(), Qt.MouseButton.LeftButton, pos=place)
    operator.sees(lambda: "This needs a headset" in QToolTip.text())
    QToolTip.hideText()
    operator.sees(lambda: not QToolTip.isVisible())


def test_every_greyed_control_gives_a_sentence(open_window, short_file, tmp_path):
    operator = open_window(file=short_file, record=tmp_path / "copy.edf")
    operator.wait(1)
    controls = operator.window.findChildren((QAbstractButton, QSlider))
    greyed = [each for each in controls if each.isVisible() and not each.isEnabled()]
    greyed += [each for each in operator.window.context.actions.values() if not each.isEnabled()]
    assert len(greyed) > 10
    assert [each for each in greyed if not each.toolTip().endswith(".</p>")] == []
