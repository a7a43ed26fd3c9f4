"""Several profiles for one wearer, and their history, in the terminal and the window."""

import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from unittest.mock import MagicMock

import pytest
from PyQt6.QtWidgets import QPushButton, QWidget

from mindgauge.app.cli.main import main
from mindgauge.app.errors import InputError
from mindgauge.app.protocols.work import KINDS_OF_WORK
from mindgauge.app.storage.profiles import store
from mindgauge.app.storage.profiles.names import KINDS
from mindgauge.app.views.command_ids import Id
from mindgauge.app.views.controls.wearers import Wearers
from mindgauge.app.views.guide.wearer_page import WearerPage
from mindgauge.models.history import entries
from support.labelled import record

SAMPLE = Path(__file__).parents[1] / "samples" / "profile_v1.json"


@pytest.fixture
def ada():
    """A released profile, and a later one for multitasking."""
    old = replace(store.load_profile(SAMPLE), created=datetime(2020, 1, 1, tzinfo=UTC))
    store.save_profile(old, "Ada")
    new = replace(old, created=old.created + timedelta(1), work="multitasking", tasks=("panel",))
    store.save_profile(new, "ada")


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    return str(record(tmp_path_factory.mktemp("kinds") / "a.edf", "LH"))


def calibrated(recording, name, *flags):
    assert main(["calibrate", recording, "--profile", name, *flags]) == 0
    return [entry.starts_afresh for entry in entries(store.load_profile(name))]


def test_the_guide_offers_every_kind_that_can_be_saved():
    assert [kind.name for kind in KINDS_OF_WORK] == [*KINDS, ""]


def test_a_name_alone_means_the_latest_and_says_so(ada, home):
    assert (home / "profiles" / "Ada.json").is_file() and store.list_wearers() == ["Ada"]
    latest = store.load_profile("Ada")
    assert (latest.wearer, latest.work) == ("Ada", "multitasking")
    assert "Using Ada:multitasking" in store.choice_notice("Ada", latest)
    general = store.load_profile("ada:General")
    assert general.work == "" and not store.choice_notice("ada:General", general)
    store.save_profile(replace(general, created=latest.created + timedelta(1)), "Ada")
    assert store.load_profile("Ada").work == ""


def test_a_damaged_latest_profile_is_not_quietly_swapped_for_another_kind(ada):
    store.save_profile(store.load_profile("Ada"), "Ada").write_bytes(b"{")
    with pytest.raises(InputError, match="damaged"):
        store.load_profile("Ada")


def test_a_wrong_kind_is_explained_and_a_colon_can_still_be_in_a_name(ada):
    with pytest.raises(InputError, match="Did you mean Ada:multitasking"):
        store.profile_destination("Ada:multitask")
    with pytest.raises(InputError, match="or use Ada:general, Ada:multitasking"):
        store.load_profile("Ada:calculating")
    store.save_profile(store.load_profile(SAMPLE), "lab:07")
    assert store.load_profile("lab:07").wearer == "lab:07"


def test_kinds_are_listed_renamed_exported_deleted_and_imported(ada, tmp_path, capsys):
    both = [("Bo", ""), ("Bo", "multitasking")]
    assert main(["wearers", "rename", "Ada", "Bo"]) == main(["wearers", "--json"]) == 0
    listed = json.loads(capsys.readouterr().out)["wearers"]
    assert [(row["wearer"], row["work"]) for row in listed] == both
    assert main(["wearers", "export", "Bo", str(tmp_path)]) == 0
    assert "Using Bo:multitasking" in capsys.readouterr().err
    copy = str(tmp_path / "Bo-multitasking.json")
    assert main(["wearers", "import", copy]) != 0
    assert main(["wearers", "delete", "Bo:multitasking"]) == 0
    assert store.list_profiles() == both[:1]
    assert main(["wearers", "import", copy]) == 0 and store.list_profiles() == both
    assert main(["wearers", "delete", "Bo"]) == 0 and not store.list_profiles()


def test_a_rename_that_fails_half_way_is_undone(ada, home):
    (home / "profiles" / "multitasking" / "Bo.json").mkdir()
    with pytest.MonkeyPatch.context() as patch, pytest.raises(OSError, match="Bo"):
        patch.setattr(store, "files_of", lambda n, f=store.files_of: {} if n == "Bo" else f(n))
        store.rename_wearer("Ada", "Bo")
    assert store.load_profile("Ada:general").wearer == "Ada"


def test_a_name_grows_unless_afresh_and_an_entry_can_be_taken_back(recording, capsys):
    calibrated(recording, "Cy")
    assert main(["wearers", "take-back", "Cy"]) != 0
    assert calibrated(recording, "Cy") == [True, False]
    assert calibrated(recording, "Cy", "--afresh") == [True, False, True]
    assert main(["wearers", "take-back", "Cy", "0"]) != 0
    assert main(["wearers", "take-back", "Cy", "2"]) == 0
    capsys.readouterr()
    assert main(["wearers", "history", "Cy", "--json"]) == 0
    assert [row["number"] for row in json.loads(capsys.readouterr().out)["history"]] == [1, 2]
    assert all(entry.starts_afresh for entry in entries(store.load_profile("Cy")))


def test_a_path_is_replaced_unless_added_to(recording, tmp_path):
    path = str(tmp_path / "p.json")
    assert calibrated(recording, path, "--add") == calibrated(recording, path) == [True]
    assert calibrated(recording, path, "--add") == [True, False]


def test_a_damaged_profile_does_not_stop_a_calibration(recording, capsys):
    store.save_profile(store.load_profile(SAMPLE), "Cy").write_bytes(b"{")
    assert calibrated(recording, "Cy") == [True] and "starts without it" in capsys.readouterr().err


def test_blocks_of_another_task_never_overwrite_a_kind_that_was_not_named(ada, recording):
    before = store.profile_destination("Ada:multitasking").read_bytes()
    calibrated(recording, "Ada")
    assert store.load_profile("Ada").work == ""
    calibrated(recording, "Ada:remembering")
    assert calibrated(recording, "Ada") == [True, False]
    assert store.load_profile("Ada").work == "remembering"
    assert store.profile_destination("Ada:multitasking").read_bytes() == before


def test_the_gauge_follows_a_take_back_and_keeps_its_kind(ada, recording, qtbot, monkeypatch):
    calibrated(recording, "Ada:general")
    context = MagicMock(window=QWidget(), wearer="")
    context.actions[Id.WEARER].toolTip.return_value = ""
    qtbot.addWidget(context.window)
    wearers = Wearers(context, MagicMock())
    qtbot.addWidget(wearers.button)
    wearers.choose("Ada")
    assert "Using Ada:general" in context.told.emit.call_args.args[0]
    assert context.feed.set_profile.call_args.args[0].method == "default"

    monkeypatch.setattr("mindgauge.app.views.guide.history.confirm", lambda *_: True)
    wearers._manage()
    for words in ("&History…", "&Take back…"):
        next(b for b in context.window.findChildren(QPushButton) if b.text() == words).click()
    in_use = context.feed.set_profile.call_args.args[0]
    assert (in_use.method, in_use.work, wearers.name) == ("a", "", "Ada:general")


def test_a_profile_from_another_programs_task_is_refreshed_on_the_wearers_own_work(qtbot):
    profile = replace(store.load_profile(SAMPLE), work="multitasking", tasks=("matb",))
    store.save_profile(profile, "Bo")
    page = WearerPage("Bo", profile.simulated, "")
    qtbot.addWidget(page)
    assert page.contrast.title == "My own task"
