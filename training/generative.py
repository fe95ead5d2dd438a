"""The adversarial and diffusion decoders of Nguyen, Nguyen and Bose.

Each adds detail to what the codec decodes. So they share its bitstream, and a fraction of their detail moves along the
curve of distortion against perception.
"""

import math

import torch
import torch.nn.functional as F
from torch import Tensor, nn

from . import codec as compression
from .codec import MOST_SYMBOL, WORKING_SIGMA, Codec, pairs
from .images import Pictures, uniform
from .loop import Run, train
from .network import Network
from .weights import save

BATCH = 6
# The unit of detail, which is about the codec's error.
DETAIL = 0.04
SSIM_WEIGHT, ADVERSARY_WEIGHT = 1.0, 0.15
MOST_SNR = 5


def build_detail(coarse_blocks: int, width: float) -> Network:
    """Takes the decoded picture, three planes of noise and a plane of the time."""
    net = Network(3, 3, 1, width=width)
    half = net.conv("enter", net.unshuffle(net.concat(0, 1, 2)), net.wide(32), zero_sum=(4, 4, 4), bias=True)
    half = net.residual("fine", half, 1, bias=True)
    if coarse_blocks:
        quarter = net.residual(
            "coarse", net.conv("down", net.unshuffle(half), net.wide(32), side=1), coarse_blocks, bias=True
        )
        half = net.layer("add", [half, net.shuffle(net.conv("up", quarter, 4 * net.wide(32), side=1, gain=0.3))])
    net.outputs = [net.shuffle(net.conv("leave", net.residual("merge", half, 1, bias=True), 12, gain=0.1))]
    return net


def build_discriminator() -> Network:
    """Takes the decoded picture and some detail, and scores each 4×4 patch as true or invented."""
    net = Network(3, 3)
    features = net.conv("enter", net.unshuffle(net.concat(0, 1)), 32, slope=0.2, zero_sum=(4, 4, 4), bias=True)
    features = net.conv("down", net.unshuffle(features), 48, side=1, slope=0.2, bias=True)
    net.outputs = [net.conv("leave", net.conv("mix", features, 48, slope=0.2, bias=True), 1, bias=True)]
    return net


def dissimilarity(a: Tensor, b: Tensor) -> Tensor:
    """One less SSIM's contrast and structure terms on luma, over three scales. It stands in for LPIPS."""
    total = torch.zeros(())
    a, b = a[:, :1], b[:, :1]
    for _ in range(3):
        mean_a, mean_b, squares, product = F.avg_pool2d(torch.cat([a, b, a * a + b * b, a * b], 1), 8, 4).unbind(1)
        floor = (0.5 * WORKING_SIGMA) ** 2
        total = (
            total
            + 1
            - ((2 * (product - mean_a * mean_b) + floor) / (squares - mean_a**2 - mean_b**2 + floor)).mean()
        )
        a, b = F.avg_pool2d(a, 2), F.avg_pool2d(b, 2)
    return total / 3


def missing_detail(codec: Codec, pictures: Pictures) -> tuple[Tensor, Tensor]:
    clean, noisy = pairs(pictures, BATCH)
    decoded = codec(noisy)[0]
    return decoded, (clean - decoded) / DETAIL


def fit_adversarial(run: Run, pictures: Pictures, codec: Codec, share: float) -> Network:
    generator, discriminator = build_detail(0, run.width), build_discriminator()

    def step() -> tuple[Tensor, dict[str, Tensor]]:
        decoded, true = missing_detail(codec, pictures)
        (invented,) = generator(decoded, torch.randn_like(true), torch.ones_like(true[:, :1]))
        error = (invented - true).square().mean() * (DETAIL / WORKING_SIGMA) ** 2
        unlike = dissimilarity(decoded + DETAIL * invented, decoded + DETAIL * true)
        # Each side's loss reaches only its own weights, so one backward pass serves both.
        fooling = F.softplus(-discriminator.requires_grad_(False)(decoded, invented)[0]).mean()
        discriminator.requires_grad_(True)
        on_true, on_invented = discriminator(decoded.repeat(2, 1, 1, 1), torch.cat([true, invented.detach()]))[0].chunk(
            2
        )
        judging = F.softplus(-on_true).mean() + F.softplus(on_invented).mean()
        loss = error + SSIM_WEIGHT * unlike + ADVERSARY_WEIGHT * fooling + judging
        return loss, {"error": error, "detail": invented.std(), "judging": judging}

    train(run, nn.ModuleList([generator, discriminator]), step, "adversarial", share)
    return generator


def fit_diffusion(run: Run, pictures: Pictures, codec: Codec, share: float) -> Network:
    net = build_detail(1, run.width)

    def step() -> tuple[Tensor, dict[str, Tensor]]:
        decoded, true = missing_detail(codec, pictures)
        time = uniform(BATCH, 0, 1)
        signal, noise = (time * math.pi / 2).cos(), (time * math.pi / 2).sin()
        state = signal * true + noise * torch.randn_like(true)
        # The network gives only what the state does not already say.
        predicted = signal * state + noise * net(decoded, state, time.expand_as(true[:, :1]))[0]
        return ((signal / noise).square().clamp(max=MOST_SNR) * (predicted - true).square()).mean(), {}

    train(run, net, step, "diffusion", share)
    return net


def fit(run: Run, pictures: Pictures, rate_weight: float) -> None:
    codec = compression.fit(run, pictures, rate_weight, 0.7)
    networks = {
        "encoder": codec.encoder,
        "decoder": codec.decoder,
        "adversarial": fit_adversarial(run, pictures, codec, 0.12),
        "diffusion": fit_diffusion(run, pictures, codec, 0.18),
    }
    description = {"method": "compression", "bands": 3, "leastSymbol": -MOST_SYMBOL, "seconds": round(run.seconds)}
    save(run.out, description, networks, {"frequencies": codec.frequencies()})
