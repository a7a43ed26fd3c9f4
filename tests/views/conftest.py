import gc
import logging

import pytest
from PyQt6 import sip
from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QApplication

from mindgauge.app.offline.calibration import calibrate
from support.labelled import record
from support.window import Operator, settle


@pytest.fixture
def open_window(qapp, caplog):
    """Opens main windows. Fails the test on a logged error, or a timer or widget left behind."""
    before = set(QApplication.allWidgets())
    windows = []

    def open_window(*arguments, **options):
        operator = Operator(*arguments, **options)
        windows.append(operator.window)
        operator.start()
        return operator

    yield open_window
    timers = []
    while windows:
        window = windows.pop()
        window.close()
        settle()
        timers += [timer.parent() for timer in window.findChildren(QTimer) if timer.isActive()]
        window.deleteLater()
    settle()
    gc.collect()
    left = [w for w in QApplication.topLevelWidgets() if w not in before and not sip.isdeleted(w)]
    assert not timers
    assert not left
    errors = [r for r in caplog.get_records("call") if r.levelno >= logging.ERROR]
    assert not errors, caplog.text


@pytest.fixture
def operator(open_window):
    """At the simulator, with its first reading on screen."""
    operator = open_window()
    operator.wait(5)
    return operator


@pytest.fixture
def short_file(tmp_path):
    """Forty seconds, with a block marker every ten."""
    return record(tmp_path / "short.edf", "LHLH", seconds=10)


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    """Of the simulated wearer, with a stress gauge."""
    path = tmp_path_factory.mktemp("calibration") / "blocks.edf"
    return calibrate([record(path, "rSsRSrRs", seconds=14)], "P07")
