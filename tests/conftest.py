import os
import threading
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("WAKEPY_FAKE_SUCCESS", "1")  # ask nothing of the real desktop

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real captures and recordings."""
    folder = os.environ.get("MINDGAUGE_DATA")
    if not folder:
        pytest.skip(
            "They read real recordings, which belong to others and are not in the repository. "
            "Set MINDGAUGE_DATA to their folder to run them."
        )
    return Path(folder).resolve()


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Keep each test out of the user's own profiles, settings and recordings."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("MINDGAUGE_HOME", str(folder))
    return folder


@pytest.fixture(autouse=True)
def patient_window(monkeypatch):
    """However loaded the machine is, a stopped recording is saved before the next step."""
    monkeypatch.setattr("mindgauge.app.engine.recordings.PATIENCE_S", 30)


@pytest.fixture(autouse=True)
def no_leaked_threads():
    yield
    ours = [thread for thread in threading.enumerate() if thread.name.startswith("mindgauge")]
    for thread in ours:
        thread.join(2)
    assert not [thread.name for thread in ours if thread.is_alive()]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("MINDGAUGE_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"Skipped where every test must run: {call.excinfo.value}"
    return report


def pytest_terminal_summary(terminalreporter):
    """Give each reason for skipping once, where pytest would repeat it for every test."""
    skipped = terminalreporter.stats.get("skipped", [])
    reasons = Counter(report.longrepr[2].removeprefix("Skipped: ") for report in skipped)
    for reason, count in reasons.items():
        terminalreporter.write_line(f"{count} skipped: {reason}", yellow=True)


@pytest.fixture
def fed_engine():
    from support.fed import FedEngine

    with FedEngine() as engine:
        yield engine


@pytest.fixture
def air(tmp_path, monkeypatch):
    """What the Bluetooth pump finds around it. Without this, it finds no adapter."""
    from support.bluetooth import Air

    monkeypatch.setenv("STAND_IN_AIR", str(tmp_path / "air"))
    monkeypatch.setenv("STAND_IN_HURRY", "1")
    monkeypatch.setattr("mindgauge.device.bluetooth.source.ALONE_S", 0.3)
    return Air(tmp_path / "air")
