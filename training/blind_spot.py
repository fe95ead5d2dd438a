"""A network that predicts each pixel from its surroundings alone, and so can learn from noisy pictures.

Laine, Karras, Lehtinen and Aila, "High-Quality Self-Supervised Deep Image Denoising".
"""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

import torch
from torch import Tensor, nn

from .images import DataError, Pictures
from .likelihoods import covariance, impulse_mixture, negative_log_likelihood, noisy_moments
from .loop import Run, train
from .network import Network
from .weights import load, save

# On smaller crops the coarsest level sees only borders, and then does badly inside a large picture.
SIDE, BATCH = 96, 2
LEVELS = 3
# Gaussian data, and counts of varied brightness, are scaled so that their noise is about this strong.
WORKING_SIGMA = 0.1
FIRST_GUESSES = {"gaussian": WORKING_SIGMA, "poisson": 0.02, "impulse": 0.3}


@dataclass
class Noise:
    """What the command line says about the noise."""

    family: str
    level: Optional[float]
    # One level to simulate, or two between which each picture's is drawn.
    added: list[float]
    # Whether impulses get the paper's loss: a Gaussian with the mixture's mean and covariance.
    match_moments: bool

    @property
    def varies(self) -> bool:
        return len(self.added) > 1


def look_up(net: Network, picture: int, offset_free: bool) -> int:
    """A U-Net whose result at a pixel depends only on the rows above it."""

    def conv(name: str, source: int, channels: int) -> int:
        return net.conv(name, source, net.wide(channels), slope=0.1, bias=True, upward=True)

    zero_sum = net.channels[picture] * (1,) if offset_free else None
    skips = [net.conv("enter", picture, net.wide(16), bias=True, upward=True, zero_sum=zero_sum, gain=3)]
    features = conv("down0", skips[0], 16)
    for level in range(1, LEVELS + 1):
        features = conv(f"down{level}", net.layer("pool", [net.layer("shift", [features])]), 32)
        skips.append(features)
    for level in reversed(range(LEVELS)):
        features = net.concat(net.layer("upsample", [features]), skips[level])
        features = conv(f"up{level}b", conv(f"up{level}a", features, 32), 32)
    return net.layer("shift", [features])


def build(bands: int, offset_free: bool, width: float) -> Network:
    """Gives the prior's mean, and then the upper triangle of A, where its covariance is AᵀA."""
    net = Network(bands, width=width)
    branches = [look_up(net, 0, offset_free)]
    for turns in (1, 2, 3):
        features = look_up(net, net.layer("rotate", [0], turns=turns), offset_free)
        branches.append(net.layer("rotate", [features], turns=4 - turns))
    head = net.conv("head0", net.concat(*branches), net.wide(96), side=1, slope=0.1, bias=True)
    head = net.conv("head1", head, net.wide(48), side=1, slope=0.1, bias=True)
    outputs = bands + bands * (bands + 1) // 2
    # The branches cannot see an offset, so the mean of the four neighbours brings it back.
    neighbours = torch.eye(outputs, bands)[:, :, None, None] * torch.tensor([[0, 1, 0], [1, 0, 1], [0, 1, 0]]) / 4
    base = net.fixed("neighbours", 0, neighbours, border="mirror") if offset_free else None
    net.outputs = [net.conv("leave", head, outputs, side=1, bias=True, add=base, gain=0.1)]
    return net


def corrupt(clean: Tensor, noise: str, level: float) -> Tensor:
    if noise == "gaussian":
        return clean + level * torch.randn_like(clean)
    if noise == "poisson":
        return torch.poisson(clean / level) * level
    return torch.where(torch.rand_like(clean[:1]) < level, torch.rand_like(clean), clean)


def rough_sigma(pictures: Pictures) -> float:
    crops = pictures.crops(64)
    sigma = float(crops.diff(dim=2).diff(dim=3).abs().mean()) * math.sqrt(math.pi / 8)
    if sigma == 0:
        raise DataError("These pictures have no noise to learn from. Pass --add-noise to simulate some.")
    return sigma


def prepare(pictures: Pictures, noise: Noise) -> tuple[float, list[float]]:
    """Leaves only noisy pages, in the network's units. Returns one such unit in the data's, and each page's level."""
    family = noise.family

    def working(given: float) -> float:
        return given / pictures.peak if family == "gaussian" else 1 / given if family == "poisson" else given

    def draw() -> float:
        least, most, place = noise.added[0], noise.added[-1], float(torch.rand(()))
        return working(least * (most / least) ** place if family == "poisson" else least + (most - least) * place)

    drawn = [draw() for _ in pictures.pages] if noise.added else []
    # Once for each page: fresh noise on every visit would reveal the clean picture.
    for at, level in enumerate(drawn):
        pictures.pages[at] = corrupt(pictures.pages[at], family, level)
    if noise.varies:
        levels = drawn
    elif noise.level is not None:
        levels = [working(noise.level)] * len(pictures.pages)
    else:
        levels = [rough_sigma(pictures) if family == "gaussian" else FIRST_GUESSES[family]] * len(pictures.pages)
    if family == "impulse" or (family == "poisson" and not noise.varies):
        return pictures.peak, levels
    sigmas = [
        level if family == "gaussian" else math.sqrt(level * max(float(page.mean()), level / 100))
        for page, level in zip(pictures.pages, levels)
    ]
    for page, sigma in zip(pictures.pages, sigmas):
        page *= WORKING_SIGMA / sigma
    scale = pictures.peak * sigmas[0] / WORKING_SIGMA
    return scale, [level * WORKING_SIGMA / sigma for level, sigma in zip(levels, sigmas)]


@torch.no_grad()
def start_from(net: Network, path: Path) -> None:
    """Takes the weights of a model of the same width. A colour model can start a grey one."""
    trained = load(path)["main"].weights
    for name, weight in net.weights.items():
        if name not in trained or not weight.requires_grad:
            continue
        if trained[name].shape == weight.shape:
            weight.copy_(trained[name])
        elif name == "enter" and net.inputs == [1] and len(trained[name]) == len(weight):
            weight.copy_(trained[name].sum(1, keepdim=True))
        elif name.startswith("leave") and net.inputs == [1] and trained[name].shape[1:] == weight.shape[1:]:
            # Green's mean, and the first band's deviation.
            weight.copy_(trained[name][[1, 3]])
        else:
            raise DataError(f"{path} has another width, or is for grey where colour is wanted.")


def fit(run: Run, pictures: Pictures, bands: int, noise: Noise, start: Optional[Path]) -> None:
    family = noise.family
    learned = noise.level is None and not noise.varies
    scale, page_levels = prepare(pictures, noise)
    levels = torch.tensor(page_levels)
    net = build(bands, family == "gaussian" or (family == "poisson" and noise.varies), run.width)
    if start:
        start_from(net, start)
    change = nn.Parameter(torch.zeros(1), requires_grad=learned)

    def current(given: Tensor) -> Tensor:
        # The factor lets it travel far in a short run.
        return (4 * change + given.logit()).sigmoid() if learned else given

    def step() -> tuple[Tensor, dict[str, Tensor]]:
        pages = torch.randint(len(levels), (BATCH,))
        noisy = torch.stack([pictures.crop(page) for page in pages.tolist()])
        seen, outputs = list(noisy.unbind(1)), list(net(noisy)[0].contiguous().unbind(1))
        mean, prior, now = outputs[:bands], covariance(outputs[bands:], bands), current(levels[pages].view(-1, 1, 1))
        if family == "impulse" and not noise.match_moments:
            loss = impulse_mixture(seen, now, mean, prior).mean()
        else:
            loss = negative_log_likelihood(seen, *noisy_moments(family, now, mean, prior)).mean()
        # The likelihood cannot tell noise from doubt in the prior, so explaining by noise is favoured.
        # The paper rewards σ itself, which is too weak a pull for a short run.
        if learned and family != "impulse":
            loss = loss - 0.03 * (2 if family == "gaussian" else 1) * now.log().mean()
        return loss, {"level": now.mean()}

    train(run, nn.ModuleList([net, nn.ParameterList([change])]), step)
    # A model of varied counts records the deviation that they were scaled to.
    level = WORKING_SIGMA if noise.varies and family != "impulse" else float(current(levels.mean()))
    description = {"method": "blindSpot", "bands": bands, "noise": family, "level": level}
    description |= {} if noise.varies else {"scale": scale}
    save(run.out, {**description, "seconds": round(run.seconds)}, {"main": net})
