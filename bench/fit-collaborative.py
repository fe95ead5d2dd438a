"""Fits the constants in src/methods/collaborative/fits.ts by gradient descent through a copy of that filter.

    python3 bench/fit-collaborative.py white PHOTOGRAPHS
    python3 bench/fit-collaborative.py correlated MODELS

MODELS is what `webgpu-denoise estimate --json` prints for the NAME_real.png files of bench/camera-pairs.py.
Every eighth image is held out, and the score is theirs. docs/photographs.md has the commands in full.
"""

import json
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

STEPS, CROP, RATE = 2400, 72, 0.03
GROUP, GRID, RADII = 16, 5, (15, 7, 3)
OPPONENT = functional.normalize(torch.tensor([[1.0, 1, 1], [1, 0, -1], [1, -2, 1]]))
EIGHT = torch.arange(8)
COSINES = functional.normalize(torch.cos(np.pi * EIGHT[:, None] * (EIGHT + 0.5) / 8))
TRANSFORM = torch.kron(COSINES, COSINES)
KAISER = torch.kaiser_window(8, periodic=False, beta=2)
WINDOW = torch.outer(KAISER, KAISER).flatten()
FREQUENCY = (EIGHT[:, None] ** 2 + EIGHT**2 + 0.49).sqrt().flatten() / 8
BESIDE = torch.eye(8)[(EIGHT - 1).abs()] + torch.eye(8)[7 - (6 - EIGHT).abs()]
AROUND = (torch.kron(BESIDE, torch.eye(8)) + torch.kron(torch.eye(8), BESIDE)).T
# The usual value of each trait in fits.ts, and how far from it one is followed.
USUAL, REACH = np.array([-3.2, 1.5, -0.2]), np.array([1, 1, 0.7])


@dataclass
class Pair:
    noisy: Tensor
    clean: Tensor
    scales: Any
    curve: Any
    correlated: bool
    peak: float = 255


def read(path: str) -> Tensor:
    return (torch.tensor(cv2.imread(path)[..., ::-1].astype("f4")) @ OPPONENT.T).permute(2, 0, 1)


def camera_pairs(models: Path) -> list[Pair]:
    pairs = []
    for model in map(json.loads, models.read_text().splitlines()):
        if "scales" in model and np.min(model["scales"]) > 0:
            noisy, clean = read(model["input"]), read(model["input"].replace("_real.", "_mean."))
            means = functional.avg_pool2d(noisy, 4).permute(1, 2, 0) @ OPPONENT
            peak = float(means.max() - means.min())
            pairs.append(Pair(noisy, clean, np.array(model["scales"]), np.array(model["curve"]), True, peak))
    return pairs


def white_pairs(photographs: Path) -> list[Pair]:
    pairs = []
    for index, path in enumerate(sorted(photographs.rglob("*.jpg"))):
        clean, sigma = read(str(path))[:, :288, :288], (5, 10, 15, 25, 25, 35, 50)[index % 7]
        pairs.append(
            Pair(clean + sigma * torch.randn_like(clean), clean, np.full((3, 4), sigma), np.ones((1, 2)), False)
        )
    return pairs


def coefficient_noise(pair: Pair, halvings: int) -> Tensor:
    """As coefficientNoise() in src/methods/common/band-noise.ts."""
    sigmas = []
    for band, levels in enumerate(pair.scales):
        if pair.correlated:
            levels = 1.1 * (
                np.hypot(levels, 0.32 * levels[2]) if band else np.hypot(levels, levels[1]) * 0.85**halvings
            )
        sigmas.append(
            np.exp(np.interp(-FREQUENCY.log2(), np.arange(4) + 0.4 - halvings, np.log(levels))) / 2**halvings
        )
    return torch.tensor(np.array(sigmas, "f4"))


def traits(pair: Pair) -> Tensor:
    luma, (_, middle, coarse, _) = np.log(pair.scales[0, 1]), np.log(pair.scales[1:]).mean(0)
    values = np.array([luma - np.log(pair.peak), coarse - middle, luma - coarse])
    return torch.tensor(np.clip(values - USUAL, -REACH, REACH).astype("f4")) * pair.correlated


def haar(size: int) -> Tensor:
    if size == 1:
        return torch.ones(1, 1)
    sums, differences = torch.kron(haar(size // 2), torch.ones(1, 2)), torch.tensor([[1.0, -1]])
    return torch.cat([sums, torch.kron(torch.eye(size // 2), differences)]) / 2**0.5


@torch.no_grad()
def match(luma: Tensor, radius: int) -> Tensor:
    """The pixels of each patch of each group, in a square image."""
    side, across = len(luma), 2 * radius + 1
    grid = torch.arange(0, side - 8 + GRID, GRID).clamp(max=side - 8)
    covers = ((torch.arange(side) - grid[:, None]) // 8 == 0).float()
    padded = functional.pad(luma, [radius] * 4, value=1e4)
    rows = [padded[down : down + side].unfold(1, side, 1).transpose(0, 1) for down in range(across)]
    distances = torch.cat([covers @ (row - luma) ** 2 @ covers.T for row in rows]).flatten(1).T
    distances[:, across**2 // 2] = -1
    best = distances.topk(GROUP, largest=False).indices
    corners = (grid[:, None] * side + grid).view(-1, 1) + (best // across - radius) * side + best % across - radius
    return corners[..., None] + (EIGHT[:, None] * side + EIGHT).flatten()


def ramp(start: float, end: float, value: Tensor) -> Tensor:
    return ((value - start) / (end - start)).clamp(0, 1)


def restore_grain(result: Tensor, noisy: Tensor, pair: Pair) -> Tensor:
    """As src/methods/collaborative/grain.ts."""
    luma, warm, magenta = result.detach()
    chroma = warm.hypot(magenta) + 1e-6
    saturation = chroma / luma.clamp(min=1e-6)
    likeness = ramp(0.6, 0.9, (0.985 * warm + 0.174 * magenta) / chroma)
    likeness *= ramp(0.02, 0.06, saturation) * ramp(0.9, 0.6, saturation)
    share = min(0.35, 0.018 * pair.peak / pair.scales[0, 1]) * pair.correlated
    return torch.cat([result[:1].lerp(noisy[:1], share * likeness), result[1:]])


class Filter(torch.nn.Module):
    """Each constant has a row for luma and one for chroma. Those that must be positive are held as logarithms."""

    def __init__(self) -> None:
        super().__init__()
        self.thresholds = torch.nn.Parameter(torch.full((2, 2), 1.1))
        self.slopes = torch.nn.Parameter(torch.zeros(2, 2))
        self.easing = torch.nn.Parameter(torch.zeros(2, 1))
        self.context = torch.nn.Parameter(torch.tensor([[-1.0, -1, -1], [-1, -2, -1]]))
        self.leanings = torch.nn.Parameter(torch.zeros(2, 3))
        self.curve = torch.nn.Parameter(torch.tensor(0.7))

    def level(self, noisy: Tensor, pair: Pair, halvings: int) -> Tensor:
        pixels, bands = match(noisy[0], RADII[halvings]), [0, 1, 1]
        patches = noisy.flatten(1).index_select(1, pixels.flatten()).view(3, *pixels.shape)
        spectra = haar(GROUP) @ patches @ TRANSFORM.T
        spectra = spectra * (torch.arange(GROUP * 64) > 0).view(GROUP, 64)
        gains = torch.tensor(np.interp(patches[0, :, 0].detach().mean(1) / 3**0.5, *pair.curve.T).astype("f4"))
        logs = self.thresholds + self.easing * halvings + (self.leanings @ traits(pair))[:, None]
        factors = logs[..., None].exp() * (2 * FREQUENCY) ** self.slopes[..., None]
        thresholds = factors[bands][:, [0] + [1] * (GROUP - 1)] * coefficient_noise(pair, halvings)[:, None]
        energy = (spectra / thresholds[:, None] / gains[:, None, None] ** self.curve) ** 2
        # Luma has no reason to favour either kind of chroma.
        shares = self.context.exp()[[[0], [1], [1]], [[0, 1, 1], [0, 1, 2], [0, 1, 2]]].T[..., None, None, None]
        evidence = (
            energy + shares[0] * (energy @ AROUND) + shares[1] * energy[[1, 0, 0]] + shares[2] * energy[[2, 2, 1]]
        )
        removed = haar(GROUP).T @ (spectra * torch.sigmoid(-5 * (evidence + 1e-6).log())) @ TRANSFORM
        zeros = torch.zeros_like(noisy).flatten(1)
        sums, weights = (
            zeros.index_add(1, pixels.flatten(), values.flatten(1))
            for values in (removed * WINDOW, WINDOW.expand_as(removed))
        )
        return noisy - (sums / weights).view_as(noisy)

    def forward(self, noisy: Tensor, pair: Pair, halvings: int = 0) -> Tensor:
        if halvings + 1 < len(RADII):
            half = functional.avg_pool2d(noisy, 2)
            lost = self(half, pair, halvings + 1) - half
            noisy = noisy + functional.interpolate(lost[None], scale_factor=2, mode="bilinear")[0]
        result = self.level(noisy, pair, halvings)
        return result if halvings else restore_grain(result, noisy, pair)

    def error(self, pair: Pair, top: int, left: int, side: int) -> Tensor:
        crop = np.s_[:, top : top + side, left : left + side]
        return (self(pair.noisy[crop], pair) - pair.clean[crop])[:, 4:-4, 4:-4].square().mean()


def main(kind: str, source: Path) -> None:
    torch.manual_seed(0)
    random, model = np.random.default_rng(0), Filter()
    pairs = white_pairs(source) if kind == "white" else camera_pairs(source)
    training = [pair for index, pair in enumerate(pairs) if index % 8]
    optimiser = torch.optim.Adam(model.parameters(), betas=(0.9, 0.995))
    for step in range(STEPS):
        if step % len(training) == 0:
            random.shuffle(training)
        optimiser.param_groups[0]["lr"] = RATE * (1 - step / STEPS) ** 2
        optimiser.zero_grad()
        (1 + model.error(training[step % len(training)], *random.integers(288 - CROP, size=2), CROP)).log().backward()
        optimiser.step()
    with torch.no_grad():
        for name, values in model.named_parameters():
            print(name, (values.exp() if name in ("thresholds", "easing", "context") else values).numpy().round(3))
        scores = [10 * torch.log10(255**2 / model.error(pair, 64, 64, 160)) for pair in pairs[::8]]
        print(f"{np.mean(scores):.2f} dB")


main(sys.argv[1], Path(sys.argv[2]))
