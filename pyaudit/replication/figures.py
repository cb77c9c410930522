"""Pictures of one replication, and of the two studies."""

import math
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, PercentFormatter

from pyaudit.outputs.figures import RIGHT, TESTED, THIRD, Picture, panels, picture
from pyaudit.outputs.text import printable
from pyaudit.replication.compare import matched
from pyaudit.replication.results import STAGES, Arm
from pyaudit.replication.summaries import PUBLISHED_LOGLIK, PUBLISHED_ORDER, Empirical, Simulated
from pyaudit.sweep.summary import wilson

COLOURS = {"published": TESTED, "repaired": RIGHT, "nudged": THIRD}
_LINES = {"published": ("-", 3), "repaired": ("--", 1.8), "nudged": (":", 1.8)}


def _legend(figure: Any, entries: dict[str, dict[str, Any]]) -> None:
    handles = [Line2D([], [], linestyle="none", **style) for style in entries.values()]
    figure.legend(handles, list(entries), loc="outside lower center", ncols=6, frameon=False)


def restarts(arms: dict[str, Arm]) -> Picture:
    most = max(len(stage.forms) for arm in arms.values() for stage in arm.stages.values())
    figure, axes = panels(1, 2, 10, min(2 + 0.65 * (most + 1), 30))
    labels = {"gmm": "GMM's criterion", "ml": "minus the log-likelihood"}
    for panel, key in zip(axes.flat, STAGES, strict=True):
        names: dict[int, str] = {}
        ends = []
        for offset, (name, arm) in enumerate(arms.items()):
            searches = arm.stages[key].searches if key in arm.stages else []
            for row, search in enumerate(s for s in searches if s.name != "reweighted"):
                names[row], height = search.name, row + (offset - 1) / 4
                if search.after is None or not math.isfinite(search.after):
                    style = {"color": COLOURS[name], "va": "center", "fontsize": 8}
                    panel.text(
                        0.02, height, "error", transform=panel.get_yaxis_transform(), **style
                    )
                    continue
                ends.append(search.after)
                wrong = search.form and search.form.wrong and search.treatment != "replaced"
                panel.plot(search.after, height, "X" if wrong else "o", color=COLOURS[name])
                if search.won:
                    panel.plot(search.after, height, "o", ms=13, mfc="none", color="black")
        if ends and min(ends) > 0 and max(ends) > 20 * min(ends):
            panel.set_xscale("log")
            low, high = panel.get_xlim()
            panel.xaxis.set_major_locator(LogLocator(subs=(1, 3) if high < 1e3 * low else (1,)))
            panel.xaxis.set_major_formatter("{x:g}")
            panel.minorticks_off()
        for row in range(1, len(names)):
            panel.axhline(row - 0.5, color="0.9", linewidth=0.8)
        panel.set_yticks(list(names), list(names.values()))
        panel.set(title=STAGES[key], xlabel=f"{labels[key]} (lower is better)")
        panel.set_ylim(max(len(names), 1) - 0.5, -0.5)
    entries: dict[str, dict[str, Any]] = {
        name: {"marker": "s", "color": COLOURS[name]} for name in arms
    }
    entries["from a wrong form"] = {"marker": "X", "color": "0.4"}
    entries["won"] = {"marker": "o", "ms": 13, "mfc": "none", "color": "black"}
    _legend(figure, entries)
    return picture(figure, "restarts", "Where each search ended, and which one won its stage.")


def responses(arms: dict[str, Arm], variables: list[str]) -> Picture | None:
    found = {name: arm.estimate.responses() for name, arm in arms.items() if arm.estimate}
    if not found:
        return None
    n, target = len(variables), next(iter(found.values()))
    figure, axes = panels(n, n, max(3.6 * n, 6), 2.4 * n + 0.6, sharex=True, sharey="row")
    for name, own in found.items():
        style, width = _LINES[name]
        aligned = matched(own, target)
        for (i, j), panel in np.ndenumerate(axes):
            panel.plot(aligned[:, i, j], style, color=COLOURS[name], linewidth=width, label=name)
    for (i, j), panel in np.ndenumerate(axes):
        panel.axhline(0, color="0.8", linewidth=0.8, zorder=0)
        panel.set_title(f"{printable(variables[i])[:40]} to shock {j + 1}", parse_math=False)
        panel.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        panel.set_xlabel("periods" if i == n - 1 else "")
    caption = "Each arm's impulse responses, with the shocks ordered and signed to match."
    return picture(figure, "responses", caption, axes[0, 0])


def likelihoods(summary: Empirical) -> Picture:
    runs = [run for run in summary.runs if run.case.p == PUBLISHED_ORDER]
    figure, axes = panels(1, 1, 9, 1.6 + 0.33 * len(runs))
    panel, markers = axes[0, 0], "ov^"
    for row, run in enumerate(runs):
        panel.axhline(row + 0.5, color="0.92", linewidth=0.8)
        for offset, (name, ending) in enumerate(run.endings.items()):
            if ending.likelihood is not None and ending.inside is not None:
                height = row + (offset - 1) / 4
                panel.plot(ending.loglik, height, markers[ending.inside], color=COLOURS[name], ms=5)
    names = [
        run.case.directions
        + f", {run.case.instruments} more instruments" * bool(run.case.instruments)
        + ", nothing swapped" * (not run.case.compiled)
        + (" *" if run.wrong_at else "  ")
        for run in runs
    ]
    panel.axvline(PUBLISHED_LOGLIK, color="0.3", linewidth=1, zorder=0)
    panel.set_yticks(range(len(runs)), names)
    panel.set(xlabel="log-likelihood", ylim=(len(runs) - 0.5, -0.5))
    entries = {name: {"marker": "s", "color": colour} for name, colour in COLOURS.items()}
    entries |= {f"{k} inside": {"marker": m, "color": "0.4"} for k, m in enumerate(markers)}
    _legend(figure, entries)
    caption = (
        f"Where GMR's estimators end on Blanchard and Quah's data with p = {PUBLISHED_ORDER}, for"
        f" each set of (u, v). The line is their published {PUBLISHED_LOGLIK}. A star marks a run"
        " that met a wrong form, and the shape gives the number of roots inside the circle."
        " An arm that ends in an error, or on GMR's guard for C, has no mark."
    )
    return picture(figure, "replicate-likelihoods", caption)


def shares(summary: Simulated) -> Picture:
    figure, axes = panels(1, 3, 11, 1.7 + 0.55 * len(summary.designs), sharey=True)

    def draw(panel: Any, height: float, count: int, total: int, arm: str) -> None:
        if total:
            panel.plot(wilson(count, total), [height] * 2, color=COLOURS[arm])
            panel.plot(count / total, height, "o", color=COLOURS[arm])

    for row, result in enumerate(summary.designs):
        effect = result.effect
        draw(axes[0, 0], row, effect.wrong, effect.runs, "published")
        draw(axes[0, 1], row - 0.11, effect.repair.changed, effect.wrong, "repaired")
        draw(axes[0, 1], row + 0.11, effect.nudge.changed, effect.wrong, "nudged")
        for offset, (arm, found) in enumerate(result.accuracy["ml"].items()):
            draw(axes[0, 2], row + (offset - 1) * 0.22, found.true_regime, effect.runs, arm)
    titles = "met a wrong form", "of those, changed", "found the true regime"
    for panel, title in zip(axes.flat, titles, strict=True):
        panel.set(title=title, xlim=(-0.03, 1.03), ylim=(len(summary.designs) - 0.5, -0.5))
        panel.xaxis.set_major_formatter(PercentFormatter(1))
    names = [f"{result.name}, T = {result.length}" for result in summary.designs]
    axes[0, 0].set_yticks(range(len(names)), names)
    _legend(figure, {name: {"marker": "o", "color": colour} for name, colour in COLOURS.items()})
    caption = "GMR's estimators on simulated data: shares of samples, with 95% intervals."
    return picture(figure, "replicate-shares", caption)
