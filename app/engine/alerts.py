"""Decides when the operator should look up."""

from dataclasses import dataclass, replace
from threading import Lock

from ...device.source import LinkState, LinkStatus
from ...models.estimate import Estimate
from ...models.profile import Profile, Verdict
from .snapshot import Alert

CONTACT_S = 3.0
RESTLESS_SENSOR_S = 12.0  # a knock or a twitch spoils a sensor for 5 s, and is no reason to look up
BATTERY_HYSTERESIS = 10.0  # the EPOC reports in steps of up to 8 points down there
BATTERY_SETTLE_S = 5.0  # the first battery levels after power-on can be far off
FORGET_AFTER_S = 10.0
CONTACT_CAUSES = ("no-contact", "not-eeg", "flat", "railed")


@dataclass(frozen=True)
class AlertRules:
    """None switches an alert off."""

    high: float | None = 70.0
    low: float | None = None
    duration_s: float = 30.0
    hysteresis: float = 10.0
    """How far back across its threshold the reading must come to end an alert."""
    battery_percent: float | None = 15.0
    trusted_only: bool = False
    """No workload alerts from a profile that is unchecked or unusable."""

    def holds_back(self, profile: Profile | None, checked: bool) -> bool:
        wanted = self.high is not None or self.low is not None
        doubtful = profile is not None and (not checked or profile.verdict is Verdict.UNUSABLE)
        return self.trusted_only and wanted and doubtful


class AlertWatch:
    """Each `on_` method returns the alerts that it raises. An alert lasts as long as its cause.

    A spell is the time for which a cause has lasted. It raises an alert once it is long enough.
    Any thread may set `rules`, and call `active`, `acknowledge` and `on_recording`. The rest is for
    the worker alone.
    """

    def __init__(self, rules: AlertRules, *, is_replay: bool = False) -> None:
        """A replay's alerts give no remedy, since it is too late for one."""
        self._is_replay = is_replay
        self.rules = rules
        self._lock = Lock()
        self._active: dict[str, Alert] = {}
        self._outlived: set[str] = set()
        """Alerts of an earlier profile, which stay until somebody has seen them."""
        self._spells_s: dict[str, float] = {}
        self._previous_t: float | None = None
        self._withheld_s = 0.0
        self._good_contact_s = 0.0
        self._has_streamed = False
        self._battery_settled_s = BATTERY_SETTLE_S

    def active(self) -> tuple[Alert, ...]:
        with self._lock:
            return tuple(self._active.values())

    def acknowledge(self) -> list[Alert]:
        """Returns the alerts that had not been acknowledged yet."""
        with self._lock:
            waiting = [alert for alert in self._active.values() if not alert.acknowledged]
            self._active = {k: replace(a, acknowledged=True) for k, a in self._active.items()}
            while self._outlived:
                del self._active[self._outlived.pop()]
        return waiting

    def restart(self, t: float) -> None:
        """After a seek, what came before says nothing about now."""
        self._previous_t = None
        self._battery_settled_s = t + BATTERY_SETTLE_S
        for kind in list(self._spells_s):
            self._end_spell(kind)

    def on_new_profile(self) -> None:
        """End the workload spells, because the new profile's readings are on another scale."""
        for kind in ("high-workload", "low-workload"):
            with self._lock:
                if kind in self._active and not self._active[kind].acknowledged:
                    self._outlived.add(kind)
            self._end_spell(kind)

    def on_new_wearer(self) -> None:
        """End the workload alerts, seen or not, because they are about someone else."""
        for kind in ("high-workload", "low-workload"):
            self._spells_s.pop(kind, None)
            with self._lock:
                self._outlived.discard(kind)
                self._active.pop(kind, None)

    def on_estimate(self, estimate: Estimate, profile: Profile | None = None) -> list[Alert]:
        rules = self.rules
        held_back = rules.holds_back(profile, estimate.checked)
        step_s = 0.0 if self._previous_t is None else estimate.t - self._previous_t
        self._previous_t = estimate.t
        self._withheld_s = self._withheld_s + step_s if estimate.workload is None else 0.0
        return [
            *self._workload(estimate, step_s, "high", None if held_back else rules.high, 1),
            *self._workload(estimate, step_s, "low", None if held_back else rules.low, -1),
            *self._contact(estimate, step_s),
        ]

    def on_link(self, status: LinkStatus, t: float) -> list[Alert]:
        streaming = status.state is LinkState.STREAMING
        self._has_streamed |= streaming
        self._battery_settled_s = t + BATTERY_SETTLE_S
        if streaming or not self._has_streamed:
            return self._set("link", "", t)
        return self._set("link", f"Link lost. {status.message} {status.remedy}".strip(), t)

    def on_battery(self, percent: float | None, t: float) -> list[Alert]:
        limit = self.rules.battery_percent
        if percent is not None and t < self._battery_settled_s:
            return []
        if limit is None or percent is None or percent > limit + BATTERY_HYSTERESIS:
            return self._set("battery", "", t)
        if percent <= limit:
            remedy = "" if self._is_replay else " Charge the headset."
            return self._set("battery", f"Battery at {percent:.0f}%.{remedy}", t)
        return []

    def on_recording(self, failure: str, t: float) -> list[Alert]:
        return self._set("recording", failure, t)

    def _workload(
        self, estimate: Estimate, step_s: float, side: str, threshold: float | None, sign: int
    ) -> list[Alert]:
        kind = f"{side}-workload"
        if threshold is None or self._withheld_s > FORGET_AFTER_S:
            return self._end_spell(kind)
        if estimate.workload is None:
            return []  # a short withheld stretch neither counts towards a spell nor ends it
        excess = sign * (estimate.workload - threshold)
        least_excess = -self.rules.hysteresis if self._is_raised(kind) else 0
        if excess < least_excess:
            return self._end_spell(kind)
        if self._prolong(kind, step_s) < self.rules.duration_s:
            return []
        return self._set(kind, _workload_message(estimate, side, self.rules.duration_s), estimate.t)

    def _contact(self, estimate: Estimate, step_s: float) -> list[Alert]:
        if estimate.cause == "missing-data":
            return []  # stand-ins say nothing about the contact
        lost = estimate.cause in CONTACT_CAUSES
        if not (lost or estimate.bad_sensors):
            # A sensor on the edge of contact should raise one alert, not one every few seconds.
            if estimate.workload is not None:
                self._good_contact_s += step_s
            if "contact" not in self._active or self._good_contact_s >= CONTACT_S:
                self._end_spell("contact")
            return []
        self._good_contact_s = 0.0
        if self._prolong("contact", step_s) < (CONTACT_S if lost else RESTLESS_SENSOR_S):
            return []
        if self._is_replay:
            estimate = replace(estimate, remedy="")
        return self._set("contact", estimate.explanation, estimate.t)

    def _is_raised(self, kind: str) -> bool:
        return kind in self._active and kind not in self._outlived

    def _prolong(self, kind: str, step_s: float) -> float:
        """Returns the spell's length, which is 0 at its first estimate."""
        if kind in self._spells_s:
            self._spells_s[kind] += step_s
        else:
            self._spells_s[kind] = 0.0
        return self._spells_s[kind]

    def _end_spell(self, kind: str) -> list[Alert]:
        if self._spells_s.pop(kind, None) is not None:
            self._set(kind, "", 0.0)
        return []

    def _set(self, kind: str, message: str, t: float) -> list[Alert]:
        """Raise the alert, reword it, or clear it if there is no message."""
        with self._lock:
            if kind in self._outlived:
                return []
            known = self._active.get(kind)
            if not message:
                self._active.pop(kind, None)
                return []
            if known:
                self._active[kind] = replace(known, message=message)
                return []
            self._active[kind] = Alert(kind, message, t)
            return [self._active[kind]]


def _workload_message(estimate: Estimate, side: str, duration_s: float) -> str:
    if not estimate.calibrated:
        where = "above" if side == "high" else "below"
        return f"The uncalibrated index has stayed {where} baseline for {duration_s:g} s."
    doubt = "" if estimate.checked else " (unchecked profile)"
    return f"Workload has stayed {side} for {duration_s:g} s{doubt}."
