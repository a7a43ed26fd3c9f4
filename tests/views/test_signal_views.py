from unittest.mock import ANY

import numpy as np
import pytest
from PyQt6.QtCore import QSize
from PyQt6.QtGui import QImage, QPainter
from scipy.signal import welch

from mindgauge.app.engine.snapshot import RecentSignal
from mindgauge.app.views import theme
from mindgauge.app.views.command_ids import TABS, Id
from mindgauge.app.views.panels.bands import BandsView
from mindgauge.app.views.panels.trace_strip import TraceStrip, TraceStyle
from mindgauge.montage import CHANNELS

SIZE = QSize(500, 216)


def reader(samples_uv, end, lost=()):
    def read(seconds):
        first = max(0, end - round(seconds * 128))
        part = samples_uv[first:end].astype(np.float32)
        return RecentSignal(128, first, part, part, np.isin(range(first, end), lost), None, None)

    return read


def pixels(strip, ratio):
    """(y, x) how far each pixel is from the background."""
    image = QImage(SIZE * ratio, QImage.Format.Format_RGBA8888)
    image.setDevicePixelRatio(ratio)
    with QPainter(image) as painter:
        strip.paint(painter)
    rgba = np.frombuffer(image.bits().asstring(image.sizeInBytes()), np.uint8)
    rgba = rgba.reshape(image.height(), image.width(), 4).astype(int)
    return abs(rgba - theme.colour("panel").getRgb()).max(axis=2)


@pytest.mark.parametrize("ratio", [1, 1.5, 2])
@pytest.mark.parametrize("ends", [range(4, 2001, 4), (300, 500, 1990, 2000), (2500, 2000)])
def test_traces_drawn_bit_by_bit_look_like_traces_drawn_at_once(qapp, ratio, ends):
    samples_uv = 40 * np.sin(np.arange(2500)[:, None] / np.arange(5, 19))
    style, lost = TraceStyle(CHANNELS, (), 100, 5, True), range(1700, 1760)
    scrolled, whole = TraceStrip(style, SIZE, ratio), TraceStrip(style, SIZE, ratio)
    for end in ends:
        assert scrolled.advance(reader(samples_uv, end, lost))
    assert not scrolled.advance(reader(samples_uv, 2000, lost))
    whole.advance(reader(samples_uv, 2000, lost))
    assert (pixels(whole, ratio) > 90).mean() > 0.03
    assert (abs(pixels(scrolled, ratio) - pixels(whole, ratio)) > 90).mean() < 0.002


def test_a_pulse_is_drawn_at_its_time_and_to_scale_and_lost_samples_are_shaded(qapp):
    samples_uv = np.zeros((1280, 14))
    samples_uv[896:960, CHANNELS.index("O1")] = 50
    style = TraceStyle(("O1",), (), 100, 5, True)
    strip = TraceStrip(style, SIZE, 1)
    strip.advance(reader(samples_uv, 1280, lost=range(1100, 1140)))
    picture = pixels(strip, 1)[:200]
    lane_px, centres = style.lanes(200)
    assert strip.x_of(7.25) == 225
    assert picture[:, 225].argmax() == pytest.approx(centres["O1"] - lane_px / 2, abs=1)
    assert picture[:, 325].argmax() == pytest.approx(centres["O1"], abs=1)
    assert picture[5, round(strip.x_of(1120 / 128))] > 20 > picture[5, 325]


def test_keys_set_the_traces_and_the_next_window_remembers(open_window, operator):
    operator.press("Ctrl++", "Ctrl+-", "Ctrl+-", Id.LONGER, Id.FILTERED, Id.CHANNELS)
    operator.pick("Occipital")
    operator.press(Id.CHANNELS)
    operator.pick("O1")
    operator.press(Id.CHANNELS)
    operator.pick("O2")  # the last channel stays
    wanted = TraceStyle(("O2",), (), 200, 20, False, ANY)
    assert operator.monitor.traces.view.names.trace_style == wanted
    operator.window.close()
    assert open_window().monitor.traces.view.names.trace_style == wanted


def test_pause_holds_the_traces_while_the_gauge_goes_on(operator):
    view = operator.monitor.traces.view
    operator.press("Space")
    operator.wait(7)
    operator.press("Ctrl++")
    assert view.strip.x_of(5) == pytest.approx(view.width(), abs=3)
    assert operator.gauge.workload.value == round(operator.engine.snapshot().estimate.workload)
    operator.press("Space")
    operator.look()
    assert view.strip.x_of(12) == pytest.approx(view.width(), abs=3)


def test_band_power_is_scipys_in_both_sets_of_bands(operator):
    freqs_hz, density = welch(
        operator.engine.recent(4).raw_uv.astype(float), 128, "hamming", 128, axis=0
    )
    view = operator.monitor.analysis.view
    assert view.names[1] == "8–12 Hz"
    np.testing.assert_allclose(view.power_uv2[1], density[8:12].sum(axis=0), rtol=1e-6)
    operator.press(Id.NARROW_BANDS)
    assert view.names[3] == "beta 12–25 Hz"
    beta = (freqs_hz >= 12) & (freqs_hz < 25)
    np.testing.assert_allclose(view.power_uv2[3], density[beta].sum(axis=0), rtol=1e-6)


def test_closed_eyes_show_as_occipital_alpha_in_every_view(operator):
    analysis = operator.monitor.analysis
    operator.press(Id.EYES_CLOSED)
    operator.wait(6)
    operator.press(Id.SPECTRUM_TAB)
    freqs_hz, level_db = analysis.view.curves[3].getData()
    assert freqs_hz[4:][level_db[4:].argmax()] == pytest.approx(10, abs=1)
    operator.press(Id.SPECTROGRAM_TAB)
    assert 5 + analysis.view.image.image[-6:, 5:].mean(axis=0).argmax() == pytest.approx(10, abs=1)
    operator.press(Id.SCALP_TAB)
    assert CHANNELS[analysis.view.maps[1].values.argmax()] in ("O1", "O2")


def test_head_motion_shows(operator):
    operator.press(Id.MOTION_TAB)
    curve = operator.monitor.analysis.view.curves[0]
    assert abs(curve.getData()[1]).max() < 50
    operator.engine.source.wearer.motion = 0.5
    operator.wait(3)
    assert abs(curve.getData()[1]).max() > 200


def test_hidden_views_do_no_work(operator, monkeypatch):
    monkeypatch.setattr(operator.window.gauge_windows.large.gauge, "refresh", pytest.fail)
    operator.press(Id.SCALP_TAB)
    monkeypatch.setattr(BandsView, "refresh", pytest.fail)
    operator.wait(1)
    before = operator.monitor.analysis.view.maps[0].values
    operator.window.showMinimized()
    operator.wait(1)
    assert operator.monitor.analysis.view.maps[0].values is before


def test_every_view_follows_the_theme(operator):
    def lightness():
        operator.look()
        images = (part.grab().toImage() for part in (view, operator.monitor.analysis.view))
        return [image.pixelColor(2, image.height() - 2).lightness() for image in images]

    view = operator.monitor.traces.view
    for tab in TABS.values():
        operator.press(tab)
        assert max(lightness()) < 60
        operator.press(Id.LIGHT)
        assert min(lightness()) > 200
        operator.press(Id.LIGHT)


@pytest.mark.parametrize("name", theme.THEMES)
def test_text_and_signal_colours_are_readable(name):
    def luminance(colour):
        parts = np.array(list(bytes.fromhex(colour[1:]))) / 255
        linear = np.where(parts <= 0.04045, parts / 12.92, ((parts + 0.055) / 1.055) ** 2.4)
        return linear @ (0.2126, 0.7152, 0.0722) + 0.05

    colours = theme.THEMES[name]
    for field in ("text", "muted", "accent", "good", "warning", "danger", "high", "marker"):
        for ground in (colours.panel, colours.on_colour):
            low, high = sorted([luminance(getattr(colours, field)), luminance(ground)])
            assert high / low >= 4.5, field
