"""A sweep as figures."""

import numpy as np
from matplotlib.ticker import MaxNLocator, PercentFormatter

from pyaudit.outputs.figures import RIGHT, TESTED, Picture, panels, picture
from pyaudit.sweep.summary import Summary, wilson


def sweep_shares(summary: Summary) -> Picture:
    rows = [row for row in summary.groups() if row["roots"] != "any"]
    figure, axes = panels(1, 1, 8, 1.4 + 0.3 * len(rows))
    panel, position = axes[0, 0], np.arange(len(rows))
    for name, shift, colour, marker in (
        ("wrong", -0.22, TESTED, "o"),
        ("wrong regime", 0, RIGHT, "s"),
        ("error", 0.22, "black", "x"),
    ):
        shares = np.array([row[name] / row["models"] for row in rows])
        ends = np.array([wilson(row[name], row["models"]) for row in rows]).T
        panel.errorbar(
            shares,
            position + shift,
            xerr=np.abs(ends - shares),
            fmt=marker,
            ms=4,
            color=colour,
            label=name,
        )
    panel.set_yticks(position, [f"{row['group']} ({row['roots']})" for row in rows])
    panel.set(xlim=(-0.02, 1.02), ylim=(len(rows) - 0.4, -0.6), xlabel="share of models")
    panel.xaxis.set_major_formatter(PercentFormatter(1))
    return picture(
        figure, "shares", "Shares of models by group and kind of roots, with 95% intervals.", panel
    )


def sweep_map(summary: Summary) -> Picture:
    figure, axes = panels(1, 3, 11, 2.9, sharey=True)
    step = 1 if summary.on_grid else 0.1
    x, y = (
        (np.arange(-9, 11), np.arange(11))
        if summary.on_grid
        else (np.arange(-10, 11) / 10, np.arange(11) / 10)
    )
    for panel, name in zip(axes.flat, ("wrong", "wrong regime", "error"), strict=True):
        shares = np.full((len(y), len(x)), np.nan)
        for (i, j), counts in summary.cells.items():
            shares[round((j - y[0]) / step), round((i - x[0]) / step)] = (
                counts[name] / counts["models"]
            )
        mesh = panel.pcolormesh(x, y, shares, vmin=0, vmax=1, cmap="viridis")
        panel.set(title=name, xlabel="b" if summary.on_grid else "real part")
        panel.xaxis.set_major_locator(MaxNLocator(4, integer=summary.on_grid))
    axes[0, 0].set_ylabel("|c|" if summary.on_grid else "imaginary part")
    figure.colorbar(mesh, ax=axes, format=PercentFormatter(1), label="share of models")
    where = (
        "b and c, over all a"
        if summary.on_grid
        else "the root furthest from the real axis, folded into the unit disc"
    )
    return picture(figure, "map", f"Shares by {where}. White cells hold no model.")
