"""What to tell the user in each state of the link."""

import sys

from .chunk import StreamInfo
from .feature_report import HeadsetFacts
from .source import LinkState, LinkStatus

_ACCESS_REMEDIES = {
    "linux": "Run `mindgauge doctor` for the command that installs the udev rule.",
    "darwin": "Close other headset software. If that does not help, allow this program under "
    "System Settings, Privacy & Security, Input Monitoring.",
}

SILENT = LinkStatus(
    LinkState.SILENT,
    "The dongle is there, but the headset is silent.",
    "Switch the headset on, charge it, and keep it in sight of the dongle.",
)
PUMP_LOST = LinkStatus(
    LinkState.PUMP_LOST,
    "The process that reads the headset has stopped answering, and is being started again.",
    "If this goes on, restart the computer.",
)
ON_CHARGER = LinkStatus(
    LinkState.NO_DONGLE,
    "The headset is on its charging cable, but there is no dongle.",
    "Unplug the cable, plug in the USB dongle and switch the headset on.",
)
AWAITING_KEY = LinkStatus(
    LinkState.UNDECODABLE,
    "Data arrives, and the dongle has been asked for the headset's key.",
    "Wait a few seconds for its answer.",
)
NOT_AN_EPOC = LinkStatus(
    LinkState.UNSUPPORTED,
    "This headset is an Emotiv Flex or Insight, whose sensors differ from an EPOC's.",
    "Mindgauge works with the EPOC, the EPOC+ and the EPOC X. Pair one of those with the dongle.",
)


def no_dongle(wanted: str | None = None, others: tuple[str, ...] = ()) -> LinkStatus:
    if not others:
        return LinkStatus(LinkState.NO_DONGLE, "No dongle found.", "Plug in the USB dongle.")
    return LinkStatus(
        LinkState.NO_DONGLE,
        f"Dongle {wanted} is not plugged in.",
        f"Plug it in, or pick one that is with --serial: {', '.join(others)}.",
        others,
    )


def several_dongles(serials: tuple[str, ...]) -> LinkStatus:
    return LinkStatus(
        LinkState.SEVERAL_DONGLES,
        f"{len(serials)} dongles are plugged in: {', '.join(serials)}.",
        "Pick one (--serial in a terminal), or unplug the others.",
        serials,
    )


def no_permission(cause: str) -> LinkStatus:
    return LinkStatus(
        LinkState.NO_PERMISSION,
        f"No permission to open the dongle ({cause}).",
        _ACCESS_REMEDIES.get(sys.platform, "Close other headset software, and plug it in again."),
    )


def undecodable(headset: HeadsetFacts | None) -> LinkStatus:
    if headset is None:
        cause = (
            "The dongle has not described its headset, which the key of a newer EPOC X depends "
            "on. A Flex or an Insight cannot be read at all."
        )
    else:
        cause = f"The dongle reports a headset with firmware {headset.firmware:#05x}."
    return LinkStatus(
        LinkState.UNDECODABLE,
        f"Data arrives, but no known key decodes it. {cause}",
        "Switch the headset off and on, and plug the dongle in again. If that does not help, "
        "send the two files from `mindgauge doctor --capture FILE` with a bug report.",
    )


def streaming(info: StreamInfo) -> LinkStatus:
    return LinkStatus(
        LinkState.STREAMING, f"Streaming: {info.model}, {info.bits}-bit, {info.rate_hz} Hz."
    )
