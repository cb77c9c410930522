"""A diff as figures."""

from typing import Any

import numpy as np

from pyaudit.diff.forms import Form, Lags
from pyaudit.diff.measure import polynomial_density
from pyaudit.diff.tables import w_text
from pyaudit.diff.verdict import Diff, Row
from pyaudit.outputs.figures import ORIGINAL, RIGHT, TESTED, THIRD, Picture, panels, picture

LEGENDS = {"original": "GMR", "replica": "replica of GMR", "candidate": "candidate"}
"""What a legend calls the code that ran, by its kind of source."""
_DRAWN = 1e150
"""Larger values would overflow in the arithmetic of the axes."""


def roots(cases: list[tuple[str, Diff[Any], Row[Any]]], label: str) -> Picture:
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
            raw, judged = {"marker": "+", "ms": 10}, {"marker": "x", "ms": 7, "color": TESTED}
            if row.as_returned:
                series.append((label, row.form.eigenvalues(), judged))
            else:
                series.append((f"{label}, raw", row.form.eigenvalues(), raw | {"color": THIRD}))
                series.append(("after Re()", row.form.real.eigenvalues(), judged))
        for name, eigenvalues, style in series:
            points = 1 / eigenvalues[(np.abs(eigenvalues) > 1e-12) & (np.abs(eigenvalues) < _DRAWN)]
            panel.plot(points.real, points.imag, linestyle="none", label=name, **style)
        panel.set(title=f"{title}w = {w_text(row)}", xlabel="real part", ylabel="imaginary part")
        panel.set_aspect("equal", adjustable="datalim")
    return picture(
        figure,
        "roots",
        "The roots of det Θ(z) in the complex plane, with the unit circle.",
        axes[0, 0],
    )


def spectra(result: Diff[Any], row: Row[Any], label: str, model: str) -> Picture:
    n, angles = min(result.model.coefficients.shape[1], 3), np.linspace(0, np.pi, 200)
    entries = [(i, i) for i in range(n)] + [(0, 1)] * (n == 2)
    figure, axes = panels(1, len(entries), max(3.1 * len(entries), 7), 3.2)
    judged = row.form.real if row.form and not row.as_returned else row.form
    curves: list[tuple[str, Form | Lags | None, dict[str, Any]]] = [
        ("original", result.model, {"color": ORIGINAL, "linewidth": 6, "alpha": 0.6}),
        (label if row.as_returned else f"{label}, after Re()", judged, {"color": TESTED}),
        ("reference", row.right_form, {"color": RIGHT, "linestyle": "--"}),
    ]
    for panel, (i, j) in zip(axes.flat, entries, strict=True):
        for name, form, style in curves:
            if form:
                with np.errstate(all="ignore"):
                    values = polynomial_density(form.coefficients, angles)[:, i, j]
                    values[~(np.abs(values) < _DRAWN)] = np.nan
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
    if row.judged and row.judged.spectral_distance > _DRAWN:
        caption += " The form that was returned is too large to draw."
    return picture(figure, "spectral-densities", caption, axes[0, 0])
