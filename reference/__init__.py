"""Correct root mirroring for real matrix polynomials. Estimation is in `reference.estimation`."""

from reference.allpass import AllPass, bivariate_blaschke
from reference.batch import all_gmr_forms, compile_kernels, mirror_batch, mirror_gmr_batch
from reference.blaschke import blaschke, squared_blaschke
from reference.conversion import from_statsmodels
from reference.errors import (
    AccuracyError,
    DataError,
    InvalidModelError,
    NotARootError,
    SingularPolynomialError,
    UnitCircleRootError,
    ZeroRootError,
)
from reference.mirroring import allpass_filter, fundamental, mirror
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
    "all_gmr_forms",
    "allpass_filter",
    "bivariate_blaschke",
    "blaschke",
    "compile_kernels",
    "count_representations",
    "from_statsmodels",
    "fundamental",
    "mirror",
    "mirror_batch",
    "mirror_gmr_batch",
    "representations",
    "squared_blaschke",
]
