"""Rebuild the two files of weights that ship with Mindgauge, from public data.

python scripts/build_models.py --stew STEW       the built-in `stew` model
python scripts/build_models.py --prior DATA      the default method's prior

STEW is the folder as it is downloaded, or a dataset.csv. DATA holds the folders rit, nback, kgp,
stew and sam40, each with a dataset.csv.
"""

import argparse
from dataclasses import replace
from pathlib import Path

from prior_data import build_prior, read_everyone

from mindgauge.app.cli.output import progress
from mindgauge.app.offline.calibration import calibrate
from mindgauge.app.storage.profiles import save_parameters, save_profile
from mindgauge.resources import FOLDER

STEW_NOTES = (
    "For visual multitasking only. It tells rest from the SIMKAP test largely by eye movements, "
    "and on other tasks, such as n-back, it can read the wrong way round.",
    "Trained on STEW (Lim, Sourina and Wang 2018, doi:10.21227/44r8-ya50, CC BY 4.0). "
    "Its held-out accuracy is on other people doing that test, not on this wearer.",
)


def build_stew(dataset):
    profile = calibrate([dataset], "stew", progress=progress)
    return replace(profile, notes=STEW_NOTES)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--stew", type=Path)
    parser.add_argument("--prior", type=Path)
    args = parser.parse_args()
    if not (args.stew or args.prior):
        parser.error("give --stew, --prior or both")
    if args.prior:
        prior = build_prior(read_everyone(args.prior, progress))
        save_parameters(FOLDER / "priors" / "default.json", prior)
    if args.stew:
        save_profile(build_stew(args.stew), FOLDER / "models" / "stew.json")


if __name__ == "__main__":
    main()
