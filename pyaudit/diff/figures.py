"""A diff as figures."""

from typing import Any

import numpy as np

from pyaudit.diff.engine import Diff, Form, Row
from pyaudit.diff.measure import density
from pyaudit.diff.tables import w_text
from pyaudit.outputs.figures import ORIGINAL, RIGHT, TESTED, THIRD, Picture, panels, picture

LEGENDS = {"original": "GMR", "replica": "replica of GMR", "candidate": "candidate"}
"""What a legend calls the code that ran, by its kind of source."""


def roots(cases: list[tuple[str, Diff, Row]], label: str) -> Picture:
    figure, axes = panels(1, len(cases), max(4.2 * len(cases), 7), 4.3)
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
    return picture(
        figure,
        "roots",
        "The roots of det Θ(z) in the complex plane, with the unit circle.",
        axes[0, 0],
    )


def spectra(result: Diff, row: Row, label: str, model: str) -> Picture:
    n, angles = min(len(result.model.c), 3), np.linspace(0, np.pi, 200)
    entries = [(i, i) for i in range(n)] + [(0, 1)] * (n == 2)
    figure, axes = panels(1, len(entries), max(3.1 * len(entries), 7), 3.2)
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
    return picture(figure, "spectral-densities", caption, axes[0, 0])
