"""The comment's examples, run again, and the families around them."""

from itertools import product

import numpy as np

from pyaudit.diff.engine import diff
from pyaudit.diff.measure import EQUIVALENT, comment_distances, density
from pyaudit.diff.tables import MEASUREMENT_NOTE, measurement_rows
from pyaudit.measurements.lab import SEED, Lab, measurement
from pyaudit.sweep.families import GRID, example
from pyaudit.table import Noise, Row, Table

TEN_POINTS = 2 * np.pi * np.arange(10) / 10
EXAMPLES = [(0, 1, 0), (1, 1, 0), (2, 5, 0), (2, -6, 0), (4, 3, 2), (2, 2, 4)]


def name(a: float, b: float, c: float) -> str:
    return f"M({a:g},{b:g},{c:g})"


@measurement
def example_diffs(lab: Lab) -> Table:
    rows = []
    for abc in EXAMPLES:
        for row in measurement_rows(lab.example(*abc)):
            # With c = 0, GMR's code divides by a sum of squares that is zero but for rounding.
            if not abc[2] and row["w"] != "(1,1)" and row["form"] != "reference":
                if row["form"] != "raw":
                    continue
                row |= {key: Noise(row[key]) for key in list(row)[2:]}
            rows.append({"model": name(*abc)} | row)
    note = (
        f"M(a,b,c) is [[a, −b], [b+c, a]], with C = I. {MEASUREMENT_NOTE} A tilde marks rounding"
        " noise."
    )
    return Table("examples", "The comment's examples, for every w", rows, note, keys=3)


@measurement
def skew_outcomes(lab: Lab) -> Table:
    steps = [b for b in range(-9, 11) if b]
    families = {
        "M(0,1,0)": [(0, 1)],
        "M(1,1,0)": [(1, 1)],
        "M(2,5,0) and its transpose": [(2, 5), (2, -5)],
        "M(2,-6,0)": [(2, -6)],
        "M(0,b,0)": [(0, b) for b in steps],
        "M(a,b,0)": list(product(range(-9, 11), steps)),
    }
    rows = []
    for family, members in families.items():
        outcomes = [lab.gmr.form(*example(a, b, 0), [1, 0]) for a, b in members]
        sizes = [np.abs(outcome.value["Theta"]).max() for outcome in outcomes if not outcome.error]
        # Mirroring cannot make an entry larger than those of the models here, which are under 20.
        counts = {
            "errors": len(members) - len(sizes),
            "huge": sum(int(size > 1e6) for size in sizes),
        }
        rows.append(
            {"models": family, "count": len(members)}
            | {key: Noise(count) for key, count in counts.items()}
            | {"neither": len(members) - sum(counts.values())}
        )
    note = (
        "With w = (1,0), and a and b from −9 to 10. Huge means an entry of Θ above 1e6. Which of"
        " the two happens depends on the last bit of an eigenvector."
    )
    return Table("skew", "Rotation matrices: an error or huge entries", rows, note)


@measurement
def general_outcomes(lab: Lab) -> Table:
    rng = np.random.default_rng(SEED)
    general = [abc for abc in GRID if abc[2]]
    families = {
        "whole a, b and c, with bc > 0": [
            general[i] for i in rng.choice(len(general), 100, replace=False)
        ],
        "M(4,3,c), c from 1e-6 to 1e-15": [(4, 3, 10.0**-k) for k in range(6, 16)],
    }
    rows: list[Row] = []
    for family, members in families.items():
        results = [diff(lab.implementation, *example(*abc), [(0, 0)], False) for abc in members]
        statuses = [result.rows[0].status for result in results]
        rows.append(
            {
                "models": family,
                "count": len(members),
                "complex roots": sum(result.complex_roots > 0 for result in results),
                "equivalent": statuses.count("equivalent"),
                "errors": Noise(statuses.count("error")) if rows else statuses.count("error"),
            }
        )
    return Table("general", "General complex matrices, both roots mirrored", rows)


@measurement
def distance_against_c(lab: Lab) -> Table:
    rows = []
    for c in (100, 10, 1, 0.1, 0.01):
        result = lab.example(4, 3, c)
        row = result.rows[0]
        size = np.linalg.norm(density(*result.model, TEN_POINTS), axis=(1, 2))
        raw = row.form and np.sqrt(comment_distances(*result.model, *row.form, TEN_POINTS)) / size
        rows.append(
            {
                "c": c,
                "raw, ten points": None if raw is None else float(raw.max()),
                "after Re()": row.real and row.real.spectral_distance,
                "reference": row.right and row.right.spectral_distance,
            }
        )
    note = (
        "The first distance is the largest relative one at the comment's ten points, and the others"
        " are spectral distances."
    )
    return Table("distance-against-c", "M(4,3,c), both roots mirrored", rows, note)


@measurement
def joint_mirroring(lab: Lab) -> Table:
    rng, rows = np.random.default_rng(SEED), []
    families = {"M(4,3,2)": np.array([example(4, 3, 2)])}
    families |= {f"Gaussian, n = {n}": rng.normal(size=(30, 2, n, n)) for n in (2, 3, 4)}
    for family, models in families.items():
        results = [diff(lab.implementation, t, c, [(0,) * len(c)], False) for t, c in models]
        forms = [r.rows[0].form for r in results if r.complex_roots and r.rows[0].form]
        theta, c = (
            sum(bool(np.abs(f[k].imag).max() > EQUIVALENT * np.abs(f[k]).max()) for f in forms)
            for k in range(2)
        )
        rows.append(
            {"models": family, "with complex roots": len(forms), "Θ complex": theta, "C complex": c}
        )
    return Table("joint", "All roots mirrored: what comes out complex", rows)
