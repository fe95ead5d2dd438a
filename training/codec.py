"""Denoising by lossy compression: the encoder, the entropy model and the decoder of least error.

Nguyen, Nguyen and Bose, "Perception-based Image Denoising via Generative Compression".
"""

import torch
from torch import Tensor, nn

from .images import Pictures, to_opponent, uniform
from .loop import Run, train
from .network import Network

SIDE, BATCH = 64, 12
LATENTS = 40
MOST_SYMBOL = 255
# Data is scaled so that its noise is this strong, as in src/learned/compression.
WORKING_SIGMA = 0.1


def pairs(pictures: Pictures, count: int) -> tuple[Tensor, Tensor]:
    """Clean and noisy crops in working units. The library shows other counts of bands as grey."""
    clean = pictures.crops(count) - uniform(count, 0.3, 0.6)
    clean = to_opponent(clean) * WORKING_SIGMA / uniform(count, 10 / 255, 50 / 255)
    bands = torch.where(
        uniform(count, 0, 1) < 0.15, torch.tensor([3**-0.5, 0, 0])[:, None, None], torch.ones(3, 1, 1)
    )
    clean = clean * bands
    return clean, clean + WORKING_SIGMA * torch.randn_like(clean) * (bands > 0)


class Density(nn.Module):
    """A mixture of three logistics for each latent channel."""

    # The factor lets them travel far in a short run.
    PACE = 10

    def __init__(self) -> None:
        super().__init__()
        start = torch.zeros(3, LATENTS, 3)
        start[1] = torch.tensor([-1.0, 0.5, 2])
        self.settings = nn.Parameter(start.flatten() / self.PACE)

    def forward(self, latents: Tensor) -> Tensor:
        """The mass within a half of each value."""
        means, log_scales, logits = (self.PACE * self.settings).reshape(3, LATENTS, 1, 1, 3)
        distance, sharpness = (latents[..., None] - means).abs(), (-log_scales.clamp(min=-3)).exp()
        masses = ((0.5 - distance) * sharpness).sigmoid() - ((-0.5 - distance) * sharpness).sigmoid()
        return (masses * logits.softmax(-1)).sum(-1) + 1e-9


class Codec(nn.Module):
    def __init__(self, width: float) -> None:
        super().__init__()
        self.encoder = net = Network(3, width=width)
        features = net.residual(
            "fine", net.conv("enter", net.unshuffle(0, 4), net.wide(48), border="clamp"), 1, bias=True
        )
        features = net.residual("coarse", net.conv("down", net.unshuffle(features), net.wide(64), side=1), 1, bias=True)
        net.outputs = [net.conv("leave", features, LATENTS, side=1, gain=8, exact=True)]
        self.decoder = net = Network(LATENTS, width=width)
        features = net.residual("coarse", net.conv("enter", 0, net.wide(64), gain=0.1, border="clamp"), 1, bias=True)
        features = net.residual("fine", net.shuffle(net.conv("up", features, 4 * net.wide(48), side=1)), 1, bias=True)
        net.outputs = [net.shuffle(net.conv("leave", features, 48, gain=0.3, border="clamp"), 4)]
        self.density = Density()

    def forward(self, noisy: Tensor) -> tuple[Tensor, Tensor]:
        """The decoded picture, and its latents before rounding."""
        (latents,) = self.encoder(noisy)
        rounded = latents.round().clamp(-MOST_SYMBOL, MOST_SYMBOL)
        return self.decoder(latents + (rounded - latents).detach())[0], latents

    def frequencies(self) -> Tensor:
        symbols = torch.arange(-MOST_SYMBOL, MOST_SYMBOL + 1.0).expand(LATENTS, 1, -1)
        masses: Tensor = self.density(symbols).detach()[:, 0]
        return (masses * 2**15).half()


def fit(run: Run, pictures: Pictures, rate_weight: float, share: float) -> Codec:
    codec = Codec(run.width)

    def step() -> tuple[Tensor, dict[str, Tensor]]:
        clean, noisy = pairs(pictures, BATCH)
        decoded, latents = codec(noisy)
        error = (decoded - clean).square().mean() / WORKING_SIGMA**2
        rate = -codec.density(latents + torch.rand_like(latents) - 0.5).log2().sum() / (BATCH * SIDE**2)
        return error + rate_weight * rate, {"error": error, "bits": rate}

    train(run, codec, step, "codec", share)
    return codec.requires_grad_(False)
