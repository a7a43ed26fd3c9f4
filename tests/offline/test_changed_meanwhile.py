"""Two changes to one profile at once: neither is lost in silence."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Barrier

import pytest

from mindgauge.app import api
from mindgauge.app.cli.main import main
from mindgauge.app.offline import calibration, saved_calibration
from mindgauge.app.storage.profiles import store
from mindgauge.models.history import entries
from support.labelled import record


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    return str(record(tmp_path_factory.mktemp("meanwhile") / "a.edf", "LHHL", seconds=12))


@pytest.fixture(scope="module")
def first(day):
    return calibration.calibrate([day], "Ada")


def during(monkeypatch, module, step, change):
    """Make the change once, after the profile has been read and before the step works on it."""
    real = getattr(module, step)

    def interrupted(*arguments, **options):
        monkeypatch.setattr(module, step, real)
        change()
        return real(*arguments, **options)

    monkeypatch.setattr(module, step, interrupted)


@pytest.mark.parametrize("name", ["Ada", "Ada:multitasking", "ada.json"])
@pytest.mark.parametrize(("step", "flag"), [("refresh", "--refresh"), ("calibrate", "--add")])
def test_two_commands_both_count(day, first, name, step, flag, monkeypatch, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    if step == "refresh":
        store.save_profile(first, name)
    command = ["calibrate", day, "--profile", name, flag]
    during(monkeypatch, saved_calibration, step, lambda: main(command))
    assert main(command) == 0
    assert len(entries(store.load_profile(name))) == 2 + (step == "refresh")
    assert "changed meanwhile" in capsys.readouterr().err


def test_a_refresh_does_not_bring_back_a_renamed_wearer(day, first, monkeypatch):
    store.save_profile(first, "Ada")
    during(monkeypatch, saved_calibration, "refresh", lambda: store.rename_wearer("Ada", "Bo"))
    with pytest.warns(match="meanwhile"), pytest.raises(api.InputError, match="no wearer"):
        api.calibrate([day], "Ada", refresh=True)
    assert store.list_wearers() == ["Bo"]


def test_a_take_back_does_not_undo_a_refresh(day, first, monkeypatch, capsys):
    store.save_profile(calibration.refresh(first, [day]), "Ada")
    refresh = ["calibrate", day, "--profile", "Ada", "--refresh"]
    during(monkeypatch, calibration, "take_back", lambda: main(refresh))
    assert main(["wearers", "take-back", "Ada"]) != 0
    assert "nothing was saved" in capsys.readouterr().err
    assert len(entries(store.load_profile("Ada"))) == 3


def test_of_several_saves_at_one_instant_only_one_succeeds(first):
    store.save_profile(first, "Ada")
    earlier, start = store.load_profile("Ada"), Barrier(4)

    def save(note):
        start.wait()
        store.update_profile(earlier, replace(earlier, notes=(note,)), "Ada")
        return note

    with ThreadPoolExecutor(4) as pool:
        saves = [pool.submit(save, note) for note in "abcd"]
    winners = tuple(each.result() for each in saves if not each.exception())
    assert store.load_profile("Ada").notes == winners
