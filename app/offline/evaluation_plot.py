"""The picture of accuracy against calibration length."""

from io import BytesIO
from pathlib import Path

from ..storage.disk import write_atomically
from .evaluation import Evaluation

SUFFIXES = (".png", ".svg", ".pdf")


def draw_curve(result: Evaluation, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.add_subplot()
    seconds = [point["seconds"] for point in result.curve]
    percent = [100 * point["balanced_accuracy"] for point in result.curve]
    axes.plot(seconds, percent, "o-", label=f"mean of {len(result.per_person)} tested")
    axes.axhline(100 / len(result.levels), color="grey", linestyle="--", label="chance")
    axes.set(
        title=f"Method {result.method}, split {result.split}",
        xlabel="Calibration signal for each level (s)",
        ylabel="Balanced accuracy (%)",
        xlim=(0, None),
        ylim=(0, 102),
    )
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    picture = BytesIO()
    figure.savefig(picture, format=path.suffix[1:].lower(), dpi=150)
    write_atomically(path, picture.getvalue())
