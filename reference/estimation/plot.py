"""The figure of a fit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator
from scipy.optimize import linear_sum_assignment

from reference.arrays import Array
from reference.estimation.model import StructuralModel
from reference.estimation.responses import as_array, paths


@dataclass(frozen=True)
class Drawing:
    labels: list[str]
    verdict: str
    regimes: pd.DataFrame
    critical_gap: float
    inside: int
    """The best fit's regime. The bands, shares and shocks are that fit's."""
    models: dict[int, StructuralModel]
    """The best of each plausible regime."""
    cumulated: Array
    bands: pd.DataFrame
    level: float
    shares: pd.DataFrame
    shocks: Array

    def figure(self) -> Figure:
        n = len(self.labels)
        heights = [3.2, 2 * n + 0.8, 2.6, 1.8]
        figure = Figure(figsize=(max(8, 3 * n), sum(heights)), layout="constrained")
        figure.suptitle(f"Verdict: {self.verdict}", fontweight="bold")
        panels = figure.subfigures(4, 1, squeeze=False, height_ratios=heights)[:, 0]
        for draw, panel in zip(
            (self._regimes, self._responses, self._shares, self._shocks), panels, strict=True
        ):
            draw(panel)
        return figure

    def _style(self, inside: int) -> dict[str, str]:
        others = [k for k in self.models if k != self.inside]
        if inside not in others:
            return {"color": "C0", "label": f"{inside} inside (best)"}
        return {"color": f"C{1 + others.index(inside) % 9}", "label": f"{inside} inside"}

    def _regimes(self, panel: SubFigure) -> None:
        plane, values = panel.subplots(1, 2)
        circle = np.exp(2j * np.linspace(0, np.pi, 200))
        roots = self.models[self.inside].varma.ma.roots()
        plane.plot(circle.real, circle.imag, color="0.6")
        plane.plot(roots.real, roots.imag, "o")
        plane.set(title="Roots of det Θ(z), best fit", xlabel="real part", ylabel="imaginary part")
        plane.set_aspect("equal", adjustable="datalim")

        for row in self.regimes.itertuples():
            colour = self._style(row.inside)["color"] if row.plausible else "0.5"
            values.plot(
                row.inside, row.penalised_loglik, "x" if row.on_floor else "o", color=colour
            )
        least = self.regimes["penalised_loglik"].max() - self.critical_gap
        values.axhline(least, color="0.5", linestyle=":", label="rejected below this")
        if self.regimes["on_floor"].any():
            values.plot([], [], "x", color="0.5", label="on the floor")
        values.set(title="Best fit in each regime", xlabel="roots inside", ylabel="objective")
        values.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        values.legend()

    def _responses(self, panel: SubFigure) -> None:
        n = len(self.labels)
        best, lower, upper = (as_array(self.bands[k], n) for k in ("response", "lower", "upper"))
        curves = {
            k: _matched(paths(model, len(best) - 1, self.cumulated), best)
            for k, model in self.models.items()
        }
        axes = panel.subplots(n, n, squeeze=False, sharex=True)
        for (i, j), ax in np.ndenumerate(axes):
            ax.axhline(0, color="0.7", linewidth=0.8)
            for k, curve in curves.items():
                ax.plot(curve[:, i, j], "-" if k == self.inside else "--", **self._style(k))
            if np.isfinite(lower).all():
                band = {
                    "alpha": 0.2,
                    "linewidth": 0,
                    "label": f"{100 * self.level:g}% band of the best",
                }
                ax.fill_between(
                    range(len(best)), lower[:, i, j], upper[:, i, j], color="C0", **band
                )
            ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        for k, label in enumerate(self.labels):
            axes[0, k].set_title(f"Response to shock {k + 1}")
            axes[k, 0].set_ylabel(label, parse_math=False)
            axes[-1, k].set_xlabel("periods after the shock")
        handles, _ = axes[0, 0].get_legend_handles_labels()
        panel.legend(
            handles=handles, loc="outside lower center", ncols=2 * max(n, 2), frameon=False
        )

    def _shares(self, panel: SubFigure) -> None:
        n = len(self.labels)
        shares, axes = as_array(self.shares, n), panel.subplots(1, n, squeeze=False, sharey=True)[0]
        greys = [str(round(shade, 2)) for shade in np.linspace(0.3, 0.85, n)]
        for i, ax in enumerate(axes):
            for j, top in enumerate(shares[:, i].cumsum(axis=1).T):
                share = shares[:, i, j]
                ax.bar(
                    range(len(top)),
                    share,
                    bottom=top - share,
                    color=greys[j],
                    label=f"shock {j + 1}",
                )
            ax.set_title(f"Variance of {self.labels[i]}", parse_math=False)
            ax.set(xlabel="periods after the shock", ylim=(0, 1))
            ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes[0].set_ylabel("share, best fit")
        handles, _ = axes[0].get_legend_handles_labels()
        panel.legend(handles=handles, loc="outside lower center", ncols=n, frameon=False)

    def _shocks(self, panel: SubFigure) -> None:
        for j, ax in enumerate(panel.subplots(1, len(self.labels), squeeze=False)[0]):
            ax.plot(self.shocks[:, j], linewidth=0.7, color="0.3")
            ax.set(xlabel="observation", ylabel=f"shock {j + 1}")


def _matched(responses: Array, target: Array) -> Array:
    """With the order and signs of the shocks that come closest to ``target``, in any units."""
    likeness = np.einsum("hij,hik,i->jk", target, responses, 1 / (target**2).sum(axis=(0, 2)))
    rows, order = linear_sum_assignment(np.abs(likeness), maximize=True)
    return responses[:, :, order] * np.where(likeness[rows, order] < 0, -1, 1)
