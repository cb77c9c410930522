"""Model files that go back into Python, R and MATLAB with every digit."""

import io
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pyaudit.errors import InputError
from pyaudit.outputs.files import to_json
from reference import InvalidModelError, MatrixPolynomial

if TYPE_CHECKING:
    from reference.estimation import StructuralModel

SUFFIXES = (".json", ".npz", ".mat", ".rds", ".csv")


def model_fields(p: MatrixPolynomial) -> dict[str, Any]:
    fields: dict[str, Any] = {"coefficients": p.coefficients}
    try:
        theta, c = p.to_gmr()
    except InvalidModelError:  # q > 1 or a root at zero: the coefficients are the only form
        return fields
    return fields | {"Theta": theta, "C": c} if p.q else fields


def structural_fields(model: "StructuralModel") -> dict[str, Any]:
    """With the names of GMR's saved fits. For q > 1, ``Theta`` is a list of matrices."""
    shocks = vars(model.shocks)
    fields = {"coefficients": model.varma.ma.coefficients, "Phi": model.varma.phi, "C": model.c}
    if len(model.theta):
        fields["Theta"] = model.theta[0] if len(model.theta) == 1 else model.theta
    return fields | {"mixture": shocks if "mu" in shocks else None, "df": shocks.get("df")}


def models_document(models: list[MatrixPolynomial]) -> dict[str, Any]:
    entries = [model_fields(p) | {"inside": p.count_inside()} for p in models]
    if len(entries) == 1:
        return entries[0]
    return {"models": [{"name": f"form{i + 1}"} | entry for i, entry in enumerate(entries)]}


def model_file(path: Path, models: list[MatrixPolynomial]) -> bytes | str:
    """Several models are called form1, form2 and so on. For R and MATLAB the lag comes last."""
    suffix, stream = path.suffix.lower(), io.BytesIO()
    if suffix == ".json":
        return to_json(models_document(models))
    if suffix == ".csv":
        if len(models) > 1:
            raise InputError(
                "a CSV file holds one model; use .json, .npz, .mat or .rds for several"
            )
        return "".join(
            f"coefficient{k}\n" + "".join(",".join(map(repr, row)) + "\n" for row in matrix)
            for k, matrix in enumerate(models[0].coefficients.tolist())
        )
    entries = [model_fields(p) for p in models]
    if suffix != ".npz":
        for entry in entries:
            entry.update(coefficients=np.moveaxis(entry["coefficients"], 0, 2), lag_last=np.ones(1))
    named = {f"form{i + 1}": entry for i, entry in enumerate(entries)}
    tree = entries[0] if len(entries) == 1 else named
    if suffix == ".npz":
        flat = {
            f"{name}/{key}": value for name, entry in named.items() for key, value in entry.items()
        }
        np.savez(stream, **(entries[0] if len(entries) == 1 else flat))
    elif suffix == ".mat":
        from scipy.io import savemat

        savemat(stream, tree)
    else:
        from rdata import write_rds

        with tempfile.TemporaryDirectory() as folder:  # rdata writes to a path only
            write_rds(Path(folder) / "model.rds", tree)
            return (Path(folder) / "model.rds").read_bytes()
    return stream.getvalue()
