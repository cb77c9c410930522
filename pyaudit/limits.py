"""Sizes past which a command refuses at once. They are well above what real models need."""

from pyaudit.errors import InputError

FILE_BYTES = 64 * 2**20
UNPACKED_BYTES = 256 * 2**20
CELLS = 5_000_000
MODEL_CELLS = 1_500_000
"""Of a model in text or on a sheet: four matrices of the largest size."""
OBJECTS = 500_000
"""Texts, keys, lists and arrays in JSON, R, MATLAB or NumPy. Each costs far more than a number."""
NESTING = 32
ROOTS = 600
PARAMETERS = 1_000
FORMS = 65_536
DIFF_VARIABLES = 12
SWEEP_MODELS = 100_000_000


def require(size: float, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(f"{what} is above the limit of {limit:,}")
