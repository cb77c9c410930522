"""The options that settle what a file leaves open. The command line imports this: no NumPy."""

from dataclasses import dataclass

from pyaudit.errors import InputError

LAYOUTS = ("theta-c", "lags", "coefficients", "lag-first", "lag-last")
ORDERS = ("oldest-first", "newest-first")
SIGNS = ("minus", "plus")


@dataclass(frozen=True)
class Reading:
    """How to read a file. Each field is the option of that name.

    ``select`` is also ``--sheet``, and ``start`` and ``end`` are ``--from`` and ``--to``.
    """

    decimal: str | None = None
    encoding: str | None = None
    select: str | None = None
    layout: str | None = None
    sign: str | None = None
    columns: str | None = None
    start: str | None = None
    end: str | None = None
    na: tuple[str, ...] = ()
    order: str | None = None
    ignore: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal must be . or , and not {self.decimal}")
        for name, choices in (("layout", LAYOUTS), ("order", ORDERS), ("sign", SIGNS)):
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"--{name} must be one of {', '.join(choices)}")
