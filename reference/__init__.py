"""Correct root mirroring for real matrix polynomials. Estimation is in `reference.estimation`."""

from reference.allpass import AllPass, bivariate_blaschke
from reference.blaschke import blaschke, squared_blaschke
from reference.errors import (
    AccuracyError,
    DataError,
    InvalidModelError,
    NotARootError,
    SingularPolynomialError,
    UnitCircleRootError,
    ZeroRootError,
)
from reference.mirroring import allpass_filter, fundamental, mirror, mirror_batch
from reference.polynomial import MatrixPolynomial
from reference.representations import count_representations, representations
from reference.varma import VARMA

__all__ = [
    "VARMA",
    "AccuracyError",
    "AllPass",
    "DataError",
    "InvalidModelError",
    "MatrixPolynomial",
    "NotARootError",
    "SingularPolynomialError",
    "UnitCircleRootError",
    "ZeroRootError",
    "allpass_filter",
    "bivariate_blaschke",
    "blaschke",
    "count_representations",
    "fundamental",
    "mirror",
    "mirror_batch",
    "representations",
    "squared_blaschke",
]
