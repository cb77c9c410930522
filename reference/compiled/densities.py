"""The shocks' log densities, and the penalty on a mixture, as functions of their angles.

`reference.estimation.shocks` has the plain twins, and says what the angles are.
"""

import math

import numpy as np

from reference.arrays import Array
from reference.compiled.jit import leaf

LEAST_WEIGHT = 0.01
LEAST_DF, MOST_DF = 2.1, 200.0


@leaf
def _mixture(eta: Array, angles: Array, floor: float, score: Array, gradient: Array) -> float:
    """One shock's log density. If ``gradient`` has room, also the derivatives."""
    p = LEAST_WEIGHT + (1 - 2 * LEAST_WEIGHT) * np.sin(angles[0]) ** 2
    free, spread, split = 1 - floor**2, np.cos(angles[1]) ** 2, np.cos(angles[2]) ** 2
    excess1, excess2 = free * spread * split / p, free * spread * (1 - split) / (1 - p)
    var1, var2 = floor**2 + excess1, floor**2 + excess2
    odds, gap = np.sqrt((1 - p) / p), np.sqrt(free) * np.sin(angles[1])
    mean1, mean2 = gap * odds, -gap / odds
    base1, base2 = np.log(p / np.sqrt(var1)), np.log((1 - p) / np.sqrt(var2))
    precision1, precision2 = 1 / var1, 1 / var2

    total, product = -len(eta) * np.log(2 * np.pi) / 2, 1.0
    share = d_mean1 = d_mean2 = d_var1 = d_var2 = 0.0
    for t in range(len(eta)):
        z1, z2 = (eta[t] - mean1) * precision1, (eta[t] - mean2) * precision2
        log1, log2 = base1 - z1 * z1 * var1 / 2, base2 - z2 * z2 * var2 / 2
        both = 1 + np.exp(-abs(log1 - log2))
        total += max(log1, log2)
        product *= both  # one logarithm serves some hundred terms, each of them at most 2
        if product > 1e100:
            total, product = total + np.log(product), 1.0
        if len(gradient):
            r1 = 1 / both if log1 > log2 else 1 - 1 / both
            r2 = 1 - r1
            score[t] = -r1 * z1 - r2 * z2
            share += r1
            d_mean1 += r1 * z1
            d_mean2 += r2 * z2
            d_var1 += r1 * (z1 * z1 - precision1) / 2
            d_var2 += r2 * (z2 * z2 - precision2) / 2
    if len(gradient):
        d_p = (share - d_var1 * excess1) / p - (len(eta) - share - d_var2 * excess2) / (1 - p)
        d_p += (d_mean2 * mean2 - d_mean1 * mean1) / (2 * p * (1 - p))
        d_spread = free * (d_var1 * split / p + d_var2 * (1 - split) / (1 - p))
        d_gap = d_mean1 * odds - d_mean2 / odds
        gradient[0] = d_p * (1 - 2 * LEAST_WEIGHT) * np.sin(2 * angles[0])
        gradient[1] = d_gap * np.sqrt(free) * np.cos(angles[1]) - d_spread * np.sin(2 * angles[1])
        gradient[2] = free * spread * (d_var2 / (1 - p) - d_var1 / p) * np.sin(2 * angles[2])
    return total + np.log(product)


@leaf
def _digamma(x: float) -> float:
    total = 0.0
    while x < 20:
        total -= 1 / x
        x += 1
    y = 1 / (x * x)
    return total + np.log(x) - 0.5 / x - y * (1 / 12 - y * (1 / 120 - y * (1 / 252 - y / 240)))


@leaf
def _student(eta: Array, angles: Array, score: Array, gradient: Array) -> float:
    width = 1 / LEAST_DF - 1 / MOST_DF
    df = 1 / (1 / MOST_DF + width * np.sin(angles[0]) ** 2)
    logs = shares = 0.0
    for t in range(len(eta)):
        ratio = eta[t] ** 2 / (df - 2)
        logs += np.log1p(ratio)
        if len(gradient):
            shares += ratio / (1 + ratio)
            score[t] = -(df + 1) * eta[t] / ((df - 2) * (1 + ratio))
    if len(gradient):
        d_df = len(eta) * (_digamma((df + 1) / 2) - _digamma(df / 2) - 1 / (df - 2))
        d_df += (df + 1) * shares / (df - 2) - logs
        gradient[0] = -d_df / 2 * df**2 * width * np.sin(2 * angles[0])
    constant = math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - np.log(np.pi * (df - 2)) / 2
    return len(eta) * constant - (df + 1) / 2 * logs


@leaf
def log_density(eta: Array, angles: Array, floor: float, score: Array, gradient: Array) -> float:
    """The sum over one shock's values. Three angles stand for a mixture, and one for Student's t.

    If ``gradient`` has room, it gets the derivatives by the angles, and ``score`` those by ``eta``.
    """
    if len(angles) == 1:
        return _student(eta, angles, score, gradient)
    return _mixture(eta, angles, floor, score, gradient)


@leaf
def mixture_penalty(angles: Array, floor: float, weight: float, gradient: Array) -> float:
    """``weight·(¼Σ(1/σ² + log σ² − 1) − log 4p(1−p))``. Its slope is taken off ``gradient``."""
    p = LEAST_WEIGHT + (1 - 2 * LEAST_WEIGHT) * np.sin(angles[0]) ** 2
    free, spread, split = 1 - floor**2, np.cos(angles[1]) ** 2, np.cos(angles[2]) ** 2
    excess1, excess2 = free * spread * split / p, free * spread * (1 - split) / (1 - p)
    var1, var2 = floor**2 + excess1, floor**2 + excess2
    d_var1, d_var2 = weight * (var1 - 1) / (4 * var1**2), weight * (var2 - 1) / (4 * var2**2)
    d_p = (d_var2 * excess2 + weight) / (1 - p) - (d_var1 * excess1 + weight) / p
    d_spread = free * (d_var1 * split / p + d_var2 * (1 - split) / (1 - p))
    gradient[0] -= d_p * (1 - 2 * LEAST_WEIGHT) * np.sin(2 * angles[0])
    gradient[1] += d_spread * np.sin(2 * angles[1])
    gradient[2] -= free * spread * (d_var2 / (1 - p) - d_var1 / p) * np.sin(2 * angles[2])
    return weight * ((1 / var1 + 1 / var2 + np.log(var1 * var2) - 2) / 4 - np.log(4 * p * (1 - p)))
