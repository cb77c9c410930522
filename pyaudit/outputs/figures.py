"""What all figures share: colours, panels, and the PNG with its caption."""

import io
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, which readers with any colour vision can tell apart.
ORIGINAL, TESTED, RIGHT, THIRD = "#999999", "#D55E00", "#0072B2", "#009E73"


class Picture(NamedTuple):
    id: str
    caption: str
    png: bytes


def panels(
    rows: int, columns: int, width: float, height: float, **options: Any
) -> tuple[Figure, Any]:
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **options)
    for panel in axes.flat:
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes


def picture(figure: Figure, name: str, caption: str, legend: Axes | None = None) -> Picture:
    if legend:
        figure.legend(
            *legend.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
        )
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=110, metadata={"Software": None})
    return Picture(name, caption, stream.getvalue())
