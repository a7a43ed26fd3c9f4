from dataclasses import replace

import numpy as np
import pytest
from PyQt6.QtWidgets import QToolButton

from mindgauge.app.storage.markers.marker import Marker
from mindgauge.app.views.command_ids import Id
from support.labelled import save, simulate
from support.window import words_in


@pytest.fixture
def misread(tmp_path):
    chunk, markers = simulate("LH")
    return save(tmp_path / "misread.edf", replace(chunk, contact=0 * chunk.contact), markers)


def test_the_banner_offers_the_signal_alone_and_the_way_back(open_window, misread):
    operator = open_window(file=misread)
    banner = operator.window.signal_alone
    operator.wait(5)
    assert not banner.isVisible()
    operator.wait(3)
    assert "looks like EEG" in words_in(banner) and operator.gauge.workload.value is None
    assert "Wet" not in words_in(banner)

    banner.findChild(QToolButton).click()
    operator.wait(9)
    assert "set aside" in words_in(banner) and operator.gauge.workload.value is not None
    assert not operator.window.alerts.isVisible()

    operator.press(Id.SIGNAL_ALONE)
    operator.wait(2)
    assert operator.gauge.workload.value is None


def test_the_flag_sets_the_readings_aside_from_the_start(open_window, misread):
    operator = open_window(file=misread, signal_alone=True)
    operator.wait(4.5)
    assert operator.gauge.workload.value is not None
    assert operator.window.context.actions[Id.SIGNAL_ALONE].isChecked()


def test_a_marker_that_sets_the_levels_aside_fills_the_timeline(open_window, misread):
    operator = open_window(file=misread)
    operator.sees(lambda: operator.feed.timeline().withheld[10:].sum() > 20)
    operator.window.marking.edits.make(None, Marker(0, "signal-alone/on"))
    operator.sees(lambda: np.isfinite(operator.feed.timeline().workload[10:]).sum() > 20)
