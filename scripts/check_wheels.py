"""Check that Mindgauge installs without a compiler, on each Python and system that it names.

The oldest versions that pyproject.toml allows must also go together. It needs the network.
"""

import subprocess
import sys

from environment import PYTHONS, dependencies, oldest_dependencies

SYSTEMS = ("x86_64-pc-windows-msvc", "aarch64-apple-darwin", "x86_64-manylinux_2_34")


def resolves(title: str, requirements: list[str], python: str, system: str) -> bool:
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--only-binary", ":all:"]
    command += ["--python-version", python, "--python-platform", system]
    result = subprocess.run(command, input="\n".join(requirements), capture_output=True, text=True)
    print(f"{'FAILED' if result.returncode else 'ok':<7}{title}, Python {python}, {system}")
    if result.returncode:
        print(result.stderr)
    return result.returncode == 0


if __name__ == "__main__":
    cases = [("newest versions", dependencies(), python) for python in PYTHONS]
    cases.append(("oldest versions", oldest_dependencies(), PYTHONS[0]))
    results = [resolves(*case, system) for case in cases for system in SYSTEMS]
    sys.exit(0 if all(results) else 1)
