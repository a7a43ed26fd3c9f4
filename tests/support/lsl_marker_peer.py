"""Sends markers by real LSL outlets, and prints how far each landed from its stamp.

Only for a network namespace of its own.
"""

import json
import socket
import time
from types import SimpleNamespace

from mindgauge.app.engine.links.lsl_markers import LslInput
from mindgauge.app.engine.notices import Notices
from mindgauge.device.lsl.network import load_pylsl


def main():
    assert [name for _, name in socket.if_nameindex()] == ["lo"]
    pylsl, marked = load_pylsl(), []
    engine = SimpleNamespace(
        clock=pylsl.local_clock, notices=Notices(), mark=lambda *marker: marked.append(marker)
    )
    vendors = pylsl.StreamInfo("Vendor", "Markers", 3, 0, "double64", "vendor")
    vendors.set_channel_labels(["MarkerTime", "MarkerValue", "CurrentTime"])
    senders = [
        (pylsl.StreamInfo("Id", "Marker", 1, 0, "string", "id"), [["a"], ["b"], ["c"]]),
        (pylsl.StreamInfo("No id", "markers", 1, 0, "string", ""), [["no id"]]),
        (vendors, [[100.0, 7, 100.4]]),
    ]
    outlets = [pylsl.StreamOutlet(info) for info, _ in senders]
    link, sent_s = LslInput(engine), pylsl.local_clock()
    while not all(outlet.have_consumers() for outlet in outlets):
        assert pylsl.local_clock() < sent_s + 30
        link.poll(engine)
    time.sleep(0.1)
    for n, (_, samples) in enumerate(senders):
        for sample in samples:
            outlets[n].push_sample(sample, sent_s)
    time.sleep(0.1)
    outlets.clear()
    time.sleep(0.1)  # nothing polls until the streams have gone
    link.close()
    print(json.dumps({text: at - sent_s for text, at in marked}))


if __name__ == "__main__":
    main()
