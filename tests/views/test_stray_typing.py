"""People type notes into the wrong window, and that must cost nothing."""

import string

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QKeySequence

from mindgauge.app.storage.profiles import save_profile
from mindgauge.app.views.command_ids import MARK_KEYS, Id
from support.fed import FedSource
from support.window import settle, until

SENTENCES = ("feed flow", "Pumps W and X. Quick check, sir!", string.printable.strip())
MARKING = {Id.MARK, Id.MARK_TEXT, Id.ACKNOWLEDGE, *MARK_KEYS.values()}
PACING = {Id.PAUSE, Id.SLOWER, Id.FASTER}


def types(key):
    combination = QKeySequence(key)[0]
    has_ctrl = combination.keyboardModifiers() & Qt.KeyboardModifier.ControlModifier
    edits = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Backspace, Qt.Key.Key_Tab)
    return not has_ctrl and (combination.key() < Qt.Key.Key_Escape or combination.key() in edits)


def type_notes(operator):
    for sentence in SENTENCES:
        for letter in sentence:
            operator.type(letter)
        operator.press("Backspace", "Return", "Space", "Return")


def state_of(operator):
    engine = operator.engine
    return engine, engine.profile, engine.recordings.own, operator.settings, operator.dialog


def test_a_key_that_types_only_marks_or_paces_the_playback():
    typed = {id for id in Id if any(key and types(key) for key in id.value.keys.split(" or "))}
    assert typed == MARKING | PACING


@pytest.mark.parametrize("window", ["signal", "shift", "large", "small", "review"])
def test_sentences_change_nothing_while_recording(open_window, profile, short_file, window):
    save_profile(profile, "P07")
    operator = open_window(profile="P07")
    operator.wait(1)
    operator.press("Ctrl+R")
    operator.wait(1)
    typed_into = operator.window
    if window == "shift":
        operator.press(Id.SHIFT_LAYOUT)
    elif window == "review":
        operator.window.sources.open_file(short_file)
        [typed_into] = operator.window.reviews
        until(
            lambda: typed_into.isActiveWindow() and typed_into.context.actions[Id.MARK].isEnabled()
        )
    elif window != "signal":
        operator.press(Id[f"{window.upper()}_GAUGE"])
        until(getattr(operator.window.gauge_windows, window).isActiveWindow)
    before = state_of(operator)
    type_notes(operator)
    operator.wait(1)
    assert typed_into.context.feed.engine.markers()  # so the keys did arrive
    assert state_of(operator) == before and not operator.engine.snapshot().signal_alone


@pytest.mark.parametrize("is_review", [False, True])
def test_sentences_change_nothing_in_a_review_or_while_waiting(open_window, short_file, is_review):
    operator = open_window(file=short_file) if is_review else open_window(FedSource())
    before = state_of(operator)
    type_notes(operator)
    assert state_of(operator) == before


@pytest.mark.parametrize("command", [Id.SIMULATOR, Id.QUIT])
@pytest.mark.parametrize("last_key", ["Return", "Space"])
def test_typing_answers_no_to_a_question_that_would_end_a_recording(operator, command, last_key):
    operator.press("Ctrl+R")
    before = state_of(operator)
    operator.at_next_dialog(lambda _: operator.type("end-it,quit,yes") or operator.press(last_key))
    operator.press(command)
    settle()
    assert state_of(operator) == before and operator.window.isVisible()
