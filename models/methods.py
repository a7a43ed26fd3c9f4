"""The table of methods."""

import importlib
from typing import NamedTuple

from .errors import ModelError
from .method import Method


class Entry(NamedTuple):
    summary: str
    module: str
    """Imported on first use, and holds the class."""
    class_name: str
    aliases: tuple[str, ...] = ()


DEFAULT = "default"
METHODS = {
    DEFAULT: Entry("band covariances", "default", "DefaultMethod", ("covariance", "cov")),
}


def method_name(text: str) -> str:
    """The table's name for what the user typed."""
    typed = text.strip().lower().replace("_", "-").removeprefix("method-")
    for name, entry in METHODS.items():
        if typed == name or typed in entry.aliases:
            return name
    raise ModelError(f"There is no method {text!r}. Choose from: {', '.join(METHODS)}.")


def get_method(name: str) -> Method:
    entry = METHODS[name]
    module = importlib.import_module(f".{entry.module}", __package__)
    method: Method = getattr(module, entry.class_name)()
    return method
