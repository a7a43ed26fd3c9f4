"""The log file, which gets the tracebacks that users are spared."""

import logging
from logging.handlers import RotatingFileHandler
from pathlib import Path

from .storage.disk import log_folder


def log_path() -> Path:
    return log_folder() / "mindgauge.log"


def start_log() -> None:
    logger = logging.getLogger("mindgauge")
    for earlier in logger.handlers[:]:
        logger.removeHandler(earlier)
        earlier.close()
    handler: logging.Handler
    try:
        log_folder().mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(
            log_path(), maxBytes=1_000_000, backupCount=2, encoding="utf-8", delay=True
        )
    except OSError:  # a read-only home is no reason not to record
        handler = logging.NullHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    logging.raiseExceptions = False  # so that a full disk prints no tracebacks
