import pytest

from mindgauge.app.offline.labelled_files import why_untested
from mindgauge.app.storage.markers import Marker
from mindgauge.app.storage.recordings import open_recording
from support.recordings import counted_chunk, record


@pytest.mark.parametrize(
    ("order", "cause"), [("LHL", "fewer than two"), ("LLHH", "come first"), ("LHHL", None)]
)
def test_the_true_cause_is_given_for_stretches_that_cannot_be_tested(tmp_path, order, cause):
    levels = {"L": "low", "H": "high"}
    markers = [Marker(n, f"block/a/{levels[letter]}", 1) for n, letter in enumerate(order)]
    why = why_untested([open_recording(record(tmp_path / "a.edf", counted_chunk(0, 512), markers))])
    assert cause in why if cause else not why
