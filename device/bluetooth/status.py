"""What to tell the user in each state of a Bluetooth link."""

import sys

from ..feature_report import HeadsetFacts
from ..source import LinkState, LinkStatus
from .news import News, Phase, id_in

_ADAPTER_REMEDY = "Plug in a Bluetooth adapter of version 4.2 or later, or use the USB dongle."
if sys.platform == "linux":
    _ADAPTER_REMEDY += " If there is one, start its service: sudo systemctl start bluetooth"
_ACCESS_REMEDIES = {
    "linux": "Join the group bluetooth with `sudo usermod -aG bluetooth $USER`, and log in again.",
    "darwin": "Allow this program, or the terminal that started it, under System Settings, "
    "Privacy & Security, Bluetooth.",
}
_FIND_REMEDY = (
    "Switch the headset off and on, and unplug its dongle, which it prefers to Bluetooth. Close "
    "other headset software. The first EPOC has no Bluetooth, and needs its dongle."
)

LOOKING = LinkStatus(LinkState.NO_HEADSET, "Looking for headsets by Bluetooth.")
SWITCHED_OFF = LinkStatus(
    LinkState.BLUETOOTH_OFF,
    "Bluetooth is switched off on this computer.",
    "Switch it on in the system's settings, and leave flight mode.",
)
SILENT = LinkStatus(
    LinkState.SILENT,
    "The headset has stopped sending by Bluetooth.",
    "Switch it on, charge it, keep it near the computer, and leave its dongle unplugged.",
)


def trouble(news: News) -> LinkStatus | None:
    """What keeps this computer from using Bluetooth at all."""
    if news.phase is Phase.NO_ADAPTER:
        message = f"This computer has no working Bluetooth adapter ({news.cause})."
        return LinkStatus(LinkState.NO_ADAPTER, message, _ADAPTER_REMEDY)
    if news.phase is Phase.DENIED:
        remedy = _ACCESS_REMEDIES.get(sys.platform, "Allow it in the system's privacy settings.")
        message = f"No permission to use Bluetooth ({news.cause})."
        return LinkStatus(LinkState.NO_PERMISSION, message, remedy)
    return SWITCHED_OFF if news.phase is Phase.SWITCHED_OFF else None


def none_nearby(news: News) -> LinkStatus:
    if news.phase is Phase.STARTING:
        return LOOKING
    return LinkStatus(LinkState.NO_HEADSET, "No headset was found by Bluetooth.", _FIND_REMEDY)


def several_headsets(names: list[str]) -> LinkStatus:
    return LinkStatus(
        LinkState.SEVERAL_HEADSETS,
        f"{len(names)} headsets are nearby: {', '.join(names)}.",
        f"Pick the wearer's, or name it as in bluetooth:{id_in(names[0])}.",
        tuple(map(id_in, names)),
    )


def not_connected(headset_id: str, news: News) -> LinkStatus:
    """Why the wanted headset does not send."""
    if news.phase is Phase.DISCONNECTED:
        return SILENT
    if news.phase is Phase.REFUSED:
        return LinkStatus(
            LinkState.SILENT,
            f"Headset {headset_id} was found, but the connection failed ({news.cause}).",
            "Move it nearer, and switch it off and on. If the system asks to pair, agree.",
        )
    if news.phase is Phase.CONNECTING or headset_id in map(id_in, news.nearby):
        return LinkStatus(LinkState.SILENT, f"Connecting to headset {headset_id}.")
    if news.phase is Phase.STARTING:
        return LinkStatus(LinkState.NO_HEADSET, f"Looking for headset {headset_id} by Bluetooth.")
    others = f" Nearby: {', '.join(news.nearby)}." if news.nearby else ""
    message = f"Headset {headset_id} was not found by Bluetooth.{others}"
    return LinkStatus(LinkState.NO_HEADSET, message, _FIND_REMEDY)


def undecodable(headset: HeadsetFacts | None) -> LinkStatus:
    firmware = f"{headset.firmware:#05x}" if headset and headset.firmware else "not stated"
    return LinkStatus(
        LinkState.UNDECODABLE,
        f"Data arrives by Bluetooth, but no known key decodes it. The firmware is {firmware}.",
        "Switch the headset off and on, or use its dongle. If that does not help, send the two "
        "files from `mindgauge doctor bluetooth --capture FILE` with a bug report.",
    )
