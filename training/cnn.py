"""A denoiser that is told the noise, and works at reduced resolution.

After Zhang, Zuo and Zhang, "FFDNet: Toward a Fast and Flexible Solution for CNN based Image Denoising". With no biases,
and a first layer whose taps sum to zero, it commutes with any gain and offset, so data of any range suit it.
"""

import torch
from torch import Tensor

from .images import Pictures, to_opponent, uniform
from .loop import Run, train
from .network import Network
from .weights import save

SIDE, BATCH = 80, 8
OCTAVES = 4
MOST_SIGMA = 75 / 255
CORRELATED_SHARE = 0.2


def build(bands: int, width: float) -> Network:
    """Takes the picture, and at half its size the noise in each octave of each band."""
    net = Network(bands, bands * OCTAVES, width=width)
    cells = net.unshuffle(0)
    half = net.conv("enter", net.concat(cells, 1), net.wide(48), zero_sum=(bands, 4))
    half = net.residual("fine", half, 2)
    quarter = net.residual("coarse", net.conv("down", net.unshuffle(half), net.wide(64), side=1), 3)
    half = net.layer("add", [half, net.shuffle(net.conv("up", quarter, 4 * net.wide(48), side=1, gain=0.3))])
    net.outputs = [net.shuffle(net.conv("leave", net.residual("merge", half, 2), 4 * bands, add=cells, gain=0.05))]
    return net


def camera_levels(bands: int) -> Tensor:
    """Spectra that rise towards the coarse octaves, as demosaicing and coding leave them. The second is near 1."""
    least, most = torch.tensor([0.0, -0.2, -0.3, -0.5]), torch.tensor([0.0, 1.5, 1.0, 0.7])
    luma, chroma = (least + (most - least) * torch.rand(2, BATCH, 1, OCTAVES)).cumsum(3)
    chroma = chroma - chroma[..., 2:3] + luma[..., 2:3] + uniform(BATCH, -1, 0.5)[:, 0]
    levels = torch.cat([luma, chroma, chroma][:bands], 1) - luma[..., 1:2]
    return (levels + 0.1 * torch.randn_like(levels)).exp()


def coloured_noise(levels: Tensor) -> Tensor:
    """Its spectrum passes through the octaves' levels at their middle frequencies, as in src/methods/band-noise.ts."""
    frequency = 2 * torch.hypot(torch.fft.fftfreq(SIDE)[:, None], torch.fft.rfftfreq(SIDE))
    octave = (-frequency.log2() - 0.4).clamp(0, OCTAVES - 1)
    shares = (1 - (octave - torch.arange(OCTAVES)[:, None, None]).abs()).relu()
    spectrum = torch.einsum("nbo,ohw->nbhw", levels.log(), shares).exp()
    noise: Tensor = torch.fft.irfft2(torch.fft.rfft2(torch.randn(*levels.shape[:2], SIDE, SIDE)) * spectrum)
    return noise


def fit(run: Run, pictures: Pictures, bands: int) -> None:
    net = build(bands, run.width)

    def step() -> tuple[Tensor, dict[str, Tensor]]:
        clean = pictures.crops(BATCH)
        correlated = torch.rand(BATCH, 1, 1) < CORRELATED_SHARE
        # Channels of unequal noise reach the network rescaled.
        gains = (0.25 * torch.randn(BATCH, bands, 1, 1) * (uniform(BATCH, 0, 1) < 0.1)).exp()
        clean = to_opponent(clean * gains)
        sigma = MOST_SIGMA * uniform(BATCH, 0.1, 1)[:, 0] ** 1.7
        levels = sigma * torch.where(correlated, 0.4 * camera_levels(bands), torch.ones(BATCH, bands, OCTAVES))
        # A measured spectrum is never quite right.
        told = levels * (0.15 * correlated * torch.randn_like(levels)).exp()
        (estimate,) = net(
            clean + coloured_noise(levels), told.reshape(BATCH, -1, 1, 1).expand(-1, -1, SIDE // 2, SIDE // 2)
        )
        error = (estimate - clean).square().mean((1, 2, 3))
        # The error that remains grows about so with the noise, and all levels should count alike.
        expected = 0.015 * levels[..., :3].mean((1, 2)) ** 1.2
        return (error / expected).mean(), {"dB": -10 * error.log10().mean()}

    train(run, net, step)
    save(run.out, {"method": "cnn", "bands": bands, "seconds": round(run.seconds)}, {"main": net})
