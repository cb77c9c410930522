"""The distributions of the structural shocks. Each component has mean 0 and variance 1.

The optimiser sees a distribution as angles, for which every value is feasible. A bound is then
an interior point at which the parameter's derivative vanishes, and needs no special treatment.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from reference.arrays import Array, real_array
from reference.compiled.densities import LEAST_DF, LEAST_WEIGHT, MOST_DF
from reference.errors import InvalidModelError

NEAR_BOUND = 1.01


def _arcsin_root(share: Array) -> Array:
    # A start exactly on a bound is a stationary point, which no optimiser would leave.
    return np.arcsin(np.sqrt(np.clip(share, 1e-14, 1 - 1e-14)))


@dataclass(frozen=True, eq=False, init=False)
class GaussianMixture:
    """Two Gaussians for each shock, which together have mean 0 and variance 1.

    Parameters
    ----------
    p, mu, sigma : array_like, shape (n,)
        The weight, mean and standard deviation of the first. The second follows from them.

    Raises
    ------
    InvalidModelError
        If no mixture with these has variance 1.

    Examples
    --------
    >>> from reference.estimation import GaussianMixture
    >>> [part.round(12).item() for part in GaussianMixture([0.5], [0.6], [0.8]).second]
    [-0.6, 0.8]
    """

    p: Array
    mu: Array
    sigma: Array

    def __init__(self, p: ArrayLike, mu: ArrayLike, sigma: ArrayLike) -> None:
        given = {"p": p, "mu": mu, "sigma": sigma}
        self.__dict__.update({key: real_array(value, key).ravel() for key, value in given.items()})
        if not len(self.p) == len(self.mu) == len(self.sigma):
            raise InvalidModelError("p, mu and sigma must have one entry for each shock")
        inside = (self.p > 0) & (self.p < 1) & (self.sigma > 0)
        if not inside.all() or (self.p * (self.sigma**2 + self.mu**2 / (1 - self.p)) >= 1).any():
            raise InvalidModelError("no mixture with these p, mu and sigma has variance 1")

    @property
    def second(self) -> tuple[Array, Array]:
        """The second component's mean and standard deviation."""
        p = self.p
        mean = -p * self.mu / (1 - p)
        return mean, np.sqrt((1 - p * (self.sigma**2 + self.mu**2)) / (1 - p) - mean**2)

    def logpdf(self, eta: Array) -> Array:
        """The log density of each shock.

        Parameters
        ----------
        eta : ndarray, shape (T, n)

        Returns
        -------
        ndarray, shape (T, n)
        """
        mean, sigma = self.second
        first = np.log(self.p / self.sigma) - ((eta - self.mu) / self.sigma) ** 2 / 2
        second = np.log((1 - self.p) / sigma) - ((eta - mean) / sigma) ** 2 / 2
        return np.logaddexp(first, second) - np.log(2 * np.pi) / 2

    def sample(self, rng: np.random.Generator, length: int) -> Array:
        """Draw independent shocks.

        Parameters
        ----------
        rng : numpy.random.Generator
        length : int

        Returns
        -------
        ndarray, shape (length, n)
        """
        mean, sigma = self.second
        first = rng.random((length, len(self.p))) < self.p
        return rng.normal(np.where(first, self.mu, mean), np.where(first, self.sigma, sigma))

    def relabel(self, order: Array, signs: Array) -> "GaussianMixture":
        """Reorder and flip the shocks, and put the narrower component of each first.

        Parameters
        ----------
        order, signs : ndarray, shape (n,)
            The new shock i is ``signs[i]`` times the old shock ``order[i]``.

        Returns
        -------
        GaussianMixture
        """
        mean, sigma = self.second
        p, mu, sigma = np.where(
            self.sigma <= sigma, [self.p, self.mu, self.sigma], [1 - self.p, mean, sigma]
        )
        return GaussianMixture(p[order], mu[order] * signs, sigma[order])

    def bounds_met(self, floor: float) -> dict[str, Array]:
        """Which shocks have which parameter on its bound.

        Parameters
        ----------
        floor : float
            The least standard deviation of a mixture component.

        Returns
        -------
        dict
            A mask of the shocks for each bounded parameter.
        """
        return {
            "p": np.minimum(self.p, 1 - self.p) <= NEAR_BOUND * LEAST_WEIGHT,
            "sigma": np.minimum(self.sigma, self.second[1]) <= NEAR_BOUND * floor,
        }

    def at_bound(self, floor: float) -> Array:
        """Which shocks have any parameter on its bound.

        Parameters
        ----------
        floor : float
            The least standard deviation of a mixture component.

        Returns
        -------
        ndarray of bool, shape (n,)
        """
        return np.any([*self.bounds_met(floor).values()], axis=0)

    def angles(self, floor: float) -> Array:
        """The optimiser's coordinates: the variance above the floor as a point on a sphere.

        Parameters
        ----------
        floor : float
            The least standard deviation of a mixture component.

        Returns
        -------
        ndarray, shape (n, 3)
        """
        p = self.p
        gap = np.clip(self.mu * np.sqrt(p / (1 - p) / (1 - floor**2)), -1, 1)
        first = p * np.maximum(self.sigma**2 - floor**2, 0)
        second = (1 - p) * np.maximum(self.second[1] ** 2 - floor**2, 0)
        weight = _arcsin_root((p - LEAST_WEIGHT) / (1 - 2 * LEAST_WEIGHT))
        split = _arcsin_root((second + 1e-300) / (first + second + 2e-300))
        return np.column_stack([weight, np.arcsin(gap), split])

    @classmethod
    def from_angles(cls, angles: Array, floor: float) -> "GaussianMixture":
        """The inverse of `angles`.

        Parameters
        ----------
        angles : ndarray
        floor : float

        Returns
        -------
        An instance of this class.
        """
        weight, gap, split = angles.T
        p, free = LEAST_WEIGHT + (1 - 2 * LEAST_WEIGHT) * np.sin(weight) ** 2, 1 - floor**2
        variance = floor**2 + free * (np.cos(gap) * np.cos(split)) ** 2 / p
        return cls(p, np.sin(gap) * np.sqrt(free * (1 - p) / p), np.sqrt(variance))

    @staticmethod
    def trial_angles() -> Array:
        """A spread of shapes to start from: skewed, flat and heavy-tailed."""
        gaps = (-0.9, -0.5, -0.15, 0.15, 0.5, 0.9)
        return np.array(list(product((0.35, 0.6, 0.8), gaps, (0.5, 0.9, 1.25))))

    @staticmethod
    def random_angles(rng: np.random.Generator, count: int) -> Array:
        """Shapes for random starts.

        Parameters
        ----------
        rng : numpy.random.Generator
        count : int

        Returns
        -------
        ndarray
            One row of `angles` for each.
        """
        return rng.uniform([0.25, -1, 0.3], [0.8, 1, 1.35], (count, 3))


@dataclass(frozen=True, eq=False, init=False)
class StudentT:
    """Student's t for each shock, scaled to variance 1.

    Parameters
    ----------
    df : array_like, shape (n,)
        The degrees of freedom.

    Raises
    ------
    InvalidModelError
        If one is not above 2.

    Examples
    --------
    >>> import numpy as np
    >>> from reference.estimation import StudentT
    >>> StudentT([5, 8]).sample(np.random.default_rng(0), 100).shape
    (100, 2)
    """

    df: Array

    def __init__(self, df: ArrayLike) -> None:
        self.__dict__["df"] = real_array(df, "df").ravel()
        if (self.df <= 2).any():
            raise InvalidModelError("df must be above 2, for the variance to exist")

    def logpdf(self, eta: Array) -> Array:
        """The log density of each shock.

        Parameters
        ----------
        eta : ndarray, shape (T, n)

        Returns
        -------
        ndarray, shape (T, n)
        """
        df = self.df
        constant = gammaln((df + 1) / 2) - gammaln(df / 2) - np.log(np.pi * (df - 2)) / 2
        return constant - (df + 1) / 2 * np.log1p(eta**2 / (df - 2))

    def sample(self, rng: np.random.Generator, length: int) -> Array:
        """Draw independent shocks.

        Parameters
        ----------
        rng : numpy.random.Generator
        length : int

        Returns
        -------
        ndarray, shape (length, n)
        """
        return rng.standard_t(self.df, (length, len(self.df))) * np.sqrt(1 - 2 / self.df)

    def relabel(self, order: Array, signs: Array) -> "StudentT":
        """Reorder the shocks.

        Parameters
        ----------
        order, signs : ndarray, shape (n,)
            As for a mixture. The signs change nothing here.

        Returns
        -------
        StudentT
        """
        return StudentT(self.df[order])

    def bounds_met(self, floor: float) -> dict[str, Array]:
        """Which shocks have which parameter on its bound.

        Parameters
        ----------
        floor : float
            The least standard deviation of a mixture component.

        Returns
        -------
        dict
            A mask of the shocks for each bounded parameter.
        """
        return {"df": self.at_bound(floor)}

    def at_bound(self, floor: float) -> Array:
        """Which shocks have any parameter on its bound.

        Parameters
        ----------
        floor : float
            The least standard deviation of a mixture component.

        Returns
        -------
        ndarray of bool, shape (n,)
        """
        return (self.df <= NEAR_BOUND * LEAST_DF) | (self.df >= MOST_DF / NEAR_BOUND)

    def angles(self, floor: float) -> Array:
        """The optimiser's coordinates, in which ``1/df`` is linear in a squared sine.

        Parameters
        ----------
        floor : float
            Not used.

        Returns
        -------
        ndarray, shape (n, 1)
        """
        return _arcsin_root((1 / self.df - 1 / MOST_DF) / (1 / LEAST_DF - 1 / MOST_DF))[:, None]

    @classmethod
    def from_angles(cls, angles: Array, floor: float) -> "StudentT":
        """The inverse of `angles`.

        Parameters
        ----------
        angles : ndarray
        floor : float

        Returns
        -------
        An instance of this class.
        """
        return cls(1 / (1 / MOST_DF + (1 / LEAST_DF - 1 / MOST_DF) * np.sin(angles[:, 0]) ** 2))

    @staticmethod
    def trial_angles() -> Array:
        """A spread of tails to start from."""
        return np.linspace(0.25, 0.9, 5)[:, None]

    @staticmethod
    def random_angles(rng: np.random.Generator, count: int) -> Array:
        """Shapes for random starts.

        Parameters
        ----------
        rng : numpy.random.Generator
        count : int

        Returns
        -------
        ndarray
            One row of `angles` for each.
        """
        return rng.uniform(0.25, 0.9, (count, 1))


Shocks = GaussianMixture | StudentT
FAMILIES: dict[str, type[Shocks]] = {"mixture": GaussianMixture, "student": StudentT}
