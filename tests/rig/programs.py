"""Runs Mindgauge inside the virtual machine, and leaves what happened in files."""

import signal
import subprocess
import sys
import time
from pathlib import Path

MINDGAUGE = Path(sys.executable).with_name("mindgauge")
OUTPUTS = Path("/run/outputs")
"""In memory, because the shared folder can lose a write to a file that is being read."""
PATIENCE_S = 60
# A user who may read a private home, which may hold Python, but may not use the headset.
AS_A_USER = (
    "setpriv", "--reuid=1000", "--inh-caps=+dac_read_search", "--ambient-caps=+dac_read_search"
)  # fmt: skip


def wait_for(what, is_so):
    deadline = time.monotonic() + PATIENCE_S
    while not is_so():
        if time.monotonic() > deadline:
            raise TimeoutError(what)
        time.sleep(0.05)


class Program:
    def __init__(self, name, arguments, prefix=()):
        self._name = name
        self._said = OUTPUTS / f"{name}.err"
        with (OUTPUTS / f"{name}.out").open("wb") as out, self._said.open("wb") as err:
            command = [*prefix, MINDGAUGE, *arguments.split()]
            self.process = subprocess.Popen(command, stdout=out, stderr=err)

    def wait_to_say(self, words, times=1):
        def has_said():
            return self._said.read_bytes().count(words.encode()) >= times

        wait_for(f"{self._name} to say {words!r}", has_said)

    def end(self, interrupt=False):
        if interrupt:
            self.process.send_signal(signal.SIGINT)
        status = self.process.wait(PATIENCE_S)
        Path(f"{self._name}.status").write_text(str(status), encoding="utf-8")


def run_all(*scenarios):
    for folder in (Path.cwd(), Path.home()):
        folder.chmod(0o777)
    OUTPUTS.mkdir()
    try:
        for scenario in scenarios:
            scenario()
            print(scenario.__name__, "ended after", round(time.monotonic()), "s")
    finally:
        for output in OUTPUTS.iterdir():
            Path(output.name).write_bytes(output.read_bytes())
    print("All scenarios ran.")
