import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from mindgauge.app.cli.main import main

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))


def test_every_folder_of_source_is_listed_for_the_wheel():
    setuptools = PROJECT["tool"]["setuptools"]
    found = {
        ".".join(("mindgauge", *path.parent.relative_to(ROOT).parts))
        for folder in setuptools["package-dir"].values()
        for path in (ROOT / folder).rglob("*.*")
        if "__pycache__" not in path.parts
    }
    assert found == set(setuptools["packages"])


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"mindgauge {PROJECT['project']['version']}\n"


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("cli.mark", "numpy"),
        ("cli.monitor", "PyQt6 matplotlib pylsl scipy sklearn"),
        ("api", "PyQt6 matplotlib pylsl scipy sklearn"),
        (
            "views.application",
            "matplotlib pylsl scipy.signal sklearn importlib.metadata "
            "mindgauge.app.storage.formats.table",
        ),
    ],
)
def test_launching_imports_nothing_heavy(module, unwanted):
    script = f"import sys, mindgauge.app.cli.main, mindgauge.app.{module}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert set(loaded.decode().split()) & set(unwanted.split()) == set()


@pytest.mark.skipif(sys.platform != "linux", reason="desktop entries are for Linux")
def test_the_desktop_entry_starts_this_installation(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    assert main(["desktop"]) == 0
    entry = (tmp_path / "applications/mindgauge.desktop").read_text()
    assert f'Exec="{sys.executable}" -m mindgauge.app open' in entry
    assert len(list(tmp_path.rglob("mindgauge.*"))) == 2
    assert main(["desktop", "--remove"]) == 0
    assert list(tmp_path.rglob("mindgauge.*")) == []
