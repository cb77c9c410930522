"""``pyaudit mirror``."""

import re
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import numpy as np

import reference
from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs.models import Model
from pyaudit.inputs.numbers import tidy
from pyaudit.inputs.polynomials.statement import scalar
from pyaudit.outputs.files import Inputs, protect, to_json, write_file
from pyaudit.outputs.models import SUFFIXES, model_fields, model_file, models_document
from pyaudit.outputs.terminal import print_table, say
from pyaudit.table import Table
from reference import MatrixPolynomial

SHOWN = 16


@dataclass(frozen=True)
class Request:
    fundamental: bool
    roots: list[str]
    every: bool
    inside: int | None
    method: str

    def fulfil(self, p: MatrixPolynomial) -> list[MatrixPolynomial]:
        if self.fundamental + bool(self.roots) + self.every > 1:
            raise InputError("give only one of --fundamental, --root and --all")
        if self.inside is not None and not self.every:
            raise InputError("--inside goes with --all")
        if self.fundamental:
            return [reference.fundamental(p, self.method)]
        if self.roots:
            return [reference.mirror(p, [_root(text, p) for text in self.roots], self.method)]
        if not self.every:
            return []
        count = reference.count_representations(p, self.inside)
        if not count:
            raise InputError(f"no real representation has {self.inside} roots inside")
        limits.require(
            count,
            limits.FORMS,
            f"the number of representations, {count:,}, which --inside can narrow,",
        )
        limits.require(
            count * p.coefficients.size,
            limits.CELLS,
            "the number of coefficients in all representations",
        )
        return list(reference.representations(p, self.inside, self.method))


def _root(text: str, p: MatrixPolynomial) -> complex:
    """The one root that rounds to the digits typed, or else the value as it stands."""
    cleaned = tidy(text).lower().replace(" ", "").replace(",", ".").replace("i", "j")
    try:
        value = complex(cleaned)
    except ValueError:
        raise InputError(f"--root {text} is not a number such as 0.5 or 0.13+0.12i") from None
    parts = [Decimal(part) for part in re.findall(r"[\d.]+(?:e[-+]?\d+)?", cleaned)]
    unit = max((10.0 ** int(part.as_tuple().exponent) for part in parts if part), default=0)
    roots = np.unique(p.roots())
    gap = np.maximum(np.abs((roots - value).real), np.abs((roots - value).imag))
    close = roots[gap <= min(unit / 2, 0.005 * abs(value))]  # at least three digits must be right
    return complex(close[0]) if len(close) == 1 else value


def run(model: Model, request: Request, out: Path | None, inputs: Inputs, as_json: bool) -> None:
    if out and out.suffix.lower() not in SUFFIXES:
        raise InputError(f"--out must be a file that ends in one of {', '.join(SUFFIXES)}")
    protect([out], inputs)
    p = model.polynomial
    results = request.fulfil(p)
    if out and not results:
        raise InputError("--out needs one of --fundamental, --root and --all")
    if out:
        write_file(out, model_file(out, results), inputs)
    located, count = p.located_roots, reference.count_representations(p)
    if as_json:
        listing = {"roots": located.values, "inside": p.count_inside(), "representations": count}
        document = models_document(results) if results else listing
        print(to_json({"model": model.document()} | document), end="")
        return

    for line in model.lines():
        say(line)
    places = np.where(
        located.on_circle, "on the circle", np.where(located.inside, "inside", "outside")
    )
    rows = [
        {"root": z, "modulus": abs(z), "place": place}
        for z, place in zip(located.values.tolist(), places.tolist(), strict=True)
    ]
    if rows:
        print_table(Table("roots", "Roots of det Θ(z)", rows, digits=10))
    say(f"\nRoots inside: {p.count_inside()} of {len(rows)}. Real representations: {count:,}.")
    for number, result in enumerate([] if out else results[:SHOWN], start=1):
        say(f"\nRepresentation {number}, roots inside: {result.count_inside()}")
        if p.n == 1 and (first := result.coefficients[0].item()):
            monic = scalar(result.coefficients / first, 12)
            say(f"Θ(z) = ({monic})C, with C = {first:.12g} and variance C² = {first**2:.12g}")
        fields = model_fields(result)
        named = {f"coefficient{k}": matrix for k, matrix in enumerate(fields.pop("coefficients"))}
        for name, matrix in (fields or named).items():
            say(
                "\n  ".join(
                    [name, *(" ".join(f"{x + 0.0!r:>24}" for x in row) for row in matrix.tolist())]
                )
            )
    if out:
        say(f"Written to {out}: {len(results)}.")
    elif len(results) > SHOWN:
        say(f"\n... and {len(results) - SHOWN:,} more; --out and --json have all.")
    elif not results:
        say("Add --fundamental, --root Z or --all to compute them.")
