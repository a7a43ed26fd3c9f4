"""Find out why no data arrives: check the dongle or Bluetooth, the headset and the key.

The exit status is 0 if the headset streams, and 1 if not.
"""

import argparse
import shlex
import sys
from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import takewhile
from pathlib import Path

import numpy as np

from ...device.bluetooth.source import BluetoothSource
from ...device.checkup import Findings, check_link
from ...device.clock import now
from ...device.feature_report import feature_report_from_hex
from ...device.source import LinkState, LinkStatus
from ...device.usb.headset import HeadsetSource
from ...resources import FOLDER
from ..errors import InputError
from ..storage.disk import store_python_warning
from ..storage.writing import CaptureNotes, notes_path, save_notes
from .options import add_json, between
from .output import print_json, printable, tell

EXAMPLES = """
mindgauge doctor
mindgauge doctor bluetooth
mindgauge doctor --wait 60                              while you try the remedies
mindgauge doctor --capture capture.bin --seconds 30     for a bug report
"""
UDEV_RULE = FOLDER / "70-mindgauge.rules"
# The checks in order, each with the states in which it is the one that fails.
USB_CHECKS = {
    "Dongle": (LinkState.NO_DONGLE, LinkState.SEVERAL_DONGLES, LinkState.PUMP_LOST),
    "Permission": (LinkState.NO_PERMISSION,),
    "Headset": (LinkState.SILENT,),
    "Key": (LinkState.UNDECODABLE, LinkState.UNSUPPORTED),
}
BLUETOOTH_CHECKS = {
    "Bluetooth": (
        LinkState.NO_ADAPTER,
        LinkState.BLUETOOTH_OFF,
        LinkState.NO_PERMISSION,
        LinkState.PUMP_LOST,
    ),
    "Search": (LinkState.NO_HEADSET, LinkState.SEVERAL_HEADSETS),
    "Headset": USB_CHECKS["Headset"],
    "Key": USB_CHECKS["Key"],
}
USB_WAIT_S, BLUETOOTH_WAIT_S = 5, 20
FAIR_CONTACT = 3
NOTABLE_LOSS = 0.02


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, seconds = parser.add_argument, between(2, 86_400)
    add(
        "source",
        nargs="?",
        default="headset",
        metavar="SOURCE",
        help="headset (the default, by its dongle) or bluetooth[:ID]",
    )
    add("--serial", help="the dongle to check, when there are several")
    add("--feature-report", metavar="HEX", help="for an EPOC X whose dongle does not give its own")
    waits = f"{USB_WAIT_S} s, or {BLUETOOTH_WAIT_S} s by Bluetooth"
    add("--wait", type=seconds, metavar="S", help=f"for the first data ({waits})")
    add("--seconds", type=seconds, default=5, metavar="N", help="to listen after (%(default)g s)")
    add("--capture", type=Path, metavar="FILE", help="save the raw reports in FILE and FILE.json")
    add_json(parser)


def run(args: argparse.Namespace) -> int:
    source = _source(args)
    is_usb = source.kind == "headset"
    wait_s = args.wait or (USB_WAIT_S if is_usb else BLUETOOTH_WAIT_S)
    with _new_capture(args.capture) as save:
        tell(f"Waiting up to {wait_s:g} s for data, then listening for {args.seconds:g} s.")
        findings = check_link(source, wait_s, args.seconds, _show, save)
    capture = args.capture if findings.n_reports else None
    if capture:
        save_notes(capture, _notes(findings))
    if is_usb:
        findings.link = _with_udev_command(findings.link)
    if args.json:
        print_json(_as_json(findings, capture) | {"bluetooth_id": source.headset_id or None})
    else:
        checks = USB_CHECKS if is_usb else BLUETOOTH_CHECKS
        for line in _as_lines(findings, capture, checks, source.name):
            print(printable(line))
    return 0 if findings.link.state is LinkState.STREAMING else 1


def _source(args: argparse.Namespace) -> HeadsetSource | BluetoothSource:
    kind, _, headset_id = args.source.partition(":")
    if kind == "bluetooth":
        return BluetoothSource(headset_id)
    if args.source != "headset":
        raise InputError(f"doctor cannot check {args.source!r}. Give headset or bluetooth[:ID].")
    return HeadsetSource(args.serial, now, feature_report_from_hex(args.feature_report))


def _show(link: LinkStatus) -> None:
    tell(printable(link.message))


@contextmanager
def _new_capture(path: Path | None) -> Iterator[Callable[[bytes], object] | None]:
    if path is None:
        yield None
        return
    for wanted in (path, notes_path(path)):
        if wanted.exists():
            raise InputError(f"{wanted} exists already. Give --capture a new name.")
    file = path.open("xb")
    try:
        with file:
            yield file.write
    finally:
        if not path.stat().st_size:
            path.unlink()
            tell(f"No data came, so {path} was not saved.")


def _notes(findings: Findings) -> CaptureNotes:
    first_s = findings.arrivals_s[0]
    return CaptureNotes(
        findings.clues,
        np.array(findings.arrivals_s) - first_s,
        datetime.now() - timedelta(seconds=now() - first_s),
    )


def _model_and_firmware(findings: Findings) -> tuple[str | None, str | None]:
    headset = findings.clues.headset
    model = firmware = None
    if headset and headset.firmware:
        model, firmware = headset.model, f"{headset.firmware:#05x}"
    if findings.info:
        model = findings.info.model
    return model, firmware


def _with_udev_command(link: LinkStatus) -> LinkStatus:
    if link.state is not LinkState.NO_PERMISSION or sys.platform != "linux":
        return link
    remedy = (
        f"Install the udev rule: sudo cp {shlex.quote(str(UDEV_RULE))} /etc/udev/rules.d/ "
        "&& sudo udevadm control --reload && sudo udevadm trigger"
    )
    return replace(link, remedy=remedy)


def _as_json(findings: Findings, capture: Path | None) -> dict[str, object]:
    info = findings.info
    model, firmware = _model_and_firmware(findings)
    return {
        "state": findings.link.state.value,
        "message": findings.link.message,
        "remedy": findings.link.remedy,
        "serial": findings.clues.serial or None,
        "model": model,
        "firmware": firmware,
        "feature_report": findings.clues.feature_report.hex() or None,
        "bits": info.bits if info else None,
        "rate": info.rate_hz if info else None,
        "samples": findings.n_samples,
        "lost": findings.n_lost,
        "battery": findings.battery_percent,
        "contact": findings.contact or None,
        "capture": str(capture) if capture else None,
        "python_warning": store_python_warning() or None,
    }


def _as_lines(
    findings: Findings, capture: Path | None, checks: Mapping[str, Container[LinkState]], found: str
) -> Iterator[str]:
    link = findings.link
    details = {
        "Dongle": f"Serial {findings.clues.serial}",
        "Search": found,
        "Headset": _describe_headset(findings),
        "Key": link.message,
    }
    failed = next((name for name, states in checks.items() if link.state in states), None)
    for name in takewhile(lambda name: name != failed, checks):
        yield f"{name:<11}ok      {details.get(name, '')}".rstrip()
    if failed:
        yield f"{failed:<11}FAILED  {link.message}"
        yield f"{'Remedy':<11}{link.remedy or 'Give it more time with --wait.'}"
    else:
        yield from _health(findings)
    if capture:
        yield f"{'Capture':<11}{capture}: {findings.n_reports} reports."
        yield f"{'':<11}Send it together with {notes_path(capture).name}, which decrypts it."
    if warning := store_python_warning():
        yield f"{'Python':<11}{warning}"


def _describe_headset(findings: Findings) -> str:
    model, firmware = _model_and_firmware(findings)
    answer = findings.clues.feature_report
    report = f", feature report {answer.hex()}" if firmware and answer else ""
    return f"{model or 'Unknown model'}, firmware {firmware or 'not stated'}{report}"


def _health(findings: Findings) -> Iterator[str]:
    lost = f"{findings.n_lost} of {findings.n_samples} samples lost."
    if findings.n_lost > NOTABLE_LOSS * findings.n_samples:
        by_usb = findings.clues.bluetooth is None
        near = "the dongle nearer, on an extension lead" if by_usb else "nearer to the computer"
        yield f"{'Radio':<11}poor    {lost} Move {near}."
    else:
        yield f"{'Radio':<11}ok      {lost}"
    if findings.battery_percent is not None:
        yield f"{'Battery':<11}{findings.battery_percent:.0f}%"
    poor = [name for name, level in findings.contact.items() if level < FAIR_CONTACT]
    if not poor:
        yield f"{'Contact':<11}ok"
    elif len(poor) == len(findings.contact):
        yield f"{'Contact':<11}poor    Put the headset on. Wet the references CMS and DRL first."
    else:
        yield f"{'Contact':<11}poor    Wet or move {', '.join(poor)}."
