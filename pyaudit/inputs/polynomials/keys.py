"""What the name of a key, a variable, a sheet or a block says about its part in a model."""

import re
import unicodedata
from typing import NamedTuple

THETA, MA, COEFFICIENTS, C, SIGMA, AR = "Theta", "MA", "coefficients", "C", "Sigma", "AR"
POLYNOMIAL = (THETA, MA, COEFFICIENTS)

_GREEK = str.maketrans({"θ": "theta", "σ": "sigma", "ς": "sigma", "φ": "phi", "ω": "omega"})
_ROLES = {
    THETA: r"thetas?l?(\d{0,4})",
    MA: r"v?ma(?:coefs?|coefficients?|params)?l?(\d{0,4})",
    COEFFICIENTS: r"coefficients|coefficient(\d{1,4})",
    C: r"c",
    SIGMA: r"sig(?:ma)?(?:2|sq)?(?:[ueaεvw]|eps|(?:var)?epsilon)?2?|omega"
    r"|(?:residuals?|innovations?|errors?|noise)?(?:cov|covariance|variance)",
    AR: r"(?!var$)(?:phis?|v?ar(?:coefs?|coefficients?|params)?|a)l?(\d{0,4})",
}
_ABOUT = r"(?:se|sd|std|lower|upper|names?|order)"
_OF = r"(?:theta|ma|phi|c|sigma|coef|coefficients)\d*"
_ABOUT_A_FIT = re.compile(
    rf"{_ABOUT}{_OF}|{_OF}{_ABOUT}|se|data|search|vcov"
    r"|.*(?:standarderror|stderr|band|tstat|tratio|pvalue|resid|hessian|varcoef|impulse|irf).*"
)
_LIKE_A_PART = re.compile(
    r".*(?:theta|sigma|omega|chol|impact).*|(?:ma|cov|coef|psi)[\d,]*|c[\d,]+|malags"
)
SEASONAL = re.compile(r"(?:sma|seasonalma\D*|masl)\d*")
_LIKE_A_MATRIX = re.compile(r"(?:[bdmqs]|cov.*|coef.*|ma.*|sig.*)\d*")


class Role(NamedTuple):
    part: str
    lag: int | None


def plain(key: str) -> str:
    """``Θ₂``, ``Theta_2``, ``theta (lag 2)`` and ``Theta(:,:,2)`` are all ``theta2``."""
    text = unicodedata.normalize("NFKC", key[:200]).lower().translate(_GREEK)
    return re.sub(r":, ?|matrix|matrices|hat\b|lag(?=\W*\d)|[^\w,]|_", "", text)


def role(key: str) -> Role | None:
    text = plain(key)
    for part, pattern in _ROLES.items():
        if found := re.fullmatch(pattern, text):
            return Role(part, int(found[1]) if found.lastindex and found[1] else None)
    return None


def part_of(key: str) -> str | None:
    found = role(key)
    return found.part if found else None


def is_about_a_fit(key: str) -> bool:
    """Standard errors, residuals and the like, which have a model's shape and are none."""
    return not role(key) and bool(_ABOUT_A_FIT.fullmatch(plain(key)))


def is_like_a_part(key: str, *, matrix: bool) -> bool:
    """Names that are too short or too common count only for a matrix of the model's size."""
    text = plain(key)
    patterns = [_LIKE_A_PART, SEASONAL, *[_LIKE_A_MATRIX] * matrix]
    return any(pattern.fullmatch(text) for pattern in patterns)
