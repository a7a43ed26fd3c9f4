"""Show the gauge in the terminal, four times a second, and record. Ctrl-C ends it properly."""

import argparse
import time
from contextlib import closing
from threading import Event

from ...device.source import DeviceError, LinkState, LinkStatus
from ..engine.alerts import AlertRules
from ..engine.engine import Engine
from ..engine.event_stream import EventStream
from ..engine.recordings import saved_soon
from ..engine.session import Session, SessionRequest
from ..signals import on_ending_signal
from ..storage.profiles import choice_notice
from ..storage.recordings import with_flags
from .options import add_json, between, positive
from .output import printable, tell
from .session_options import add_session_options, session_request
from .terminal import Terminal

EXAMPLES = """
mindgauge monitor --record shift.edf --participant P07
mindgauge monitor --profile P07 --alert-high 75 --alert-seconds 60
mindgauge monitor shift.edf --speed max --json
mindgauge monitor capture.bin --serial SN201211154288GM
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_session_options(parser)
    add_json(parser)
    add = parser.add_argument
    add("--wait", type=positive, metavar="S", help="give up if no sample comes within S seconds")

    rules, level = AlertRules(), _threshold
    add = parser.add_argument_group("alerts, on standard error").add_argument
    add("--alert-high", type=level, default=rules.high, metavar="N|off", help="(%(default)g)")
    add("--alert-low", type=level, default=rules.low, metavar="N|off", help="(off)")
    add(
        "--alert-seconds",
        type=between(0, 86_400),
        default=rules.duration_s,
        metavar="S",
        help="how long the workload must stay there (%(default)g)",
    )
    add(
        "--alert-hysteresis",
        type=between(0, 100),
        default=rules.hysteresis,
        metavar="N",
        help="how far back it must come to end the alert (%(default)g)",
    )
    add("--bell", action="store_true", help="ring the terminal's bell at each alert")


def run(args: argparse.Namespace) -> int:
    rules = AlertRules(
        high=args.alert_high,
        low=args.alert_low,
        duration_s=args.alert_seconds,
        hysteresis=args.alert_hysteresis,
    )
    return watch(session_request(args), rules, wait_s=args.wait, as_json=args.json, bell=args.bell)


def watch(
    request: SessionRequest,
    rules: AlertRules | None = None,
    wait_s: float | None = None,
    as_json: bool = False,
    bell: bool = False,
) -> int:
    """The status is 1 if the recording had to move."""
    session = Session(request)
    engine = session.engine
    engine.set_rules(rules or AlertRules())
    if engine.profile and (notice := choice_notice(request.profile or "", engine.profile)):
        tell(printable(notice))
    for warning in session.file.warnings if session.file else ():
        engine.notices.tell(with_flags(warning))
    terminal = Terminal(engine, as_json, bell)
    stream = EventStream(engine)
    ended = Event()
    with on_ending_signal(ended.set):
        try:
            with closing(stream):
                session.prepare()
                terminal.introduce()
                engine.start()
                _follow(engine, stream, terminal, ended, wait_s)
        finally:
            session.halt()
            for recorder in engine.recordings.saving:
                if not saved_soon(recorder):
                    terminal.end_line()
                    tell(f"Waiting for the disk to take the rest of {recorder.status.path}.")
            files = session.stop()
            terminal.show(stream.last_words())
            terminal.end_line()
            for path in files:
                tell(f"Recorded {path}")
    last = engine.snapshot()
    if last.failure or last.info is None:
        raise DeviceError(last.failure or _why_no_samples(engine.source.kind, last.link))
    if not terminal.estimates:
        tell(f"No reading: the gauge needs 4 s of signal, and got {last.t:.1f} s.")
    return 1 if terminal.recording_failed else 0


def _follow(
    engine: Engine, stream: EventStream, terminal: Terminal, ended: Event, wait_s: float | None
) -> None:
    started_s = time.monotonic()
    for events in stream.batches():
        for event in events:
            # Once samples have come, a recording may be running, and that must go on.
            if isinstance(event, LinkStatus) and engine.snapshot().info is None:
                _refuse_dead_end(event)
        terminal.show(events)
        if ended.is_set():
            return
        if wait_s and time.monotonic() - started_s > wait_s and engine.snapshot().info is None:
            return


def _refuse_dead_end(link: LinkStatus) -> None:
    """Fail on a state that waiting will not mend."""
    if link.state is LinkState.SEVERAL_DONGLES:
        raise DeviceError(f"{link.message}\nPick one with --serial: {', '.join(link.serials)}.")
    if link.state in (LinkState.UNSUPPORTED, LinkState.SEVERAL_STREAMS, LinkState.SEVERAL_HEADSETS):
        raise DeviceError(f"{link.message}\n{link.remedy}".strip())


def _why_no_samples(kind: str, link: LinkStatus | None) -> str:
    if kind not in ("lsl", "bluetooth"):
        return "No samples came. `mindgauge doctor` finds out why."
    return f"No samples came. {link.remedy if link else ''}".strip()


def _threshold(text: str) -> float | None:
    return None if text.lower() == "off" else between(0, 100)(text)
