"""A polynomial in words, so that a wrong sign or a lost matrix shows at a glance."""

import numpy as np

from reference.arrays import Array

_SHOWN = 100
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_POWERS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def scalar(coefficients: Array, digits: int = 8) -> str:
    """Such as ``1 − 1.2z + 1.6z²``."""
    terms = []
    for k, value in enumerate(np.ravel(coefficients).tolist()):
        if value or not k:
            size = "" if abs(value) == 1 and k else f"{abs(value):.{digits}g}"
            terms.append(f"{'−' if value < 0 else '+'} {size}{_power(k)}")
    return " ".join(terms).removeprefix("+ ")


def from_coefficients(coefficients: Array) -> str:
    if coefficients.shape[1] == 1:
        return f"Θ(z) = {scalar(coefficients)}"
    names = [_name(k) for k in range(len(coefficients))]
    terms = _elided([f"{name}{_power(k)}" for k, name in enumerate(names)])
    return f"Θ(z) = {' + '.join(terms)}{_values(dict(zip(names, coefficients, strict=True)))}"


def from_lags(lags: Array, sign: str, c: Array) -> str:
    if len(c) == 1:
        monic = scalar(np.append(1, lags if sign == "plus" else -lags))
        return f"Θ(z) = {monic}" if c.item() == 1 else f"Θ(z) = ({monic})C, with C = {c.item():.8g}"
    names = ["Θ"] if len(lags) == 1 else [_name(k + 1) for k in range(len(lags))]
    terms = _elided(["I", *(f"{name}{_power(k + 1)}" for k, name in enumerate(names))])
    matrices = dict(zip(names, lags, strict=True)) | {"C": c}
    return f"Θ(z) = ({(' + ' if sign == 'plus' else ' − ').join(terms)})C{_values(matrices)}"


def _name(k: int) -> str:
    return f"Θ{k}".translate(_SUBSCRIPTS)


def _power(k: int) -> str:
    return "z" * k if k < 2 else f"z{k}".translate(_POWERS)


def _elided(terms: list[str]) -> list[str]:
    return terms if len(terms) < 7 else [*terms[:2], "…", terms[-1]]


def _values(matrices: dict[str, Array]) -> str:
    if sum(matrix.size for matrix in matrices.values()) > _SHOWN:
        name, matrix = next(iter(matrices.items()))
        return f", where the first row of {name} starts {_row(matrix[0, :4])}"
    shown = (f"{name} = [{'; '.join(map(_row, matrix))}]" for name, matrix in matrices.items())
    return f", with {', '.join(shown)}, by row"


def _row(row: Array) -> str:
    return " ".join(f"{value + 0.0:.8g}" for value in row)
