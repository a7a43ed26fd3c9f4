"""What a user is told when the set-up fails, or Qt cannot be loaded."""

import importlib
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from mindgauge.app import qt_libraries
from mindgauge.app.cli.main import main


@pytest.fixture
def environment(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(Path(__file__).parent.parent / "scripts")
    module = importlib.import_module("environment")
    (tmp_path / "pyproject.toml").touch()
    monkeypatch.setattr(module, "ROOT", tmp_path)
    monkeypatch.setattr(module, "VENV", tmp_path / ".venv")
    return module


@pytest.mark.parametrize(
    ("version", "free", "said"),
    [("3.12", 10**10, "above.$"), ("3.99", 10**10, "for Python 3.99"), ("3.12", 10**8, "100 MB")],
)
def test_a_failed_pip_is_blamed_only_on_what_is_wrong(
    environment, monkeypatch, version, free, said
):
    def run(command, **_):
        return subprocess.CompletedProcess(command, int("install" in command))

    monkeypatch.setattr(subprocess, "run", run)
    monkeypatch.setattr(environment, "_python_version", lambda: version)
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=free))
    with pytest.raises(SystemExit, match=said):
        environment.prepare()


def test_an_environment_that_cannot_be_made_gives_pythons_own_reason(environment):
    environment.VENV.touch()
    with pytest.raises(SystemExit, match=r"could not create .*\nError: "):
        environment.prepare()


def test_qt_without_its_libraries_gives_the_apt_line(environment, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "mindgauge.app.views.application", None)
    monkeypatch.setattr(qt_libraries, "sys", SimpleNamespace(platform="linux"))
    monkeypatch.setattr("shutil.which", lambda _: "apt-get")
    assert main(["open", "simulator"]) == 1
    assert f"sudo apt install {' '.join(environment.QT_PACKAGES)}\n" in capsys.readouterr().err
