"""The default call's denoiser, and `cnn`: a U-Net at half, quarter and eighth resolution that is told the noise.

The noise map and the reduced resolution follow Zhang, Zuo and Zhang, "FFDNet: Toward a Fast and Flexible Solution for
CNN based Image Denoising". Pictures enter in deviations of their noise, through taps that sum to zero, so any gain and
offset suit it. Those first layers saturate, so that contrast far beyond the training data's looks like its strongest.
"""

from typing import Optional

import torch
import torch.nn.functional as F
from torch import Tensor

from .estimator import OCTAVE_SHARES
from .features import OCTAVES
from .images import to_opponent
from .network import Network

# Channels, and residual blocks on the way down and up, at each resolution.
SHAPES = {"default": ((32, 1, 1), (48, 1, 1), (48, 2, 0)), "cnn": ((48, 2, 1), (64, 2, 2), (64, 2, 0))}
SATURATION = 16
# In deviations: how far from a clipping level a sample counts as near it, and the most that any sample may change.
NEAR, MOST_CHANGE = 3, 8


def build(shape: str, bands: int, width: float) -> Network:
    """Takes the picture, and at half its size each band's octaves and nearness to clipping. Gives the change."""
    net = Network(bands, bands * (OCTAVES + 1), width=width)
    net.saturates = True
    skips: list[int] = []
    for level, (channels, blocks, _) in enumerate(SHAPES[shape]):
        wide = net.wide(channels)
        if level == 0:
            picture, beside = net.unshuffle(0), net.conv("noise", 1, wide, side=1, gain=0.3)
        else:
            picture = net.layer("average", [0], factor=2 << level)
            beside = net.down(f"down{level}", skips[-1], wide, gain=0.7)
        taps = bands * (net.channels[picture] // bands,)
        entered = net.conv(f"enter{level}", picture, wide, add=beside, zero_sum=taps, gain=0.3, limit=SATURATION)
        skips.append(net.residual(f"encode{level}_", entered, blocks))
    value = skips.pop()
    for level, skip in reversed(list(enumerate(skips))):
        raised = net.up(f"up{level}", value, net.channels[skip], gain=0.3)
        value = net.residual(f"decode{level}_", net.layer("add", [skip, raised]), SHAPES[shape][level][2])
    net.outputs = [net.shuffle(net.conv("leave", value, 4 * bands, gain=0.05))]
    return net


def clipping_levels(pictures: Tensor) -> tuple[Tensor, Tensor]:
    """Each picture's extremes where samples pile up at them, as in src/raster/range.ts, and else out of reach."""
    flat = pictures.flatten(1)
    least, most = flat.amin(1, keepdim=True), flat.amax(1, keepdim=True)
    black, white = (
        torch.where((flat == end).float().mean(1, keepdim=True) > 1e-3, end, away).view(-1, 1, 1, 1)
        for end, away in ((least, least - 1e6), (most, most + 1e6))
    )
    return black, white


def denoise(
    net: Network, noisy: Tensor, levels: Tensor, gain: Tensor, limits: Optional[tuple[Tensor, Tensor]] = None
) -> Tensor:
    """As src/methods/cnn/plan.ts. Takes RGB, where grey has no levels in chroma, and gives opponent colour."""
    bands = net.inputs[0]
    present = (levels.sum(2) > 0).float()[:, :, None, None]
    components = present.sum(1, keepdim=True)
    unit = ((levels.square() @ OCTAVE_SHARES).sum(1).view(-1, 1, 1, 1) / components).sqrt()
    black, white = limits or clipping_levels(noisy)
    # Grey is a lone band to the library, but here is luma, which is √3 times as large.
    reach = NEAR * unit.detach() * (components / 3).sqrt()
    cells = F.avg_pool2d(noisy, 2)
    near = to_opponent((1 - (white - cells) / reach).clamp(0, 1) - (1 - (cells - black) / reach).clamp(0, 1))
    near = near * (components / 3).sqrt()
    picture = to_opponent(noisy)
    spectrum = (levels / unit[..., 0])[..., None, None] * gain[:, None]
    noise = torch.cat([spectrum, near[:, :, None]], 2)[:, :bands].flatten(1, 2)
    centred = picture - picture.mean((2, 3), keepdim=True)
    (change,) = net((centred / unit)[:, :bands], noise)
    most = MOST_CHANGE * F.interpolate(gain, scale_factor=2)
    return picture + unit * present * (change - (change - most).relu() + (-most - change).relu())
