import subprocess
import sys

import pytest

from mindgauge.app import no_console
from mindgauge.app.log import log_path


@pytest.fixture
def dialogs(monkeypatch):
    shown = []
    monkeypatch.setattr(no_console, "show_error", shown.append)
    return shown


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [(["open", "gone.edf"], 1, "gone.edf"), (["open", "--sped", "2"], 2, "--sped")],
)
def test_an_error_gets_a_dialog_and_a_line_in_the_log(dialogs, words, status, cause):
    assert no_console.main(words) == status
    [message] = dialogs
    assert cause in message
    assert f"ERROR mindgauge.app.no_console: {message}" in log_path().read_text("utf-8")


def test_so_does_an_import_that_fails_before_the_command_begins(dialogs, monkeypatch):
    monkeypatch.setitem(sys.modules, "mindgauge.app.cli.main", None)
    assert no_console.main([]) == 1
    [message] = dialogs
    assert "mindgauge.app.cli.main" in message and "Traceback" not in message
    assert "Traceback" in log_path().read_text("utf-8")


def test_the_dialog_shows_even_if_the_log_is_what_cannot_be_imported(dialogs, monkeypatch):
    for module in ("cli.main", "log"):
        monkeypatch.setitem(sys.modules, f"mindgauge.app.{module}", None)
    assert no_console.main([]) == 1
    assert len(dialogs) == 1


def test_python_without_streams_runs_a_command_and_logs_its_remarks(tmp_path):
    as_pythonw = (
        "import runpy, sys; sys.stdout = sys.stderr = None; "
        "runpy.run_module('mindgauge.app', run_name='__main__')"
    )
    words = ["monitor", "simulator", "--seconds", "1", "--speed", "max", "--record", "a.edf"]
    subprocess.run([sys.executable, "-c", as_pythonw, *words], cwd=tmp_path, check=True, timeout=60)
    log = log_path().read_text("utf-8")
    assert "a.edf" in log and "ERROR" not in log
