"""How likely a noisy pixel is, given a Gaussian prior for the clean one. Matrices are lists of lists of planes."""

import math

import torch
from torch import Tensor

Matrix = list[list[Tensor]]
LEAST_MEAN = 1e-3
# Without it, a flat region such as a clipped sky has no bound on its likelihood.
LEAST_VARIANCE = 1e-5


def covariance(factor: list[Tensor], bands: int) -> Matrix:
    """AᵀA, from the upper triangle of A, row by row."""
    entries = iter(factor)
    upper = {(row, column): next(entries) for row in range(bands) for column in range(row, bands)}
    zero = torch.zeros(())
    return [
        [sum((upper[k, i] * upper[k, j] for k in range(min(i, j) + 1)), zero) for j in range(bands)]
        for i in range(bands)
    ]


def noisy_moments(noise: str, level: Tensor, mean: list[Tensor], prior: Matrix) -> tuple[list[Tensor], Matrix]:
    """`level` is σ, 1/λ or α."""
    if noise == "impulse":
        spread = level * (1 - level)
        total = [
            [
                (1 - level) * prior[i][j] + spread * (a - 0.5) * (b - 0.5) + (i == j) * level / 12
                for j, b in enumerate(mean)
            ]
            for i, a in enumerate(mean)
        ]
        return [level / 2 + (1 - level) * each for each in mean], total
    variances = [level**2 if noise == "gaussian" else level * each.clamp(min=LEAST_MEAN) for each in mean]
    return mean, [
        [each + variances[i] if i == j else each for j, each in enumerate(row)] for i, row in enumerate(prior)
    ]


def negative_log_likelihood(noisy: list[Tensor], mean: list[Tensor], total: Matrix) -> Tensor:
    """½ rᵀΣ⁻¹r + ½ log |Σ| at each pixel, by conditioning on one band after another."""
    residual = [y - centre for y, centre in zip(noisy, mean)]
    total = [list(row) for row in total]
    loss = torch.zeros(())
    for k in range(len(mean)):
        pivot = total[k][k].clamp(min=1e-8)
        loss = loss + 0.5 * (residual[k] ** 2 / pivot + pivot.log())
        for i in range(k + 1, len(mean)):
            share = total[i][k] / pivot
            residual[i] = residual[i] - share * residual[k]
            for j in range(k + 1, i + 1):
                total[i][j] = total[i][j] - share * total[j][k]
    return loss


def impulse_mixture(noisy: list[Tensor], share: Tensor, mean: list[Tensor], prior: Matrix) -> Tensor:
    """−log(α + (1 − α) N(y; μ, Σ)): the exact likelihood, in which an impulse hardly pulls on the prior."""
    total = [[each + LEAST_VARIANCE * (i == j) for j, each in enumerate(row)] for i, row in enumerate(prior)]
    log_density = -negative_log_likelihood(noisy, mean, total) - len(mean) * math.log(2 * math.pi) / 2
    return -torch.logaddexp(share.log(), (1 - share).log() + log_density)
