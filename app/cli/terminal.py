"""How `monitor` looks: readings on standard output, everything else on standard error."""

import shutil
import sys
from collections.abc import Iterable
from dataclasses import replace

from ...device.source import LinkStatus
from ...models.estimate import Estimate
from ...models.profile import Verdict
from ..engine.engine import Engine
from ..engine.signal_alone import CAUTION, DISAGREEMENT, ON
from ..engine.sitting.rules import can_be_checked
from ..engine.snapshot import Alert, Notice
from ..engine.zones import word_for
from ..storage.profiles import BUILT_IN, shown_name
from ..time_text import clock_text, date_text
from .output import print_json, printable, tell

BAR_WIDTH = 20


class Terminal:
    def __init__(self, engine: Engine, as_json: bool, bell: bool) -> None:
        self.estimates = 0
        self.recording_failed = False
        self._engine, self._as_json, self._bell = engine, as_json, bell
        self._in_place = not as_json and sys.stdout.isatty()
        self._is_replay = engine.source.is_replay
        self._line_open = False
        self._offered_signal_alone = self._signal_alone = False
        self._simulated = False
        self._checked: bool | None = None

    def introduce(self) -> None:
        profile = self._engine.profile
        if profile is None:
            self._tell("Uncalibrated: the theta/alpha index against the first half minute.")
            return
        work = f" for {profile.work}" if profile.work else ""
        made = profile.created.astimezone()
        name = shown_name(BUILT_IN) if profile.wearer == BUILT_IN else f"Profile {profile.wearer}"
        self._tell(f"{name}{work}, {date_text(made)}.")
        if profile.verdict is Verdict.UNUSABLE:
            self._tell("It tested as unusable, so do not rely on it.")
        for note in profile.notes:
            self._tell(note)

    def show(self, events: Iterable[Estimate | Alert | LinkStatus | Notice]) -> None:
        info = self._engine.info
        self._simulated = info is not None and info.simulated
        for event in events:
            if isinstance(event, Estimate):
                self._show_estimate(event)
            elif isinstance(event, Alert):
                if event.kind == "recording":
                    self.recording_failed = True
                when = clock_text(event.t, 2, always_hours=True)
                self._tell(f"ALERT at {when}: {event.message}", ring=self._bell)
            elif isinstance(event, LinkStatus):
                self._tell(f"{event.message} {event.remedy}".strip())
            else:
                self._tell(event.text)

    def end_line(self) -> None:
        if self._line_open:
            print(flush=True)
            self._line_open = False

    def _tell(self, text: str, ring: bool = False) -> None:
        self.end_line()
        bell = "\a" if ring else ""
        tell(printable(text) + bell)

    def _show_estimate(self, estimate: Estimate) -> None:
        self.estimates += 1
        if self._is_replay and estimate.cause:
            estimate = replace(estimate, remedy="")  # too late to mend the signal
        self._show_signal_alone(estimate)
        self._show_check(estimate)
        if self._as_json:
            print_json(_as_json(estimate, self._simulated, self._signal_alone))
        elif self._in_place:
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{_as_line(estimate, self._simulated):{width}.{width}}", end="", flush=True)
            self._line_open = True
        else:
            print(_as_line(estimate, self._simulated), flush=True)

    def _show_check(self, estimate: Estimate) -> None:
        if estimate.checked == self._checked:
            return
        profile, info = self._engine.profile, self._engine.info
        self._checked = estimate.checked
        if profile is None:
            return
        day = "on the day of this recording" if self._is_replay else "today"
        if estimate.checked:
            accuracy = profile.held_out_accuracy
            tested = "not tested" if accuracy is None else f"{accuracy:.0%} held out"
            self._tell(f"Checked {day}: {profile.verdict}, {tested}.")
        elif self._is_replay:
            self._tell(f"Not checked {day}, so the readings may be off.")
        else:
            remedy = "Refresh it" if info and can_be_checked(profile, info) else "Calibrate"
            self._tell(f"Not checked {day}, so the readings may be off. {remedy} in the window.")

    def _show_signal_alone(self, estimate: Estimate) -> None:
        before, self._signal_alone = self._signal_alone, self._engine.signal_alone_at(estimate.t)
        if self._signal_alone and not before:
            self._tell(f"The contact levels are set aside. {CAUTION}")
        elif before and not self._signal_alone:
            self._tell("The contact levels count again.")
        if estimate.contact_disputed and not (self._signal_alone or self._offered_signal_alone):
            self._offered_signal_alone = True
            way = (
                "To read it all the same, start with --signal-alone."
                if self._is_replay
                else "If wetting the sensors does not help, start with --signal-alone, "
                f"or run `mindgauge mark {ON}` now."
            )
            self._tell(f"{DISAGREEMENT} {way} {CAUTION}")


def _as_json(estimate: Estimate, simulated: bool, signal_alone: bool) -> dict[str, object]:
    return {
        "t": estimate.t,
        "workload": estimate.workload,
        "level": estimate.level,
        "stress": estimate.stress,
        "state": estimate.state,
        "message": estimate.explanation,
        "degraded": estimate.degraded,
        "bad_sensors": estimate.bad_sensors,
        "calibrated": estimate.calibrated,
        "checked": estimate.checked,
        "simulated": simulated,
        "contact_disputed": estimate.contact_disputed,
        "signal_alone": signal_alone,
    }


def _as_line(estimate: Estimate, simulated: bool) -> str:
    words = [clock_text(estimate.t, 2, always_hours=True)]
    if estimate.workload is None:
        words.append("withheld:")
    else:
        bar = "#" * round(estimate.workload / 100 * BAR_WIDTH)
        words.append(f"[{bar:.<{BAR_WIDTH}}] {estimate.workload:3.0f} {word_for(estimate.zone):4}")
        if estimate.stress is not None:
            words.append(f"stress {estimate.stress:.0f}")
        if not estimate.checked:
            words.append("unchecked" if estimate.calibrated else "uncalibrated")
    if simulated:
        words.append("(simulated)")
    if estimate.explanation:
        words.append(estimate.explanation)
    return " ".join(words)
