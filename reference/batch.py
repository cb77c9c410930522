"""Many results in one call, as arrays, without the cost of a Python object for each."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from reference.arrays import Array, real_array
from reference.checks import TARGET
from reference.compiled import mirroring as compiled
from reference.compiled.jit import Kernel
from reference.errors import InvalidModelError
from reference.mirroring import mirror
from reference.polynomial import MatrixPolynomial
from reference.representations import representations

Side = Literal["inside", "outside", "all"]


def mirror_batch(coefficients: ArrayLike, which: Side = "inside") -> Array:
    """Mirror the roots on one side of the unit circle, or on both, in each of many models.

    Each result is the one that `mirror` gives, to rounding, and has passed the same checks.

    Parameters
    ----------
    coefficients : array_like of shape (m, q+1, n, n)
        The models' coefficients, lowest power first.
    which : {"inside", "outside", "all"}
        The roots to mirror. The default gives the fundamental forms. Roots on the circle stay.

    Returns
    -------
    ndarray of shape (m, q+1, n, n)
        The mirrored coefficients.

    Raises
    ------
    ValueError
        Any refusal of `mirror`, with the index of the model in its message.

    Examples
    --------
    >>> import numpy as np
    >>> from reference import mirror_batch
    >>> stack = np.reshape([[1, 2], [1, 0.5]], (2, 2, 1, 1))  # 1 + 2z and 1 + z/2
    >>> mirror_batch(stack).reshape(2, 2)
    array([[2. , 1. ],
           [1. , 0.5]])
    """
    stack = real_array(coefficients, "coefficients")
    if stack.ndim != 4 or stack.shape[2] != stack.shape[3] or 0 in stack.shape[1:]:
        raise InvalidModelError(f"coefficients must have shape (m, q+1, n, n), not {stack.shape}")
    failed = np.flatnonzero(~compiled.mirror_stack(stack, *_sides(which), False, TARGET))
    given = np.asarray(coefficients) if len(failed) else stack
    for index in failed:
        with _naming(index):
            stack[index] = _mirror_side(MatrixPolynomial(given[index]), which).coefficients
    return stack


def mirror_gmr_batch(
    theta: ArrayLike, c: ArrayLike | None = None, which: Side = "inside"
) -> tuple[Array, Array]:
    """`mirror_batch` for models in GMR's form ``(I − Θz)C``.

    Parameters
    ----------
    theta : array_like of shape (m, n, n)
        Each model's ``Θ``.
    c : array_like of shape (m, n, n) or (n, n), optional
        Each model's ``C``, or one for all. The default is the identity.
    which : {"inside", "outside", "all"}
        The roots to mirror. A root inside the circle is an eigenvalue of ``Θ`` outside it.

    Returns
    -------
    theta, c : ndarray of shape (m, n, n)
        The mirrored models. Each ``C`` is lower triangular with a positive diagonal.

    Raises
    ------
    ValueError
        Any refusal of `mirror`, with the index of the model in its message.

    Examples
    --------
    >>> from reference import mirror_gmr_batch
    >>> theta, c = mirror_gmr_batch([[[4.0]], [[0.5]]])
    >>> theta.ravel(), c.ravel()
    (array([0.25, 0.5 ]), array([4., 1.]))
    """
    theta = real_array(theta, "Theta")
    if theta.ndim != 3 or theta.shape[1] != theta.shape[2] or not theta.shape[1]:
        raise InvalidModelError(f"Theta must have shape (m, n, n), not {theta.shape}")
    c = np.eye(theta.shape[1]) if c is None else real_array(c, "C")
    if c.shape not in (theta.shape, theta.shape[1:]):
        raise InvalidModelError(f"Theta has shape {theta.shape} and C has shape {c.shape}")
    c = np.broadcast_to(c, theta.shape)
    stack = np.empty((len(theta), 2, *theta.shape[1:]))
    stack[:, 0], stack[:, 1] = c, theta
    for index in np.flatnonzero(~compiled.mirror_stack(stack, *_sides(which), True, TARGET)):
        with _naming(index):
            p = MatrixPolynomial.from_gmr(theta[index], c[index])
            stack[index, 1], stack[index, 0] = _mirror_side(p, which).to_gmr()
    return stack[:, 1], stack[:, 0]


def all_gmr_forms(theta: ArrayLike, c: ArrayLike | None = None) -> tuple[Array, Array]:
    """Every real representation of ``(I − Θz)C`` at once, in the order of `representations`.

    There are up to ``2ⁿ``, and all are held in memory. `count_representations` says how many.

    Parameters
    ----------
    theta : array_like of shape (n, n)
        GMR's ``Θ``.
    c : array_like of shape (n, n), optional
        GMR's ``C``. The default is the identity.

    Returns
    -------
    theta, c : ndarray of shape (forms, n, n)
        The given model first. Each ``C`` is lower triangular with a positive diagonal.

    Raises
    ------
    InvalidModelError
        If the matrices are not real, finite and square, or ``C`` is singular.
    AccuracyError
        If a form fails its check.

    Examples
    --------
    >>> from reference import all_gmr_forms
    >>> theta, c = all_gmr_forms([[2, 0], [0, 0.25]])
    >>> theta.diagonal(axis1=1, axis2=2)
    array([[2.  , 0.25],
           [0.5 , 0.25],
           [0.5 , 4.  ],
           [2.  , 4.  ]])
    """
    p = MatrixPolynomial.from_gmr(theta, c)
    values, _, isolated = p.located_roots
    if isolated:
        forms, passed = compiled.all_gmr_forms(p.coefficients, values[values.imag >= 0], TARGET)
        if passed:
            return forms[:, 1], forms[:, 0]
    forms = np.array([form.to_gmr() for form in representations(p)])
    return forms[:, 0], forms[:, 1]


def compile_kernels() -> None:
    """Compile the mirroring code now, or load it from the cache, and use it from here on.

    Left alone, the library interprets that code until compiling would have been quicker, and so a
    program that is short but often run never compiles it. The results are the same either way.

    Examples
    --------
    >>> import reference
    >>> reference.compile_kernels()
    """
    Kernel.spent = math.inf
    p = MatrixPolynomial([1, 2])
    list(representations(p))
    mirror_batch([p.coefficients])
    all_gmr_forms(2)


def _sides(which: Side) -> tuple[bool, bool]:
    if which not in ("inside", "outside", "all"):
        raise ValueError(f"which must be 'inside', 'outside' or 'all', not {which!r}")
    return which != "outside", which != "inside"


def _mirror_side(p: MatrixPolynomial, which: Side) -> MatrixPolynomial:
    (inside, outside), located = _sides(which), p.located_roots
    return mirror(p, located.values[np.where(located.inside, inside, outside & ~located.on_circle)])


@contextmanager
def _naming(index: np.integer) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise type(error)(f"model {index}: {error}") from None
