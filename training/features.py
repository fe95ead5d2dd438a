"""What the noise estimator sees of each 16×16 block. src/noise/learned/features.ts computes the same."""

import math
from typing import Optional

import torch
import torch.nn.functional as F
from torch import Tensor

from .images import to_opponent

BLOCK, OCTAVES = 16, 4
RING_EDGES = torch.tensor([2.5, 4, 6, 8, 11, 15])
# Seven rings of the DCT, and then its axes, where gradients, upright edges and stripes gather.
RINGS = len(RING_EDGES) + 2
# The features are so many logarithms of deviations, and then ratios.
LEVELS, RATIOS = 3 * RINGS + 3, 3 * RINGS + 5
BRIGHTNESS = LEVELS + RATIOS - 1
# A frame of video has so many more: see `measure_frame`.
CHANGES = RINGS + 2
# Of the typical block's deviation. Anything fainter is as good as painted.
FLOOR = 2e-3

INDEX = torch.arange(BLOCK)
COSINES = F.normalize(torch.cos(math.pi * INDEX[:, None] * (INDEX + 0.5) / BLOCK))
RADIUS = (INDEX[:, None] ** 2 + INDEX**2).sqrt().flatten()
ON_AXIS = (INDEX[:, None] * INDEX == 0).flatten()


def averages(groups: Tensor, count: int) -> Tensor:
    """A matrix that takes the mean of each group of coefficients. Those of group −1 are left out."""
    return F.normalize((groups[:, None] == torch.arange(count)).float(), p=1, dim=0)


RING_OF = torch.bucketize(RADIUS, RING_EDGES, right=True)
RING_MEANS = averages(torch.where(ON_AXIS, torch.where(RADIUS < 4, -1, RINGS - 1), RING_OF), RINGS)
OCTAVE_MEANS = averages(3 - torch.bucketize(RADIUS, torch.tensor([2, 4, 8]), right=True), OCTAVES)


def blocks_of(planes: Tensor, side: int = BLOCK) -> Tensor:
    """Splits the last two axes into rows and columns of blocks, and rows and columns within them."""
    return planes.unfold(-2, side, side).unfold(-2, side, side)


def spectra_of(blocks: Tensor) -> Tensor:
    return (COSINES @ blocks @ COSINES.T).flatten(-2)


def component_power(noise: Tensor) -> Tensor:
    """The power in each octave of each component of each block."""
    return (spectra_of(blocks_of(noise)).square() @ OCTAVE_MEANS).permute(0, 3, 1, 2)


def octave_power(noise: Tensor) -> Tensor:
    """The same for the opponent components of an RGB picture."""
    return component_power(to_opponent(noise[None])[0])


def sorted_variances(blocks: Tensor, side: int) -> Tensor:
    """Of the squares that tile each block, from the least."""
    deviations = blocks - F.avg_pool2d(blocks, side).repeat_interleave(side, 2).repeat_interleave(side, 3)
    ordered: Tensor = F.avg_pool2d(deviations.square(), side).flatten(2).sort().values
    return ordered


Measured = tuple[Tensor, float, float, tuple[float, float]]


def measure_components(components: Tensor, bands: Tensor) -> Measured:
    """Features by rows and columns of blocks; the unit of their levels; the logarithm of the contrast in that unit;
    and the start and the length of the range of luma. Repeats and clipping are counted in `bands`."""
    samples, blocks = blocks_of(bands), blocks_of(components)
    means = blocks[0].mean((2, 3))
    spectra = spectra_of(blocks - blocks.mean((3, 4), keepdim=True))
    deviations = spectra.square().sum((0, 3)).sqrt() / BLOCK
    span = float(means.max() - means.min())
    varied = deviations[deviations > 1e-4 * deviations.max()]
    unit = float(varied.log().mean().exp()) if len(varied) else 1.0
    spectra, luma = spectra / unit, blocks[0] / unit

    power = spectra.square() @ RING_MEANS + FLOOR**2
    # Noise is dense, and texture sparse.
    density = (spectra.abs() @ RING_MEANS) / power.sqrt()
    # Between the strokes of text there is only noise.
    fours, twos = (sorted_variances(luma, side) for side in (4, 2))
    gaps = torch.stack([fours[..., 0], fours[..., 4], twos[..., 12]]) + FLOOR**2
    # An edge shows in luma and chroma at once.
    middle = spectra * ((RADIUS >= 2.5) & (RADIUS < 8))
    energy = middle.square().mean(3) + FLOOR**2
    agreement = (middle[0] * middle[1:]).mean(3).abs() / (energy[0] * energy[1:]).sqrt()
    repeats = (samples.diff(dim=4) == 0).float().mean((0, 3, 4))
    clipped = ((samples == samples.min()) | (samples == samples.max())).float().mean((0, 3, 4))
    brightness = (means - means.min()) / (span + unit)

    by_ring = [each.permute(0, 3, 1, 2).flatten(0, 1) for each in (power, density)]
    levels = torch.cat([by_ring[0], gaps]).log() / 2
    ratios = torch.cat([4 * (by_ring[1] - 0.75), 2 * agreement, 2 * torch.stack([repeats, clipped, brightness])])
    extent = float(means.min()), span + unit
    return torch.cat([levels, ratios]), unit, math.log(min(span / unit, 200) + 1), extent


def measure(picture: Tensor) -> Measured:
    """Of an RGB picture, whose range of brightness is in its own units."""
    features, unit, contrast, (darkest, span) = measure_components(to_opponent(picture[None])[0], picture)
    return features, unit, contrast, (darkest / 3**0.5, span / 3**0.5)


def measure_frame(components: Tensor, difference: Optional[Tensor]) -> Measured:
    """`difference` is luma less the last frame's, along the motion. Texture cancels in it, and fresh noise does not.

    It adds each ring's level over the frame's own, the density of the middle rings, and a 1. With none, all are 0.
    """
    features, unit, contrast, extent = measure_components(components, components[:1])
    changes = torch.zeros(CHANGES, *features.shape[1:])
    if difference is not None:
        spectra = spectra_of(blocks_of(difference)) / (unit * 2**0.5)
        power = spectra.square() @ RING_MEANS + FLOOR**2
        changes[:RINGS] = (power.log().permute(2, 0, 1) / 2 - features[:RINGS]).clamp(-4, 2)
        changes[RINGS] = 4 * (((spectra.abs() @ RING_MEANS) / power.sqrt())[..., 2:6].mean(2) - 0.75)
        changes[RINGS + 1] = 1
    return torch.cat([features, changes]), unit, contrast, extent
