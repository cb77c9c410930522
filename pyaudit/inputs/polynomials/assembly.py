"""A model from its fields. Each field is used, named as left out, or the reason for a refusal."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pyaudit.errors import InputError
from pyaudit.inputs.formats.trees import Instance, attributes_of
from pyaudit.inputs.grid import listed
from pyaudit.inputs.polynomials import keys, lags, programs, statement
from pyaudit.inputs.polynomials.entries import Fields, is_numeric
from pyaudit.inputs.polynomials.unused import account_for
from pyaudit.inputs.reading import Reading
from reference import MatrixPolynomial
from reference.arrays import Array, square_matrix

PRINTED = 1e-3
"""Two matrices agree if they do to three digits, which is what a printed table keeps."""


@dataclass(frozen=True)
class Model:
    name: str
    polynomial: MatrixPolynomial
    given: tuple[Array, Array] | None = None
    """``(Θ, C)`` as the file has them, so that GMR's code gets the very same bits."""
    notes: list[str] = field(default_factory=list)
    formula: str = ""
    """The polynomial in the form in which it was given."""

    @property
    def understood(self) -> str:
        return self.formula or statement.from_coefficients(self.polynomial.coefficients)

    def lines(self) -> list[str]:
        """The polynomial as it was understood, sign included, and the notes."""
        p = self.polynomial
        return [f"Model: {self.name}, with n = {p.n} and q = {p.q}", self.understood, *self.notes]

    def document(self) -> dict[str, Any]:
        """The same for JSON, where it stands under the key ``model``."""
        return {"name": self.name, "understood": self.understood, "notes": self.notes}

    def gmr_form(self) -> tuple[Array, Array]:
        if self.polynomial.q > 1:
            raise InputError(
                f"this model has q = {self.polynomial.q}, and GMR's functions do not apply: they "
                "take q = 1 only. `pyaudit mirror` gives its correct representations."
            )
        return self.given or self.polynomial.to_gmr()


def build_model(name: str, fields: Fields, kind: str, reading: Reading, notes: list[str]) -> Model:
    if programs.recognises(fields):
        return _from_program(name, programs.convert(fields), reading, notes)
    if isinstance(fields.get("error"), str) and fields.get("Theta", 0) is None:
        raise InputError(
            f"this fit has no estimate, because it ended in an error: {fields['error']}"
        )
    parts = _sorted(fields, reading.layout)
    layout = "lag-last" if "lag_last" in fields else reading.layout
    c, scale_keys = scale(parts, notes)
    n = 0 if c is None else len(c)
    used = [*scale_keys, "name", "format", "lag_last"]
    model = None
    if given := parts.get(keys.THETA) or parts.get(keys.MA):
        thetas = _stack(given, kind, layout, notes, monic=True, n=n)
        _require_no_lag_zero(given, thetas, reading.layout)
        sign = _sign(given, fields, len(thetas[0]), reading, notes)
        if c is None and keys.COEFFICIENTS not in parts:
            notes.append("No C was given, so it is the identity.")
        model = _from_lags(name, thetas, sign, c, notes)
        used += [*(key for key, _ in given.values()), "sign"]
    if given := parts.get(keys.COEFFICIENTS):
        _require_no_regression(fields, given)
        stated = MatrixPolynomial(_stack(given, kind, layout, notes, monic=False, n=n))
        if reading.sign and (model or reading.sign == "minus"):
            raise InputError("its coefficients carry their own signs; leave out --sign")
        if model and not _agree(model.polynomial.coefficients, stated.coefficients, 1e-6):
            raise InputError("its coefficients disagree with its Theta and C; keep one of the two")
        if model:
            model = Model(name, stated, model.given, notes, model.formula)
        else:
            model = _from_coefficients(name, stated, c, scale_keys, notes)
        used += [key for key, _ in given.values()]
    if model is None:
        raise InputError(f"no Theta or coefficients in it; it has {listed(list(fields))}")
    if ar := [key for key in fields if keys.part_of(key) == keys.AR]:
        notes.append(f"{listed(ar)} was not needed: an AR part does not change the MA roots.")
    rest = {key: value for key, value in fields.items() if key not in (*used, *ar)}
    account_for(rest, model.polynomial, notes, strict=c is None or kind == "grid")
    return model


Given = dict[int | None, tuple[str, Any]]


def _sorted(fields: Fields, layout: str | None) -> dict[str, Given]:
    """The fields that have a part in the model, by that part and by lag."""
    parts: dict[str, Given] = {}
    for key, value in fields.items():
        role = keys.role(key)
        if not role or role.part == keys.AR or value is None:
            continue
        if isinstance(value, Instance):
            raise InputError(f"{key} is not written out as numbers: it is a {value.classes[0]}")
        if role.lag in (same := parts.setdefault(role.part, {})):
            raise InputError(f"the key {role.part} stands twice, as {same[role.lag][0]} and {key}")
        same[role.lag] = key, value
    for part in (keys.THETA, keys.MA):
        given = parts.get(part, {})
        # With a lag 0 they are the polynomial's own coefficients.
        if given and keys.COEFFICIENTS not in parts and (0 in given or layout == "coefficients"):
            shift = 0 not in given  # Theta(:,:,1) is then lag 0
            parts[keys.COEFFICIENTS] = {k and k - shift: x for k, x in parts.pop(part).items()}
    return parts


def scale(parts: dict[str, Given], notes: list[str]) -> tuple[Array | None, list[str]]:
    """C, as given or as a factor of Sigma, and the keys that it rests on."""
    c, used = None, []
    if keys.C in parts:
        key, value = parts[keys.C][None]
        c, used = square_matrix(lags.numeric(value), "C"), [key]
    if keys.SIGMA not in parts:
        return c, used
    key, value = parts[keys.SIGMA][None]
    if c is not None and (not is_numeric(value) or np.size(lags.numeric(value)) != c.size):
        return c, used  # of something else, such as the estimates
    sigma = square_matrix(lags.numeric(value), key)
    lags.require_size(len(sigma), 1)
    if c is not None:
        if not _agree(c @ c.T, sigma, PRINTED):
            raise InputError(
                f"its {key} is not CC′; keep one of {key} and C, or give --ignore {key}"
            )
        return c, [*used, key]
    if re.match("(sig|σ)(?!.*(2|²|sq))", key) and sigma.size == 1 and sigma.item() != 1:
        raise InputError(
            f"{key} may be a standard deviation or a variance; call it C for the one, and sigma2"
            f" for the other; if it is neither, give --ignore {key}"
        )
    return _factor(sigma, key, notes), [key]


def _factor(sigma: Array, key: str, notes: list[str]) -> Array:
    deviations = np.sqrt(np.abs(np.diag(sigma)))
    if (np.abs(sigma - sigma.T) > PRINTED * np.outer(deviations, deviations)).any():
        raise InputError(
            f"{key} is not symmetric, so it is no covariance; if it is a factor, call it C"
        )
    try:
        c = np.linalg.cholesky((sigma + sigma.T) / 2)
    except np.linalg.LinAlgError:
        raise InputError(f"{key} is not positive definite, so it has no factor C") from None
    notes.append(
        f"C is the square root of the variance {key} = {sigma.item():.9g}."
        if sigma.size == 1
        else f"C is the lower Cholesky factor of {key}."
    )
    return c


def _stack(
    given: Given, kind: str, layout: str | None, notes: list[str], *, monic: bool, n: int
) -> Array:
    by_lag = {lag: item for lag, item in given.items() if lag is not None}
    if None in given:
        key, value = given[None]
        if not by_lag:
            return lags.stack(value, key, kind, layout, notes, monic=monic, n=n)
        if not monic or 1 in by_lag:
            other = next(iter(by_lag.values()))[0]
            raise InputError(f"it has both {key} and {other}; keep one, or give --ignore {other}")
        by_lag[1] = key, value
    if not monic and keys.part_of(name := by_lag[min(by_lag)][0]) != keys.COEFFICIENTS:
        notes.append(
            f"As there is a {name}, the matrices are the coefficients, and enter with plus."
        )
    # Programs name only the lags that they fit. Theta12 may be an entry, and so may ma11.
    gaps = all(keys.part_of(key) == keys.MA for key, _ in given.values()) and min(by_lag) < 11
    return lags.numbered(by_lag, int(monic), gaps=gaps)


def _require_no_lag_zero(given: Given, thetas: Array, layout: str | None) -> None:
    """Many a stack starts with Θ₀ = I. Only a scalar's name, such as ma1, is sure of its lag."""
    key = next(iter(given.values()))[0]
    stated = None not in given and len(thetas[0]) == 1 and ":" not in key
    identity = len(thetas) > 1 and np.array_equal(thetas[0], np.eye(len(thetas[0])))
    if identity and not stated and layout != "lags":
        raise InputError(
            f"{key} starts with the identity. Give --layout coefficients if that is lag 0, or"
            " --layout lags if it is lag 1"
        )


def _sign(given: Given, fields: Fields, n: int, reading: Reading, notes: list[str]) -> str:
    stated = fields.get("sign")
    if isinstance(stated, list) and len(stated) == 1:
        stated = stated[0]
    if stated is not None:
        stated = {"+": "plus", "-": "minus"}.get(str(stated), str(stated).lower())
        if stated not in ("plus", "minus") or reading.sign not in (None, stated):
            raise InputError(
                f"its sign is {stated}; it must be plus or minus, and agree with --sign"
            )
    if sign := stated or reading.sign:
        return sign
    key = next(iter(given.values()))[0]
    if keys.part_of(key) == keys.THETA and "Delta" not in fields:
        return "minus"
    # R, statsmodels, MATLAB and EViews write a scalar ma with plus. Delta marks an arima's model.
    sign, other = ("plus", "minus") if n == 1 else ("minus", "plus")
    notes.append(
        f"Programs differ on the sign of {key}. It was taken to enter with {sign}"
        f"{', as in GMR' * (sign == 'minus')}; for the other sign give --sign {other}."
    )
    return sign


def _from_lags(name: str, thetas: Array, sign: str, c: Array | None, notes: list[str]) -> Model:
    c = np.eye(thetas.shape[1]) if c is None else c
    minus = -thetas if sign == "plus" else thetas
    polynomial = MatrixPolynomial(
        [c, *(MatrixPolynomial.from_gmr(t, c).coefficients[1] for t in minus)]
    )
    given = (minus[0], c) if len(minus) else None
    return Model(name, polynomial, given, notes, statement.from_lags(thetas, sign, c))


def _from_coefficients(
    name: str, stated: MatrixPolynomial, c: Array | None, scale_keys: list[str], notes: list[str]
) -> Model:
    first = stated.coefficients[0]
    if c is None:
        return Model(name, stated, None, notes)
    if np.array_equal(first, np.eye(len(c))):
        notes.append("The coefficients start with the identity, so they were multiplied by C.")
        return _from_lags(name, stated.coefficients[1:], "plus", c, notes)
    has_c = keys.part_of(scale_keys[0]) == keys.C
    if not (_agree(first, c, 1e-6) if has_c else _agree(first @ first.T, c @ c.T, PRINTED)):
        raise InputError(
            f"it has both coefficients and {scale_keys[0]}, and Θ₀ is neither the identity nor C;"
            f" multiply them out, or give --ignore {scale_keys[0]}"
        )
    notes[:] = [note for note in notes if not note.startswith("C is the")]
    return Model(name, stated, None, notes)


def _from_program(name: str, fit: programs.Fitted, reading: Reading, notes: list[str]) -> Model:
    if reading.sign not in (None, fit.sign):
        raise InputError(
            f"it is a fit of {fit.program}, whose sign is {fit.sign}; leave out --sign"
        )
    lags.require_size(len(fit.sigma), len(fit.lags))
    notes.append(
        f"This is a fit of {fit.program}, whose MA terms enter with {fit.sign}. Its AR part, its"
        " mean and its other fields were not needed."
    )
    c = _factor(fit.sigma, "Sigma" if fit.sign == "minus" else "sigma2", notes)
    return _from_lags(name, fit.lags, fit.sign, c, notes)


def _require_no_regression(fields: Fields, given: Given) -> None:
    """Many a fit has a field of this name."""
    key, value = next(iter(given.values()))
    if attributes_of(value).get("names") or {"fitted.values", "df.residual", "intercept"} & set(
        fields
    ):
        raise InputError(f"its {key} look like those of a regression, and not of an MA polynomial")


def _agree(a: Array, b: Array, tolerance: float) -> bool:
    return a.shape == b.shape and np.abs(a - b).max() <= tolerance * np.abs(b).max()
