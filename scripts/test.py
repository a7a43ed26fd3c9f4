"""Set everything up and run the tests. Takes pytest's arguments."""

import os
import sys

from environment import QT_PACKAGES, ROOT, install_system_packages, prepare, run_python

prepare("dev")
if not install_system_packages([*QT_PACKAGES, "iproute2"]):
    sys.exit(1)
os.chdir(ROOT)
run_python("-m", "pytest", *sys.argv[1:])
