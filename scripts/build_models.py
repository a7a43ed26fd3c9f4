"""Rebuild the two files of weights that ship with Mindgauge, from public CC BY 4.0 data.

python scripts/build_models.py --stew STEW        the built-in `stew` model
python scripts/build_models.py --sam40 SAM40      the default method's prior

STEW is the folder as it is downloaded, or a dataset.csv. SAM40 is a dataset.csv.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from mindgauge.app.cli.output import progress
from mindgauge.app.offline.calibration import calibrate
from mindgauge.app.offline.labelling import Selection, label_people
from mindgauge.app.offline.playback import Playback, join_examples
from mindgauge.app.storage.datasets import read_dataset
from mindgauge.app.storage.profiles import save_parameters, save_profile
from mindgauge.app.storage.reading import ReadOptions
from mindgauge.models.default import DefaultMethod, prepared
from mindgauge.models.discriminant import learn_prior
from mindgauge.resources import FOLDER

PRIOR_TRIALS = ("1", "2")
"""The third trial is kept out, so that it can still test a later run."""
STEW_NOTES = (
    "For visual multitasking only. It tells rest from the SIMKAP test largely by eye movements, "
    "and on other tasks, such as n-back, it can read the wrong way round.",
    "Trained on STEW (Lim, Sourina and Wang 2018, doi:10.21227/44r8-ya50, CC BY 4.0). "
    "Its held-out accuracy is on other people doing that test, not on this wearer.",
)


def build_prior(dataset, people=()):
    """From these people, or from all."""
    method, options = DefaultMethod(), ReadOptions()
    chosen = label_people(read_dataset([dataset], options), Selection(people, PRIOR_TRIALS))
    examples = []
    for person in progress(chosen, len(chosen), "Reading"):
        parts = Playback(person, method, options).examples(person.blocks)
        examples.append(prepared(join_examples(parts, 2).every(method.training_step_s))[0])
    return {name: np.round(values, 5) for name, values in learn_prior(examples).items()}


def build_stew(dataset):
    profile = calibrate([dataset], "stew", progress=progress)
    # It is nobody's calibration, so there is none that the signal could move away from.
    return replace(profile, notes=STEW_NOTES, usual_power=None)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--stew", type=Path)
    parser.add_argument("--sam40", type=Path)
    args = parser.parse_args()
    if not (args.stew or args.sam40):
        parser.error("give --stew, --sam40 or both")
    if args.sam40:
        save_parameters(FOLDER / "priors" / "default.json", build_prior(args.sam40))
    if args.stew:
        save_profile(build_stew(args.stew), FOLDER / "models" / "stew.json")


if __name__ == "__main__":
    main()
