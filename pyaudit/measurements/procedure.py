"""How GMR's three functions behave, and what each repair of them achieves."""

from itertools import product

import numpy as np
from scipy.linalg import svd

from gmr_r import GMR, R_FOLDER, Outcome, Script, read_code
from pyaudit.diff.engine import REAL, diff
from pyaudit.diff.implementations import RFunction
from pyaudit.diff.measure import EQUIVALENT
from pyaudit.diff.tables import messages, w_text
from pyaudit.measurements.lab import SEED, Lab, measurement, need
from pyaudit.sweep.families import example
from pyaudit.table import Noise, Table


def _same(a: Outcome, b: Outcome) -> bool:
    if a.error or b.error:
        return a.error == b.error
    return all(np.array_equal(a.value[key], b.value[key], equal_nan=True) for key in a.value)


@measurement
def bases(lab: Lab) -> Table:
    rows = []
    vectors: dict[str, list[complex]] = {
        "(1, i)": [1, 1j],
        "(1, 2i)": [1, 2j],
        "(1, 2)": [1, 2],
        "(1e-7, 1, 1)": [1e-7, 1, 1],
    }
    for label, z in vectors.items():
        outcome, u = lab.gmr.basis(z), svd(np.array(z)[:, None])[0]
        built = not outcome.error and outcome.value.shape == u.shape
        defect = (
            float(np.abs(outcome.value.conj().T @ outcome.value - np.eye(len(z))).max())
            if built
            else None
        )
        rows.append(
            {
                "vector": label,
                "basis built": built,
                "distance from unitary": Noise(defect) if 0 < z[0].real < 1 else defect,
                "the same for the SVD": float(np.abs(u.conj().T @ u - np.eye(len(z))).max()),
                "printed": "; ".join(outcome.printed),
            }
        )
    return Table(
        "bases",
        "GMR's basis for four vectors",
        rows,
        "The distance is the largest entry of K*K − I.",
    )


@measurement
def conventions(lab: Lab) -> Table:
    theta, c = example(4, 3, 2)
    kept, zeros = (lab.gmr.form(theta, c, w) for w in ([1, 1], [0, 0]))
    facts = {
        "w = (1,1) returns the given form": _same(kept, Outcome({"Theta": theta, "C": c})),
        "w = (0,0) returns another": not _same(kept, zeros),
        "w = (-1,2) acts as (0,0)": _same(lab.gmr.form(theta, c, [-1, 2]), zeros),
    }
    for n in (2, 3, 4):
        model = (
            np.pad(theta, (0, n - 2)) + np.diag([0, 0, 0.4, -3][:n]),
            np.eye(n) + np.tri(n).T / 3,
        )
        every = lab.gmr.all_forms(*model)
        stacks = [np.moveaxis(stack, 2, 0) for stack in (every.value or {}).values()]
        forms = [Outcome({"Theta": t, "C": s}) for t, s in zip(*stacks, strict=True)]
        single = [lab.gmr.form(*model, w) for w in product((0, 1), repeat=n)]
        facts[f"n = {n}, with a pair: all {2**n} w are run, split pairs too"] = len(
            forms
        ) == 2**n and all(map(_same, forms, single))
    return Table(
        "conventions",
        "What w means to GMR's functions",
        [{"fact": k, "holds": v} for k, v in facts.items()],
    )


@measurement
def real_root_failures(lab: Lab) -> Table:
    models = {
        "2I, n = 2": (True, 2 * np.eye(2)),
        "2I, n = 3": (True, 2 * np.eye(3)),
        "Jordan block of 2": (True, np.array([[2.0, 1], [0, 2]])),
        "diag(3, 2, 0.5)": (False, np.diag([3, 2, 0.5])),
        "diag(2, 0)": (False, np.diag([2.0, 0])),
    }
    rows = []
    for label, (repeated, theta) in models.items():
        faults = diff(lab.implementation, theta, np.eye(len(theta)), None, False).faults
        rows.append(
            {
                "Θ": label,
                "repeated root": repeated,
                "fails": bool(faults),
                "first failure": Noise(
                    f"w = {w_text(faults[0])}: {messages(faults[0]) or faults[0].status}"
                    if faults
                    else None
                ),
            }
        )
    scalar = lab.gmr.form([[2.0]], [[1.0]], [0])
    rows.append(
        {
            "Θ": "n = 1, one form",
            "repeated root": False,
            "fails": bool(scalar.error),
            "first failure": Noise(scalar.error),
        }
    )
    note = "With C = I. For n = 1, compute.all.forms has a formula of its own, which is right."
    return Table("real-roots", "Special matrices with real roots", rows, note)


@measurement
def listings(lab: Lab) -> Table:
    comment = need(lab.comment, "the comment's LaTeX source, as --gmr-source or --comment")
    original, renamed = (
        GMR(lab.gmr.session, source) for source in (comment, need(comment.renamed(), ""))
    )
    rng = np.random.default_rng(SEED)
    models = [example(a, b, c) for a, b, c in product((0, 1, 2), (1, -6), (0, 2))]
    models += [tuple(rng.normal(size=(2, n, n))) for n in (1, 2, 3) for _ in range(10)]
    same = sum(_same(original.all_forms(*model), renamed.all_forms(*model)) for model in models)
    rows = [{"listings": "renamed and original", "models": len(models), "identical": same}]
    return Table(
        "listings",
        "The comment's two listings",
        rows,
        "Identical means the same error, or the same bits in every form.",
    )


@measurement
def ladder(lab: Lab) -> Table:
    session, names = lab.gmr.session, lab.gmr.source.names
    repairs = Script(session, read_code(R_FOLDER / "ladder.R", "repair"))
    patched = GMR(session, lab.gmr.source)
    patched.borrow(names.basis, repairs, "unitary_basis")
    repairs.borrow("published", patched, names.form)
    drop_in = Script(session, read_code(R_FOLDER / "repair.R", "repair"))
    rungs = {
        "as published": lab.implementation,
        "with a unitary basis": RFunction.of_gmr(patched),
        "and pairs together": RFunction(repairs, "pairs_together", None, may_refuse=True),
        "and the rotation to real": RFunction(repairs, "rotated_to_real", None, may_refuse=True),
        "the drop-in, repair.R": RFunction(drop_in, None, "compute.all.forms", may_refuse=True),
    }
    models = [
        example(4, 3, 2),
        example(2, 2, 4),
        *np.random.default_rng(SEED).normal(size=(8, 2, 3, 3)),
    ]
    rows = []
    for label, implementation in rungs.items():
        results = [diff(implementation, theta, c, None, False) for theta, c in models]
        mirrored = [row for result in results for row in result.rows if row.roots.imag.any()]
        forms = [(row, row.raw, row.real) for row in mirrored if row.raw and row.real]
        first = results[0].rows[0]
        rows.append(
            {
                "code": label,
                "forms": len(forms),
                "not all-pass": sum(not raw.equivalent for _, raw, _ in forms),
                "split pairs": sum(row.answer != REAL for row, _, _ in forms),
                "complex": sum(max(raw.imag_theta, raw.imag_c) > EQUIVALENT for _, raw, _ in forms),
                "wrong after Re()": sum(not real.equivalent for _, _, real in forms),
                "M(4,3,2), raw": first.raw and first.raw.spectral_distance,
                "M(4,3,2), after Re()": first.real and first.real.spectral_distance,
            }
        )
    note = (
        "Counts of the returned forms that mirror a complex root, for two of the comment's examples"
        " and for random 3 × 3 models. The distances are spectral, with both roots mirrored; after"
        " Re() they depend on the phases of the unitary basis."
    )
    return Table("ladder", "The repair ladder: GMR's code, one repair at a time", rows, note)
