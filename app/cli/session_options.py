"""The arguments that `open` and `monitor` share."""

import argparse
from pathlib import Path

from ..engine.connections import DEFAULT_UDP_PORT, ConnectionSettings
from ..engine.session import SessionRequest
from ..storage.recordings import Details
from .opening import add_read_options, read_options
from .options import between, positive


def add_session_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "source",
        nargs="?",
        default="headset",
        metavar="SOURCE",
        help="headset (by its dongle), bluetooth[:ID], simulator[:MODEL], lsl[:NAME], a recording, "
        "or a capture",
    )
    add("--profile", metavar="P", help="a wearer's NAME or NAME:KIND, a profile's path, or stew")
    add("--seconds", type=positive, metavar="N", help="stop after N seconds of signal")
    add("--speed", type=_speed, default=1.0, metavar="X|max", help="how fast to play a file")
    add(
        "--signal-alone",
        action="store_true",
        help="judge the signal without the headset's contact levels, if those are wrong",
    )
    add("--radio-delay", type=between(0, 1000), metavar="MS", help="place markers this much later")
    add_read_options(parser)

    add = parser.add_argument_group("recording").add_argument
    add("--record", type=Path, metavar="F.edf", help="record to this new file")
    add("--participant", default="", metavar="TEXT", help="who it is, if not the profile's wearer")
    add("--study", default="", metavar="TEXT", help="the study or the scenario")
    add("--session", default="", metavar="TEXT", help="which of this person's sessions it is")
    add("--notes", default="", metavar="TEXT", help="kept with the recording")

    add = parser.add_argument_group("other programs (all off unless given)").add_argument
    add(
        "--udp",
        type=_port,
        nargs="?",
        const=DEFAULT_UDP_PORT,
        metavar="PORT",
        help=f"take markers by UDP on 127.0.0.1 (port {DEFAULT_UDP_PORT})",
    )
    add("--marker-port", metavar="PORT", help="take markers from a serial port, such as COM3")
    add("--baud", type=int, default=115200, help="that port's speed (%(default)s)")
    add("--lsl-markers", action="store_true", help="take markers from LSL streams")
    add("--lsl", action="store_true", help="send the EEG, markers and gauge to the network by LSL")


def session_request(args: argparse.Namespace) -> SessionRequest:
    return SessionRequest(
        source=args.source,
        options=read_options(args),
        speed=args.speed,
        profile=args.profile,
        record=args.record,
        details=Details(args.participant, args.study, args.notes, args.session),
        seconds=args.seconds,
        connections=ConnectionSettings(
            udp_port=args.udp,
            serial_port=args.marker_port,
            serial_baud=args.baud,
            lsl_markers=args.lsl_markers,
            lsl_outlets=args.lsl,
        ),
        signal_alone=args.signal_alone,
        radio_delay_ms=args.radio_delay,
    )


def _speed(text: str) -> float | None:
    return None if text.lower() == "max" else positive(text)


def _port(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) < 65536):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 1 to 65535")
    return int(text)
