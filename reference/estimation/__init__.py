"""A corrected estimator for structural VARMA models that may be non-fundamental."""

from reference.estimation.fitting import Interrupted, fit
from reference.estimation.model import StructuralModel
from reference.estimation.orders import compare_orders
from reference.estimation.result import Fit
from reference.estimation.search import Restarts
from reference.estimation.shocks import GaussianMixture, StudentT

__all__ = [
    "Fit",
    "GaussianMixture",
    "Interrupted",
    "Restarts",
    "StructuralModel",
    "StudentT",
    "compare_orders",
    "fit",
]
