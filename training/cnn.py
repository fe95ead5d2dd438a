"""Trains the U-Net: on simulated pairs, told the estimate, and on Gaussian noise, told the truth."""

from dataclasses import dataclass
from pathlib import Path
from typing import Optional

import torch
from torch import Tensor, nn

from . import unet
from .estimator import Estimator, assess, by_brightness, by_place
from .features import OCTAVES
from .images import LUMA, OPPONENT, Pictures, to_opponent, uniform
from .loop import Run, train
from .pool import KINDS, SIDE, Pool
from .weights import adopt, load, save

CROP = 96
# Crops in a step: pairs whose noise is measured, and then the simulator's scenes and plain photographs, whose
# noise is told. cnn is more often told the noise than not.
MIXTURES = {"default": (5, 3, 0), "cnn": (3, 2, 9)}
MOST_SIGMA = 75
# A squared error, of 255², below which there is little more to gain.
NEGLIGIBLE = 0.5
# The weight of the estimator's own errors, which keep its figures true while it is tuned for the result.
ANCHOR = 0.5


@dataclass
class Batch:
    noisy: Tensor
    clean: Tensor
    levels: Tensor
    gain: Tensor


def corners(count: int) -> Tensor:
    return 2 * torch.randint((SIDE - CROP) // 2 + 1, (count, 2))


def blind_batch(model: Estimator, pool: Pool, choices: Tensor, count: int) -> tuple[Batch, Tensor]:
    # The network takes the first of these that the estimator does not find clean.
    indices = choices[torch.randint(len(choices), (3 * count - 1,))]
    estimate, errors = assess(model, pool, indices)
    confidence = estimate.confidence()
    picks = (confidence == 0).int().sort(stable=True).indices[:count]
    indices, places = indices[picks], corners(count)
    noisy, clean = (pool.crops(name, indices, places, CROP) for name in ("noisy", "clean"))

    maps = zip(by_place(estimate.map[picks]), places // 2)
    gain = torch.stack([each[:, top : top + CROP // 2, left : left + CROP // 2] for each, (top, left) in maps])
    gain = gain * by_brightness(estimate.curve[picks], noisy, pool.take("range", indices))
    levels = estimate.levels[picks] * confidence[picks].clamp(min=0.05).view(-1, 1, 1)
    return Batch(noisy, clean, levels, gain), torch.stack(list(errors.values())).sum()


def camera_levels(count: int) -> Tensor:
    """Spectra that rise towards the coarse octaves, as demosaicing and coding leave them. Luma's second is near 1."""
    least, most = torch.tensor([0.0, -0.2, -0.3, -0.5]), torch.tensor([0.0, 1.5, 1.0, 0.7])
    luma, chroma = (least + (most - least) * torch.rand(2, count, 1, OCTAVES)).cumsum(3)
    chroma = chroma - chroma[..., 2:3] + luma[..., 2:3] + uniform(count, -1, 0.5)[:, 0]
    levels = torch.cat([luma, chroma, chroma], 1) - luma[..., 1:2]
    return (levels + 0.1 * torch.randn_like(levels)).exp()


def coloured_noise(levels: Tensor) -> Tensor:
    """In opponent colour. Its spectrum passes through the octaves' levels at their middle frequencies."""
    frequency = 2 * torch.hypot(torch.fft.fftfreq(CROP)[:, None], torch.fft.rfftfreq(CROP))
    octave = (-frequency.log2() - 0.4).clamp(0, OCTAVES - 1)
    shares = (1 - (octave - torch.arange(OCTAVES)[:, None, None]).abs()).relu()
    spectrum = torch.einsum("nbo,ohw->nbhw", (levels + 1e-20).log(), shares).exp()
    noise: Tensor = torch.fft.irfft2(torch.fft.rfft2(torch.randn(*levels.shape[:2], CROP, CROP)) * spectrum)
    return noise


def busy_crops(photographs: Pictures, count: int) -> Tensor:
    """Each is the busier of two, since a blank one teaches little."""
    first, second = (255 * photographs.crops(count) for _ in range(2))
    detail = [each.diff().abs().mean((1, 2, 3), keepdim=True) for each in (first, second)]
    return torch.where(detail[0] > detail[1], first, second)


def told_batch(clean: Tensor, grey_share: float) -> Batch:
    count = len(clean)
    grey = uniform(count, 0, 1) < grey_share
    clean = torch.where(grey, torch.einsum("c,nchw->nhw", LUMA, clean)[:, None], clean)
    shape = torch.where(torch.rand(count, 1, 1) < 0.1, 0.4 * camera_levels(count), 1)
    levels = MOST_SIGMA * uniform(count, 0.15, 1)[:, 0] ** 2 * shape
    levels = levels * torch.where(grey[:, 0], torch.tensor([[3**0.5], [0], [0]]), 1)
    noisy = clean + torch.einsum("oc,nohw->nchw", OPPONENT, coloured_noise(levels))
    noisy = torch.where(uniform(count, 0, 1) < 0.3, noisy.round().clamp(0, 255), noisy)
    return Batch(noisy, clean, levels, torch.ones(count, 1, CROP // 2, CROP // 2))


def turned(pictures: Tensor, turn: int) -> Tensor:
    return (pictures.flip(3) if turn > 3 else pictures).rot90(turn % 4, [2, 3])


def fit(
    run: Run, pool: Pool, photographs: Optional[Pictures], estimator_file: Path, bands: int, start: Optional[Path]
) -> None:
    """With photographs it trains cnn. Without, the default network, which tunes the estimator and writes that too."""
    shape = "cnn" if photographs else "default"
    net, estimator = unet.build(shape, bands, run.width), Estimator()
    for role, network in load(estimator_file).items():
        adopt(estimator.networks()[role], network)
    estimator.requires_grad_(shape == "default")
    if start:
        adopt(net, load(start)["main"])
    everything = torch.arange(len(pool))
    kinds, grey = pool.take("kind", everything), pool.take("grey", everything) > 0
    pairs = everything if bands == 3 else everything[grey]
    scenes = everything[
        torch.isin(kinds, torch.tensor([KINDS.index(each) for each in ("additive", "clean", "photons")]))
    ]
    blind, simulated, plain = MIXTURES[shape]

    def step() -> tuple[Tensor, dict[str, Tensor]]:
        measured, misreading = blind_batch(estimator, pool, pairs, blind)
        crops = pool.crops("clean", scenes[torch.randint(len(scenes), (simulated,))], corners(simulated), CROP)
        if photographs:
            crops = torch.cat([crops, busy_crops(photographs, plain)])
        told = told_batch(crops, 1 if bands == 1 else 0.25 * (shape == "default"))
        noisy, clean, levels, gain = (torch.cat(each) for each in zip(vars(measured).values(), vars(told).values()))
        turn = int(torch.randint(8, ()))
        noisy, clean, gain = (turned(each, turn) for each in (noisy, clean, gain))
        error = (unet.denoise(net, noisy, levels, gain) - to_opponent(clean)).square().mean((1, 2, 3))
        before = (noisy - clean).square().mean((1, 2, 3))
        # A picture's PSNR weighs its blank crops less than their own PSNRs would, so the scale is met half way.
        scale = ((error.detach() + NEGLIGIBLE) * (before / 6 + NEGLIGIBLE)).sqrt()
        gains = 10 * ((before + NEGLIGIBLE) / (error + NEGLIGIBLE)).log10()
        figures = {"blind dB": gains[:blind].mean(), "told dB": gains[blind:].mean(), "estimator": misreading}
        return (error / scale).mean() + ANCHOR * misreading, figures

    train(run, nn.ModuleList([net, estimator]), step)
    save(
        run.out,
        {"method": "cnn", "bands": bands, "givesChange": True, "seconds": round(run.seconds)},
        {"main": net},
        version=2,
    )
    if shape == "default":
        save(
            run.out.with_suffix(".estimator.safetensors"),
            {"method": "estimator", "bands": 3},
            estimator.networks(),
            version=2,
        )
