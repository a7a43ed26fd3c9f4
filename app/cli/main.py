"""The `mindgauge` command: picks a command's module, runs it, and words its errors."""

import argparse
import errno
import importlib
import io
import logging
import os
import stat
import sys
from collections.abc import Sequence
from typing import NoReturn

from ...device.source import DeviceError
from ...models.errors import ModelError
from ..errors import REFUSE_IN_JSON, InputError
from ..log import log_path, start_log
from ..storage.doubt import InDoubt, cause_of, with_flags
from .output import print_json

# Each is a module here with add_arguments(parser), run(args) and EXAMPLES. Only the chosen one
# is imported, so that no command pays for another's libraries.
COMMANDS = {
    "open": "open the window (the default)",
    "monitor": "show the gauge in the terminal, and record",
    "mark": "send a marker to the running program",
    "doctor": "find out why no data arrives",
    "info": "describe a recording",
    "convert": "convert a recording to EDF or CSV",
    "export": "export features, estimates or a BIDS data set",
    "report": "write an HTML report of a recording or a study",
    "calibrate": "fit a wearer's profile from recordings",
    "wearers": "list, rename, export, import or delete profiles",
    "evaluate": "score a method on labelled recordings",
    "desktop": "add Mindgauge to the Linux desktop's programs",
}
BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
EXAMPLES = """\
mindgauge                                  wait for the headset and open the window
mindgauge open simulator                   try it without a headset
mindgauge monitor --record shift.edf       record from a terminal
mindgauge monitor --help                   each command has its own examples
"""


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "open")
    if words[0] in ("open", "monitor"):
        for variable in BLAS_THREADS:  # read once, when numpy and scipy load
            os.environ.setdefault(variable, "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe cannot encode every marker
            stream.reconfigure(errors="backslashreplace")
    start_log()
    try:
        args = parse(words)
        status = int(args.run(args) or 0)
        print(end="", flush=True)  # so that a closed pipe fails here, not as Python exits
        return status
    except (InputError, DeviceError, ModelError) as error:
        return _fail(error)
    except FileExistsError as error:
        return _fail(f"{error.filename} exists, and is never overwritten. Pick another name.")
    except OSError as error:
        if _is_closed_pipe(error):
            # Whoever read our output has left. Python would complain when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
        place = f"{error.filename}: " if error.filename else ""
        return _fail(
            f"{place}{error.strerror or error}. Check the path, its permissions and space."
        )
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        logging.getLogger(__name__).exception("Unexpected error")
        return _fail(f"Unexpected error: {error!r}.\nPlease report it, with {log_path()}.")


def _is_closed_pipe(error: OSError) -> bool:
    """Windows reports one as an invalid argument, as it does a bad file name."""
    if sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None:
        return stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)
    return isinstance(error, BrokenPipeError)


def _fail(refusal: str | Exception) -> int:
    if os.environ.get(REFUSE_IN_JSON):
        options = refusal.doubt.options if isinstance(refusal, InDoubt) else ()
        print_json({"refusal": str(cause_of(refusal)), "options": options})
    else:
        print(f"mindgauge: {with_flags(refusal)}", file=sys.stderr)
    return 1


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"mindgauge: {message}\nSee `{self.prog} --help`.\n")


def parse(words: Sequence[str]) -> argparse.Namespace:
    chosen = words[0]
    parser = _Parser(
        prog="mindgauge",
        description="A live mental-workload monitor and EDF recorder for the Emotiv EPOC.",
        epilog=_epilog(EXAMPLES),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    if chosen not in COMMANDS:
        from ..version import VERSION

        parser.add_argument("--version", action="version", version=f"mindgauge {VERSION}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, formatter_class=parser.formatter_class)
        if name == chosen:
            module = importlib.import_module(f".{name}", __package__)
            command.description = module.__doc__
            command.epilog = _epilog(module.EXAMPLES)
            command.set_defaults(run=module.run)
            module.add_arguments(command)
    return parser.parse_args(words)


def _epilog(examples: str) -> str:
    return "examples:\n" + "".join(f"  {line}\n" for line in examples.strip().splitlines())
