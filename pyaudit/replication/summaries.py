"""What the studies' runs add up to. These values are what a stored study keeps."""

from dataclasses import dataclass

BQ, SIMULATION = "replicate-bq", "replicate-simulation"
PUBLISHED_LOGLIK, PUBLISHED_ORDER, PUBLISHED_INSIDE = -173.82, 4, 1
"""Of the fit in GMR's saved result."""


@dataclass(frozen=True)
class Changes:
    """In how many of ``runs`` an arm's estimate differs from the published arm's."""

    runs: int
    changed: int
    other_regime: int
    higher: int
    lower: int
    """In the log-likelihood."""


@dataclass(frozen=True)
class Effect:
    """How often the published arm met a wrong form, and what followed."""

    runs: int
    wrong: int
    wrong_in_gmm: int
    wrong_in_ml: int
    wrong_with_real_roots: int
    wrong_form_won: int
    repair: Changes
    nudge: Changes
    """Both of the final estimate, in the runs that met a wrong form."""
    nudge_elsewhere: Changes
    gmm_repair: Changes
    gmm_nudge: Changes
    """Both of the GMM estimate, in the runs that met a wrong form in that stage."""
    errors: dict[str, int]
    on_guard: dict[str, int]
    """By arm, the runs that ended in an error of GMR's code, and on their guard for C."""


@dataclass(frozen=True)
class Work:
    """Of the published arm's searches, but for the checks, which are those of all arms."""

    searches: int
    from_wrong_forms: int
    from_both_sides: int
    """Those from wrong forms that began with roots on both sides of the circle."""
    guards: dict[str, int]
    """The number of searches in which each guard fired."""
    errors: dict[str, int]
    """The number of runs that ended with each message, less its figures."""
    checks: int
    largest_gap: float


@dataclass(frozen=True)
class Case:
    p: int
    directions: str
    instruments: int
    """Lags beyond those that just identify Φ."""
    compiled: bool


@dataclass(frozen=True)
class Ending:
    """An arm's final estimate. Its figures are None if it ended in an error."""

    loglik: float | None
    inside: int | None
    narrowest: float | None
    response_gap: float | None
    """To the published arm."""
    on_guard: bool
    """Whether GMR's guard put the identity for C there, so that ``loglik`` is no likelihood."""

    @property
    def likelihood(self) -> float | None:
        return None if self.on_guard else self.loglik


@dataclass(frozen=True)
class Run:
    case: Case
    complex_at: list[str]
    wrong_at: list[str]
    """The stages at which the published arm mirrored complex roots, and got a wrong form."""
    endings: dict[str, Ending]


@dataclass(frozen=True)
class Order:
    """In how many runs with this AR order the published arm had complex roots."""

    p: int
    runs: int
    gmm: int
    ml: int
    """At the first optimum of that stage, which the restarts mirror."""
    final: int
    effect: Effect


@dataclass(frozen=True)
class Empirical:
    effect: Effect
    orders: list[Order]
    work: Work
    """These three are over the runs with compiled objectives."""
    runs: list[Run]

    @property
    def at_published_order(self) -> list[Run]:
        """The runs with GMR's AR order whose published arm ends with a likelihood."""
        runs = (run for run in self.runs if run.case.p == PUBLISHED_ORDER)
        return [run for run in runs if run.endings["published"].likelihood is not None]

    @property
    def nearest(self) -> Run | None:
        """The one of them whose log-likelihood is nearest to that in GMR's saved result."""
        return min(
            self.at_published_order,
            key=lambda run: abs((run.endings["published"].loglik or 0) - PUBLISHED_LOGLIK),
            default=None,
        )


@dataclass(frozen=True)
class Interval:
    """A mean, with its 95% interval."""

    mean: float
    low: float
    high: float


@dataclass(frozen=True)
class Accuracy:
    """An arm against the truth. The differences are to the published arm, paired by sample."""

    true_regime: int
    regime_gain: Interval
    error: Interval | None
    error_change: Interval | None
    """The error is that of ``[C, −ΘC]``, relative and in Frobenius's norm, where there is one."""


@dataclass(frozen=True)
class DesignResult:
    name: str
    length: int
    effect: Effect
    accuracy: dict[str, dict[str, Accuracy]]
    """By stage, and then by arm."""


@dataclass(frozen=True)
class Simulated:
    designs: list[DesignResult]
    pooled: list[DesignResult]
    """Each design over all of its sample sizes, with ``length`` 0."""
    work: Work
