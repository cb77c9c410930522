"""The audit's small sweep: how often GMR's code is wrong, and by how much."""

from pyaudit.diff.measure import EQUIVALENT
from pyaudit.measurements.lab import SEED, Lab, measurement
from pyaudit.sweep.examine import examine
from pyaudit.sweep.families import Family
from pyaudit.sweep.summary import Summary
from pyaudit.table import Table

RANDOM = Family("random", 60, SEED, sizes=(2, 3, 4, 6), all_mirrored=True)
EVERY_W = Family("random", 30, SEED + 1, sizes=(2, 3))


@measurement
def summaries(lab: Lab) -> list[Summary]:
    return [
        Summary(examine(lab.implementation, family, i) for i in range(family.size))
        for family in (RANDOM, EVERY_W)
    ]


@measurement
def by_size(lab: Lab) -> Table:
    return summaries(lab)[0].table("sweep", "Gaussian random Θ and C, all roots mirrored")


@measurement
def by_roots(lab: Lab) -> Table:
    rows = [
        {"w": label, "roots": roots}
        | {
            name: summary.total(name, roots)
            for name in ("models", "right", "wrong", "error", "wrong regime")
        }
        | {"median distance": summary.median([key for key in summary.counts if key[1] == roots])}
        | summary.margin()
        for label, summary in zip(("all mirrored", "every w"), summaries(lab), strict=True)
        for roots in ("real", "complex")
    ]
    note = (
        "Counts of Gaussian random models: n = 2, 3, 4 and 6 with all roots mirrored, and n = 2"
        " and 3 with every w. The last two columns show the gap around the threshold,"
        f" {EQUIVALENT:.1e}, for both kinds of roots together."
    )
    return Table("sweep-totals", "Real roots against complex roots", rows, note, keys=2)
