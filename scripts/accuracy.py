"""Score every method on every split that the data allows, and print the tables of docs/methods.md.

python scripts/accuracy.py DATA [--update]

DATA holds nback, sam40, stew and kgp, each with a dataset.csv. --update also rewrites the page.
"""

import argparse
import re
import warnings
from dataclasses import replace
from pathlib import Path
from statistics import mean
from unittest.mock import patch

from build_models import build_prior
from joblib import Parallel, delayed

from mindgauge.app.cli.output import progress
from mindgauge.app.errors import InputError
from mindgauge.app.offline.evaluation import PEOPLE_FOLDS, evaluate
from mindgauge.app.offline.evaluation_splits import SHUFFLED, SPLITS
from mindgauge.app.offline.labelling import Selection
from mindgauge.app.offline.playback import Playback
from mindgauge.app.storage.datasets import read_dataset
from mindgauge.app.storage.reading import ReadOptions
from mindgauge.models.methods import DEFAULT, METHODS

PAGE = Path(__file__).resolve().parent.parent / "docs" / "methods.md"
PRIOR_SOURCE = "sam40"
SHUFFLED_PEOPLE = 3  # ten fits each, only to show the leak
# Name -> folder and rows. The first three make the later-run score.
CONTRASTS = {
    "nback, 0-back": ("nback", Selection(levels=("low", "high"), n_levels=2)),
    "nback, rest": ("nback", Selection(levels=("rest", "high"), n_levels=2)),
    "sam40": ("sam40", Selection(n_levels=2)),
    "kgp": ("kgp", Selection(n_levels=2)),
    "stew": ("stew", Selection(n_levels=2)),
    "stew, three levels": ("stew", Selection(n_levels=3)),
}
PUBLISHED = {
    "later-blocks": "B: LDA 59.9, in full 77.5",
    "later-session": "A, a week later: SVM 63.0, ASFM 80.5",
    "other-people": "A: SVM 60.4, ASFM 74.4. C, three levels: 69, κ 0.46",
    "other-task": "A: SVM 52, ASFM 68.6",
    SHUFFLED: "A: SVM 98.5",
}


def playing_each_file_once():
    """One method's windows are the same for every split, and are most of the work."""
    play, played = Playback.play, {}

    def shared(playback, path):
        end_s = max(b.stretch.end_s for b in playback.person.blocks if b.stretch.path == path)
        key = path, end_s, playback.alpha_hz, playback.ignored_sensors
        if key not in played:
            played[key] = play(playback, path)
        return played[key]

    return patch.object(Playback, "play", shared)


def people_in(dataset):
    return list(dict.fromkeys(row.person for row in read_dataset([dataset], ReadOptions())))


def with_priors_from_others(dataset, split, selection):
    """The shipped prior has seen these people, so each fold gets one made from the other folds."""
    people, per_person = people_in(dataset), {}
    for fold in range(PEOPLE_FOLDS):
        tested = (selection.persons or people)[fold::PEOPLE_FOLDS]
        if not tested:
            break
        prior = build_prior(dataset, [person for person in people if person not in tested])
        with patch("mindgauge.app.offline.priors.load_prior", return_value=(prior,)):
            result = evaluate(
                [dataset], split, selection=replace(selection, persons=tested), jobs=1
            )
        per_person |= result.per_person
    return f"{100 * mean(per_person.values()):.1f} †"


def score(data, folder, method):
    """(split, contrast, method) -> the Evaluation and its cell, for one folder."""
    dataset, found = data / folder / "dataset.csv", {}
    contrasts = {name: rows for name, (its, rows) in CONTRASTS.items() if its == folder}
    with playing_each_file_once():
        for contrast, everyone in contrasts.items():
            for split in SPLITS:
                few = people_in(dataset)[:SHUFFLED_PEOPLE] if split == SHUFFLED else ()
                selection = replace(everyone, persons=few)
                try:
                    result = evaluate([dataset], split, method, selection=selection, jobs=1)
                except InputError:  # the data does not allow this split
                    continue
                cell = f"{100 * result.balanced_accuracy:.1f}"
                if selection.n_levels == 3:
                    cell = f"{100 * result.accuracy:.1f}, κ {result.kappa:.2f}"
                if (folder, method) == (PRIOR_SOURCE, DEFAULT) and split != "other-people":
                    fair = with_priors_from_others(dataset, split, selection)
                    cell = f"{cell} ({fair})" if split == "later-session" else fair
                found[split, contrast, method] = result, cell
    return found


def tables(found):
    rows = [["Split and data", *(f"`{method}`" for method in METHODS), "Published"]]
    rows.append(["---"] * len(rows[0]))
    for split in SPLITS:
        title = f"**{split}**" + (
            f" (leaks; first {SHUFFLED_PEOPLE} people)" if split == SHUFFLED else ""
        )
        rows.append([title, *[""] * len(METHODS), PUBLISHED[split]])
        for contrast in CONTRASTS:
            cells = [found.get((split, contrast, method), (None, ""))[1] for method in METHODS]
            if any(cells):
                rows.append([contrast, *cells, ""])
        if split == "later-session":
            means = (
                mean(
                    found[split, part, method][0].balanced_accuracy for part in list(CONTRASTS)[:3]
                )
                for method in METHODS
            )
            rows.append(
                ["Their mean, the later-run score", *(f"**{100 * m:.1f}**" for m in means), ""]
            )
    everyone = {contrast: found["other-people", contrast, DEFAULT][0] for contrast in CONTRASTS}
    lines = [f"| {' | '.join(row)} |" for row in rows]
    lines += ["", "| Data | Labelled windows withheld | `default` on other people, 95% interval |"]
    lines.append("| --- | --- | --- |")
    for contrast, result in list(everyone.items())[:-1]:
        low, high = (100 * end for end in result.interval)
        lines.append(f"| {contrast} | {result.withheld:.1%} | {low:.0f} to {high:.0f} |")
    return "\n".join(lines)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--update", action="store_true")
    args = parser.parse_args()
    folders = dict.fromkeys(folder for folder, _ in CONTRASTS.values())
    for folder in folders:
        if not (args.data / folder / "dataset.csv").is_file():
            parser.error(f"{args.data} has no {folder}/dataset.csv")
    # joblib takes the kept windows for a leak, and replaces the worker between two tasks.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs")
    tasks = [delayed(score)(args.data, folder, method) for folder in folders for method in METHODS]
    parts = progress(Parallel(-1, return_as="generator_unordered")(tasks), len(tasks), "Scoring")
    text = tables({key: value for part in parts for key, value in part.items()})
    print(text)
    if args.update:
        page = PAGE.read_text(encoding="utf-8")
        page = re.sub(r"(?s)(?<=<!-- accuracy -->\n).*(?=\n<!-- /accuracy -->)", text, page)
        PAGE.write_text(page, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
