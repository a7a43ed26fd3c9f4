"""Turns the SOURCE that a user names into a source."""

from pathlib import Path

from ...device.bluetooth.source import BluetoothSource
from ...device.feature_report import feature_report_from_hex
from ...device.replay import ReplaySource
from ...device.simulator.simulation import SimulatorSource
from ...device.simulator.transmitter import MODELS
from ...device.source import Source
from ...device.usb.headset import HeadsetSource
from ..errors import InputError
from ..storage.recordings import ReadOptions, Recording, open_recording
from .lsl_source import open_lsl


def open_source(
    text: str,
    options: ReadOptions | None = None,
    *,
    speed: float | None = 1.0,
    hold_at_end: bool = False,
) -> tuple[Source, Recording | None]:
    """`text` is "headset", "bluetooth[:ID]", "simulator[:MODEL]", "lsl[:NAME]" or a path.

    A speed of None is as fast as possible.
    """
    options = options or ReadOptions()
    kind, _, name = text.partition(":")
    if text == "headset":
        feature_report = feature_report_from_hex(options.feature_report)
        return HeadsetSource(options.serial, feature_report=feature_report), None
    if kind == "bluetooth":
        return BluetoothSource(name), None
    if kind == "simulator":
        if (mode := MODELS.get(name.lower() or "epoc")) is None:
            raise InputError(f"The simulator has no model {name!r}. Use {', '.join(MODELS)}.")
        return SimulatorSource(speed=speed, mode=mode), None
    if kind == "lsl":
        return open_lsl(name, options.channel_order), None
    file = open_recording(Path(text).expanduser(), options)
    replay = ReplaySource(
        file.path.name,
        file.read,
        file.info,
        file.n_samples,
        speed=speed,
        hold_at_end=hold_at_end,
        pauses=file.pauses,
    )
    return replay, file
