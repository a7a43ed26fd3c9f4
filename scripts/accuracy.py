"""Measure the gauge on real recordings, and print the tables of docs/methods.md.

python scripts/accuracy.py DATA [--update]

DATA holds rit, nback, sam40, stew and kgp, each with a dataset.csv. --update rewrites the page.
"""

import argparse
import re
import warnings
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import mean

from fair_tests import (
    FairTests,
    each_day,
    each_run,
    made_up_blocks,
    over_people,
    playing_each_file_once,
)
from joblib import Parallel, delayed
from prior_data import KINDS

from mindgauge.app.cli.output import progress
from mindgauge.app.errors import InputError
from mindgauge.app.offline.evaluation import evaluate
from mindgauge.app.offline.evaluation_splits import SHUFFLED, SPLITS
from mindgauge.app.offline.labelling import Selection
from mindgauge.app.storage.datasets import read_table
from mindgauge.models.methods import DEFAULT, METHODS
from mindgauge.models.profile import Verdict

PAGE = Path(__file__).resolve().parent.parent / "docs" / "methods.md"
SHUFFLED_PEOPLE = 3  # ten fits each, only to show the leak
TWO = Selection(n_levels=2)
MATB = replace(TWO, tasks=("matb-watch", "matb", "tones-listen"))
TONES = replace(TWO, tasks=("tones-listen", "tones"))
# Name -> folder and rows. The first three make the later-run score.
CONTRASTS = {
    "nback, 0-back": ("nback", replace(TWO, levels=("low", "high"))),
    "nback, rest": ("nback", replace(TWO, levels=("rest", "high"))),
    "sam40": ("sam40", TWO),
    "kgp": ("kgp", TWO),
    "stew": ("stew", TWO),
    "stew, three levels": ("stew", Selection(n_levels=3)),
}
PUBLISHED = {
    "later-blocks": "B: 59.9 plain, 77.5 in full",
    "later-session": "A, a week later: 63.0, or 80.5 adapting",
    "other-people": "A: 60.4, or 74.4 adapting. C, three levels: 69, κ 0.46",
    "other-task": "A: 52, or 68.6 adapting",
    SHUFFLED: "A: 98.5",
}


def table(rows):
    head, *body = rows
    return "\n".join(f"| {' | '.join(row)} |" for row in [head, ["---"] * len(head), *body])


def next_day_table(fair):
    rows = [["Task", "Profile", "Accuracy", "Each person", "False alerts", "Missed alerts"]]
    tests = {"Multitasking": (MATB, False), "Multitasking, with no rit in the prior": (MATB, True)}
    for task, (selection, without) in (tests | {"Counting tones": (TONES, False)}).items():
        for split, name in (("later-day", "Another day's"), ("later-day-refreshed", "Refreshed")):
            results = fair.evaluate("rit", split, selection, without)
            alerts = sum((Counter(result.alerts) for result in results), Counter())
            rows.append(
                [
                    task,
                    name,
                    f"**{over_people(results):.0f}**",
                    ", ".join(f"{over_people([result]):.0f}" for result in results),
                    f"{alerts['false_alerts']} of {alerts['low_blocks']}",
                    f"{alerts['missed_alerts']} of {alerts['high_blocks']}",
                ]
            )
    return table(rows)


def same_day_table(fair):
    rows = [["Data", "Test", "Accuracy", "Each person"]]
    for name in ("nback, 0-back", "nback, rest"):
        results = fair.evaluate("nback", "each-run", CONTRASTS[name][1])
        each = ", ".join(f"{over_people([result]):.0f}" for result in results)
        test = "Each run in turn, after calibrating on the other two"
        rows.append([name, test, f"**{over_people(results):.0f}**", each])
    return table(rows)


def verdict_table(fair):
    def last_run(blocks):
        return SPLITS["later-session"].folds(blocks, 2)

    tests = {
        "nback, 0-back: two runs, then the third": (
            "nback",
            CONTRASTS["nback, 0-back"][1],
            each_run,
        ),
        "nback, rest: two runs, then the third": ("nback", CONTRASTS["nback, rest"][1], each_run),
        "sam40: two trials, then the third": ("sam40", TWO, last_run),
        "rit, multitasking: one day, then the others": ("rit", MATB, each_day),
        "rit, tones: one day, then the others": ("rit", TONES, each_day),
        **{f"{f}: no change of load": (f, TWO, made_up_blocks) for f in ("rit", "stew", "kgp")},
    }
    rows = [["Calibrated and tested on", *(f"`{verdict}`" for verdict in Verdict)]]
    for name, test in tests.items():
        scores = defaultdict(list)
        for verdict, score in fair.verdicts(*test):
            scores[verdict].append(score)
        rows.append([name, *(_verdict_cell(scores[verdict]) for verdict in Verdict)])
    return table(rows)


def _verdict_cell(scores):
    if not scores or scores[0] is None:
        return str(len(scores))
    lowest = f" (lowest {min(scores):.0f})" if len(scores) > 1 else ""
    return f"{len(scores)} scored {mean(scores):.0f}{lowest}"


def score_method(data, method):
    """(split, contrast, method) -> its accuracy and its cell, and the default's own tables."""
    found, tables = {}, {}
    with playing_each_file_once():
        fair = FairTests(data) if method == DEFAULT else None
        for contrast, (folder, everyone) in CONTRASTS.items():
            dataset = data / folder / "dataset.csv"
            people = list(dict.fromkeys(row.person for row in read_table(dataset)))
            for split in PUBLISHED:
                few = people[:SHUFFLED_PEOPLE] if split == SHUFFLED else ()
                selection = replace(everyone, persons=few)
                try:
                    if fair and split != "other-people":
                        results = fair.evaluate(folder, split, selection)
                    elif fair:
                        with fair.prior_without(folder, None):
                            results = [evaluate([dataset], split, selection=selection, jobs=1)]
                    else:
                        results = [evaluate([dataset], split, method, selection=selection, jobs=1)]
                except InputError:  # the data does not allow this split
                    continue
                cell = f"{over_people(results):.1f}"
                if selection.n_levels == 3:
                    cell = f"{100 * mean(r.accuracy for r in results):.1f}"
                    cell += f", κ {mean(r.kappa for r in results):.2f}"
                found[split, contrast, method] = over_people(results), cell
        if fair:
            makers = {
                "next-day": next_day_table,
                "same-day": same_day_table,
                "verdicts": verdict_table,
            }
            tables = {name: make(fair) for name, make in makers.items()}
    return found, tables


def methods_table(found):
    rows = [["Split and data", *(f"`{method}`" for method in METHODS), "Published"]]
    for split, published in PUBLISHED.items():
        leak = f" (leaks; first {SHUFFLED_PEOPLE} people)" if split == SHUFFLED else ""
        rows.append([f"**{split}**{leak}", *[""] * len(METHODS), published])
        for contrast in CONTRASTS:
            cells = [found.get((split, contrast, method), (None, ""))[1] for method in METHODS]
            if any(cells):
                rows.append([contrast, *cells, ""])
        if split == "later-session":
            parts = list(CONTRASTS)[:3]
            means = (mean(found[split, part, method][0] for part in parts) for method in METHODS)
            rows.append(["Their mean, the later-run score", *(f"**{m:.1f}**" for m in means), ""])
    return table(rows)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--update", action="store_true")
    args = parser.parse_args()
    for folder in KINDS:
        if not (args.data / folder / "dataset.csv").is_file():
            parser.error(f"{args.data} has no {folder}/dataset.csv")
    # joblib takes the kept windows for a leak, and replaces the worker between two tasks.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs")
    tasks = [delayed(score_method)(args.data, method) for method in METHODS]
    found, tables = {}, {}
    for cells, more in progress(Parallel(-1, return_as="generator")(tasks), len(tasks), "Scoring"):
        found |= cells
        tables |= more
    tables["methods"] = methods_table(found)
    print(*tables.values(), sep="\n\n")
    if args.update:
        page = PAGE.read_text(encoding="utf-8")
        for name, text in tables.items():
            page = re.sub(rf"(?s)(?<=<!-- {name} -->\n).*?(?=\n<!-- /{name} -->)", text, page)
        PAGE.write_text(page, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
