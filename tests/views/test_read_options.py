"""The window asks for what a file leaves unsaid, and lets an assumption be corrected."""

import numpy as np
import pytest
from PyQt6.QtWidgets import QFileDialog, QPushButton, QTableWidget

from mindgauge.app.views.command_ids import Id
from mindgauge.app.views.library.jobs import Job
from mindgauge.montage import CHANNELS
from support.labelled import simulate
from support.window import until, words_in


@pytest.fixture(scope="module")
def samples_uv():
    return simulate("L", seconds=3)[0].samples_uv


@pytest.fixture
def pick(operator, monkeypatch, tmp_path):
    def pick(numbers, names=(), name="table.csv", delimiter=","):
        path = tmp_path / name
        np.savetxt(path, numbers, "%.8g", delimiter, header=",".join(names), comments="")
        monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
        operator.press("Ctrl+O")

    return pick


def first_row(operator):
    return operator.feed.file.read(0, 1).samples_uv[0]


def test_columns_are_named_above_the_first_rows(operator, pick, samples_uv):
    numbers = np.column_stack([np.arange(len(samples_uv)) + 9000, samples_uv])
    pick(numbers)
    dialog = operator.dialog
    assert dialog.findChild(QTableWidget).item(2, 0).text() == "9001"
    assert "--" not in words_in(dialog)
    [greyed] = [button for button in dialog.findChildren(QPushButton) if not button.isEnabled()]
    assert "Choose an order" in greyed.toolTip()
    assert "Choose an order" in dialog.columns.first.toolTip()
    operator.type("standard")
    assert [each.currentText() for each in dialog.columns.lists[1:]] == list(CHANNELS)

    dialog.columns.lists[1].setCurrentText("F7")
    assert "more than once: F7" in words_in(dialog)
    operator.press("Return")
    assert operator.feed.is_live
    dialog.columns.lists[2].setCurrentText("AF3")
    operator.press("Return")
    assert first_row(operator) == pytest.approx(samples_uv[0, [1, 0, *range(2, 14)]], abs=0.01)


def test_a_doubtful_unit_is_asked_for_and_reaches_an_export(operator, pick, samples_uv, tmp_path):
    numbers = ((samples_uv - samples_uv.mean(axis=0) + np.linspace(3900, 4600, 14)) * 7.8).round()
    pick(numbers - 32768, CHANNELS)
    assert operator.dialog.units.count() == 3
    assert "--" not in words_in(operator.dialog)
    operator.press("Down", "Down")
    operator.press("Return")
    assert first_row(operator) == pytest.approx(numbers[0] / 7.8)

    operator.press("Esc", "Ctrl+E", "Down", "Return")
    assert "Wrote" in until(lambda: operator.notice)
    assert f"{numbers[0, 0] / 7.8:.4f}"[:6] in (tmp_path / "table-samples.csv").read_text("utf-8")


def test_an_assumed_order_rate_and_unit_can_be_corrected(operator, pick, samples_uv):
    assert not operator.window.context.actions[Id.OPEN_AGAIN].isEnabled()
    pick(samples_uv / 1000, name="stew.txt", delimiter=" ")
    assert "Open again with" in operator.notice
    assert "--" not in operator.notice
    assert first_row(operator) == pytest.approx(samples_uv[0], abs=0.01)

    operator.press(Id.OPEN_AGAIN)
    dialog = operator.dialog
    dialog.units.setCurrentIndex(dialog.units.findData("uV"))
    dialog.rate.setCurrentText("256")
    dialog.columns.order.setCurrentIndex(1)
    operator.press("Return")
    assert operator.feed.file.info.rate_hz == 256
    assert first_row(operator)[0] == pytest.approx(samples_uv[0, 2] / 1000), "third on the wire"


def test_a_refused_export_is_worded_for_the_window(operator, samples_uv, tmp_path):
    np.savetxt(tmp_path / "bare.csv", samples_uv, delimiter=",")
    operator.window.outputs.writer.start(
        [Job("samples", (tmp_path / "bare.csv",), tmp_path / "out.csv")]
    )
    assert until(lambda: operator.notice).endswith(
        "out.csv was not written. bare.csv does not name its channels, so their order is in "
        "doubt. Open it, and you will be asked."
    )
