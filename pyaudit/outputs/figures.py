"""The figures. Each takes measurements and returns a `Picture`."""

import io
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from pyaudit.diff.engine import Diff, Form, Row
from pyaudit.diff.measure import density
from pyaudit.diff.tables import w_text
from pyaudit.sweep.summary import Summary, wilson
from pyaudit.table import Table

# Okabe and Ito's colours, which readers with any colour vision can tell apart.
ORIGINAL, TESTED, RIGHT, THIRD = "#999999", "#D55E00", "#0072B2", "#009E73"

LEGENDS = {"original": "GMR", "replica": "replica of GMR", "candidate": "candidate"}
"""What a legend calls the code that ran, by its kind of source."""


class Picture(NamedTuple):
    id: str
    caption: str
    png: bytes


def _panels(
    rows: int, columns: int, width: float, height: float, **options: Any
) -> tuple[Figure, Any]:
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **options)
    for panel in axes.flat:
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _picture(figure: Figure, name: str, caption: str, legend: Axes | None = None) -> Picture:
    if legend:
        figure.legend(
            *legend.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
        )
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=110, metadata={"Software": None})
    return Picture(name, caption, stream.getvalue())


def roots(cases: list[tuple[str, Diff, Row]], label: str) -> Picture:
    figure, axes = _panels(1, len(cases), max(4.2 * len(cases), 7), 4.3)
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 200))
    for panel, (title, result, row) in zip(axes.flat, cases, strict=True):
        panel.plot(circle.real, circle.imag, color="0.8", linewidth=1)
        series: list[tuple[str, Any, dict[str, Any]]] = [
            ("original", result.eigenvalues, {"marker": "o", "color": ORIGINAL}),
            (
                "where they are due",
                row.expected,
                {"marker": "o", "mfc": "none", "ms": 13, "color": RIGHT},
            ),
        ]
        if row.form:
            series.append(
                (
                    f"{label}, raw",
                    np.linalg.eigvals(row.form.theta),
                    {"marker": "+", "ms": 10, "color": THIRD},
                )
            )
            series.append(
                (
                    "after Re()",
                    np.linalg.eigvals(row.form.theta.real),
                    {"marker": "x", "ms": 7, "color": TESTED},
                )
            )
        for name, eigenvalues, style in series:
            points = 1 / eigenvalues[np.abs(eigenvalues) > 1e-12]
            panel.plot(points.real, points.imag, linestyle="none", label=name, **style)
        panel.set(title=f"{title}w = {w_text(row)}", xlabel="real part", ylabel="imaginary part")
        panel.set_aspect("equal", adjustable="datalim")
    return _picture(
        figure,
        "roots",
        "The roots of det Θ(z) in the complex plane, with the unit circle.",
        axes[0, 0],
    )


def spectra(result: Diff, row: Row, label: str, model: str) -> Picture:
    n, angles = min(len(result.model.c), 3), np.linspace(0, np.pi, 200)
    entries = [(i, i) for i in range(n)] + [(0, 1)] * (n == 2)
    figure, axes = _panels(1, len(entries), max(3.1 * len(entries), 7), 3.2)
    curves: list[tuple[str, Form | None, dict[str, Any]]] = [
        ("original", result.model, {"color": ORIGINAL, "linewidth": 6, "alpha": 0.6}),
        (f"{label}, after Re()", row.form, {"color": TESTED}),
        ("reference", row.right_form, {"color": RIGHT, "linestyle": "--"}),
    ]
    for panel, (i, j) in zip(axes.flat, entries, strict=True):
        for name, form, style in curves:
            if form:
                values = density(form.theta.real, form.c.real, angles)[:, i, j]
                panel.plot(angles, values.real if i == j else np.abs(values), label=name, **style)
        panel.set(
            title=f"variable {i + 1}" if i == j else "cross-spectrum, modulus", xlabel="frequency"
        )
        panel.set_xticks([0, np.pi / 2, np.pi], ["0", "π/2", "π"])
    axes[0, 0].set_ylabel("Θ(z)Θ(z)*")
    caption = (
        f"Spectral densities of {model}, with w = {w_text(row)}. An equivalent form lies on the"
        " original."
    )
    return _picture(figure, "spectral-densities", caption, axes[0, 0])


def distance_against_c(table: Table) -> Picture:
    figure, axes = _panels(1, 1, 7, 3.6)
    for column, colour in (
        ("raw, ten points", THIRD),
        ("after Re()", TESTED),
        ("reference", RIGHT),
    ):
        values = np.array(table.column(column), dtype=float).clip(1e-17)
        axes[0, 0].loglog(table.column("c"), values, "o-", color=colour, label=column)
    axes[0, 0].set(xlabel="c", ylabel="relative distance")
    axes[0, 0].minorticks_off()
    return _picture(
        figure,
        "distance-against-c",
        "M(4,3,c) with both roots mirrored: the distance from the original spectral density.",
        axes[0, 0],
    )


def sweep_shares(summary: Summary) -> Picture:
    rows = [row for row in summary.groups() if row["roots"] != "any"]
    figure, axes = _panels(1, 1, 8, 1.4 + 0.3 * len(rows))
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
    return _picture(
        figure, "shares", "Shares of models by group and kind of roots, with 95% intervals.", panel
    )


def sweep_map(summary: Summary) -> Picture:
    figure, axes = _panels(1, 3, 11, 2.9, sharey=True)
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
    return _picture(figure, "map", f"Shares by {where}. White cells hold no model.")


def responses(fits: list[dict[str, Any]]) -> Picture:
    """``fits`` has ``p`` and the responses under ``gmr`` and ``correct``, with matched shocks."""
    figure, axes = _panels(len(fits), 4, 10, 1.35 * len(fits) + 0.8, sharex=True)
    for panels, fit in zip(axes, fits, strict=True):
        for panel, (i, j) in zip(panels, np.ndindex(2, 2), strict=True):
            panel.axhline(0, color="0.8", linewidth=0.8)
            panel.plot(np.array(fit["gmr"])[:, i, j], color=TESTED, label="GMR's restarts")
            panel.plot(
                np.array(fit["correct"])[:, i, j], "--", color=RIGHT, label="correct restarts"
            )
            panel.yaxis.set_major_locator(MaxNLocator(3))
            if fit is fits[0]:
                panel.set_title(f"{('growth', 'unemployment')[i]}, shock {j + 1}", fontsize=10)
        panels[0].set_ylabel(f"p = {fit['p']}")
    for panel in axes[-1]:
        panel.set_xlabel("quarters")
    return _picture(
        figure,
        "impulse-responses",
        "Blanchard and Quah's data: impulse responses under the two kinds of restart, all else"
        " equal.",
        axes[0, 0],
    )
