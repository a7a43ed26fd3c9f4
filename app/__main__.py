"""`python -m mindgauge.app` is the `mindgauge` command. The Start menu runs it with pythonw."""

import sys

if __name__ == "__main__":
    if sys.stderr is None:
        from .no_console import main
    else:
        from .cli.main import main

    sys.exit(main())
