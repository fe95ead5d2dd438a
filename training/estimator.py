"""The noise estimator. Perceptrons look at each block, and attention pools what they find. It runs in src/noise/.

One network picks the blocks that are most like pure noise. A second compares every block with those, and a third turns
the pooled comparison into a spectrum, a brightness curve and the odds that there is any noise. A fourth has each block
vote on the level around it. The one for video has more features, and no votes.
"""

from dataclasses import dataclass

import torch
import torch.nn.functional as F
from torch import Tensor, nn

from .features import BLOCK, BRIGHTNESS, CHANGES, LEVELS, OCTAVES, RATIOS, RINGS
from .loop import Run, train
from .network import Network
from .pool import KINDS, Pool
from .weights import save

HEADS, VALUES, SUMMARY = 4, 12, 8
KNOTS, WAVES = 8, 4
# The opponent component that each level belongs to.
COMPONENT = torch.tensor([at // RINGS % 3 for at in range(LEVELS)])
# The ring that is a first guess at each octave, and the one that all levels are measured against.
GUESSES = torch.tensor([[RINGS * component + ring for ring in (5, 3, 1, 0)] for component in range(3)]).flatten()
REFERENCE = 4
CURVE_BASIS = torch.cos(torch.pi * torch.arange(1, WAVES + 1)[:, None] * (torch.arange(KNOTS) + 0.5) / KNOTS) / 2
# How far a block's vote carries, in blocks.
VOTE_RADII = (0.8, 2.5)
# The share of all frequencies in each octave.
OCTAVE_SHARES = torch.tensor([48.0, 12, 3, 1]) / 64
# As the chance of noise rises between these, the level rises from nothing to all of it.
UNLIKELY, LIKELY = 0.12, 0.5
# Of 255. Errors in noise that is fainter than this hardly count.
FAINT = 0.3
BATCH = 48


@dataclass
class Estimate:
    levels: Tensor
    """By component and octave, in the picture's units, if it has any noise."""
    curve: Tensor
    map: Tensor
    gain: Tensor
    """The curve times the map at each block, with a root mean square of 1."""
    log_odds: Tensor

    def confidence(self) -> Tensor:
        return ((self.log_odds.detach().sigmoid() - UNLIKELY) / (LIKELY - UNLIKELY)).clamp(0, 1)


def look_up(curve: Tensor, brightness: Tensor) -> Tensor:
    """Interpolates each picture's knots, which lie evenly between 0 and 1."""
    position = brightness.flatten(1).clamp(0, 1) * (KNOTS - 1)
    below = position.long().clamp(max=KNOTS - 2)
    return torch.lerp(curve.gather(1, below), curve.gather(1, below + 1), position - below).view_as(brightness)


def by_place(maps: Tensor) -> Tensor:
    """The maps' factors at half the pictures' resolution."""
    factors: Tensor = F.interpolate(maps[:, None], scale_factor=BLOCK // 2, mode="bilinear")
    return factors


def by_brightness(curves: Tensor, pictures: Tensor, ranges: Tensor) -> Tensor:
    """The curves' factors likewise, at the mean of 3×3 cells. A range is the start and the length of a curve."""
    cells = F.pad(F.avg_pool2d(pictures.mean(1, keepdim=True), 2), (1, 1, 1, 1), "replicate")
    darkest, span = ranges.view(-1, 2, 1, 1).split(1, 1)
    return look_up(curves, (F.avg_pool2d(cells, 3, 1) - darkest) / span)


def gaussian_blur(grid: Tensor, radius: float) -> Tensor:
    """Not normalised, and with nothing beyond the edges."""
    down, across = (
        (-(((torch.arange(n)[:, None] - torch.arange(n)) / radius) ** 2) / 2).exp() for n in grid.shape[-2:]
    )
    return down @ grid @ across


def perceptron(inputs: int, *widths: int, with_hidden: bool = False) -> Network:
    net = Network(inputs)
    net.outputs = net.perceptron(0, *widths)[-2 if with_hidden else -1 :]
    return net


class Estimator(nn.Module):
    def __init__(self, video: bool = False) -> None:
        super().__init__()
        self.video = video
        context, features = LEVELS + 1, LEVELS + RATIOS + video * CHANGES
        self.quiet = perceptron(features, 32, 32, 3)
        self.blocks = perceptron(features + context, 64, 64, HEADS * (1 + VALUES), with_hidden=True)
        self.spectrum = perceptron(HEADS * VALUES + context, 64, 64, 3 * OCTAVES + WAVES + 1 + SUMMARY)
        if not video:
            self.votes = perceptron(64 + SUMMARY, 32, 1 + len(VOTE_RADII))

    def forward(self, features: Tensor, unit: Tensor, contrast: Tensor, grey: Tensor, dropout: float = 0) -> Estimate:
        count, _, rows, columns = features.shape
        levels, ratios, changes = features.tensor_split([LEVELS, LEVELS + RATIOS], 1)
        absent = -1e4 * (torch.rand(count, 1, rows, columns) < dropout * torch.rand(count, 1, 1, 1) ** 2)
        levels, ratios = (each + 0.05 * dropout * torch.randn_like(each) for each in (levels, ratios))

        def attention(scores: Tensor) -> Tensor:
            return (3 * scores + absent).flatten(2).softmax(2).view_as(scores)

        def everywhere(values: Tensor) -> Tensor:
            return values.expand(-1, -1, rows, columns)

        (scores,) = self.quiet(torch.cat([levels / 2, ratios, changes], 1))
        quiet = (attention(scores)[:, COMPONENT] * levels).sum((2, 3), keepdim=True)
        context = (torch.cat([quiet, contrast.view(-1, 1, 1, 1) - 3], 1) - quiet[:, REFERENCE, None]) / 2
        excess = (levels - quiet).clamp(-4, 4)
        hidden, found = self.blocks(torch.cat([excess, ratios, everywhere(context), changes], 1))
        scores, values = found.split([HEADS, HEADS * VALUES], 1)
        pooled = (attention(scores).repeat_interleave(VALUES, 1) * values).sum((2, 3), keepdim=True)
        (whole,) = self.spectrum(torch.cat([pooled, context], 1))
        corrections, waves, log_odds, summary = whole.split([3 * OCTAVES, WAVES, 1, SUMMARY], 1)

        factors = torch.ones(count, rows, columns) if self.video else self.vote(hidden, everywhere(summary), absent)
        curve = (waves.flatten(1) @ CURVE_BASIS).exp()
        gain = factors * look_up(curve, features[:, BRIGHTNESS] / 2)
        size = gain.square().mean((1, 2)).sqrt()

        spectrum = (quiet[:, GUESSES] + corrections).view(-1, 3, OCTAVES).exp() * unit.view(-1, 1, 1)
        present = 1 - grey.view(-1, 1, 1) * torch.tensor([0.0, 1, 1]).view(3, 1)
        return Estimate(
            spectrum * present, curve / size[:, None], factors, gain / size.view(-1, 1, 1), 3 * log_odds.flatten()
        )

    def vote(self, hidden: Tensor, summary: Tensor, absent: Tensor) -> Tensor:
        (votes,) = self.votes(torch.cat([hidden, summary], 1))
        vote, weights = 2 * votes[:, :1].clamp(-4, 2), (2 * votes[:, 1:].clamp(max=4) - 3 + absent).exp()
        # The vote is a sigmoid, so that it can reach 0 but not run away. Where none is cast, the factor is 1.
        ballots = torch.stack([weights * 16 * (vote - 2.708).sigmoid(), weights])
        blurred = [gaussian_blur(ballots[:, :, at], radius) for at, radius in enumerate(VOTE_RADII)]
        total, weight = 1 + torch.stack(blurred).sum(0)
        factors = total / weight
        map: Tensor = factors / factors.square().mean((1, 2), keepdim=True).sqrt()
        return map

    def networks(self) -> dict[str, Network]:
        shared = {"quiet": self.quiet, "blocks": self.blocks, "spectrum": self.spectrum}
        return shared if self.video else {**shared, "votes": self.votes}


def assess(model: Estimator, pool: Pool, indices: Tensor) -> tuple[Estimate, dict[str, Tensor]]:
    """Estimates the noise in some pairs, and says how far that is from the truth in each respect."""
    estimate = model(*(pool.take(name, indices) for name in ("features", "unit", "contrast", "grey")), 0.6)
    power, spread = pool.take("power", indices), pool.take("spread", indices)
    noisy = (pool.take("kind", indices) != KINDS.index("clean")).float()

    def error(ours: Tensor, true: Tensor, floor: float) -> Tensor:
        distance = F.smooth_l1_loss((ours + floor).log(), (true + floor).log(), reduction="none", beta=0.03)
        return (distance.flatten(1).mean(1) * noisy).mean()

    total = (estimate.levels.square() @ OCTAVE_SHARES).sum(1).sqrt().view(-1, 1, 1)
    local = torch.einsum("ncoyx,o->nyx", power, OCTAVE_SHARES).sqrt()
    return estimate, {
        "spectrum": error(estimate.levels, power.mean((3, 4)).sqrt(), FAINT),
        "local": 0.7 * error(total * estimate.gain, local, 3 * FAINT),
        "map": 0.7 * error(estimate.map, spread / spread.square().mean((1, 2), keepdim=True).sqrt(), 0.15),
        "clean": 0.4 * F.binary_cross_entropy_with_logits(estimate.log_odds, 0.02 + 0.97 * noisy),
    }


def fit(run: Run, pool: Pool) -> None:
    """Fits the true noise. Training the default network then tunes the estimator for the denoised result."""
    model = Estimator()

    def step() -> tuple[Tensor, dict[str, Tensor]]:
        _, errors = assess(model, pool, torch.randint(len(pool), (BATCH,)))
        return torch.stack(list(errors.values())).sum(), errors

    train(run, model, step)
    save(run.out, {"method": "estimator", "bands": 3, "seconds": round(run.seconds)}, model.networks())
