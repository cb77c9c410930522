"""The figure of a fit."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

if TYPE_CHECKING:
    from reference.estimation.result import Fit


def plot_fit(fit: "Fit", horizon: int) -> Figure:
    n = len(fit.names)
    figure = Figure(figsize=(max(8, 3 * n), 3.2 + 2 * (n + 1)), layout="constrained")
    top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=[3.2, 2 * (n + 1)])[:, 0]
    plane, regimes = top.subplots(1, 2)

    circle, roots = np.exp(2j * np.linspace(0, np.pi, 200)), fit.model.varma.ma.roots()
    plane.plot(circle.real, circle.imag, color="0.6")
    plane.plot(roots.real, roots.imag, "o")
    plane.set(title="Roots of det Θ(z)", xlabel="real part", ylabel="imaginary part")
    plane.set_aspect("equal", adjustable="datalim")

    for on_floor, marker, label in ((False, "o", "interior"), (True, "x", "on the floor")):
        rows = fit.regimes[fit.regimes["on_floor"] == on_floor]
        if len(rows):
            regimes.plot(rows["inside"], rows["loglik"], marker, label=label)
    regimes.set(title="Best fit in each regime", xlabel="roots inside", ylabel="log-likelihood")
    regimes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    regimes.legend()

    axes, responses = bottom.subplots(n + 1, n, squeeze=False), fit.impulse_responses(horizon)
    for j in range(n):
        axes[0, j].set_title(f"Response to shock {j + 1}")
        for i, name in enumerate(fit.names):
            axes[i, j].axhline(0, color="0.7", linewidth=0.8)
            axes[i, j].plot(responses[:, i, j])
            axes[i, j].xaxis.set_major_locator(MaxNLocator(integer=True))
            axes[i, 0].set_ylabel(name, parse_math=False)
        axes[n - 1, j].set_xlabel("periods after the shock")
        axes[n, j].plot(fit.shocks[:, j], linewidth=0.7, color="0.3")
        axes[n, j].set(xlabel="observation", ylabel=f"shock {j + 1}")
    return figure
