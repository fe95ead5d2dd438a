"""Moves frames along their vectors, as src/video/motion.ts does."""

import torch
from torch import Tensor

CELL, TAPS = 8, 6
SPAN = CELL + TAPS - 1
PLACES = torch.arange(TAPS) - 2.0
# With this much more of the fine detail, Lagrange's weights are H.264's at half a pixel.
SHARPENING = torch.tensor([1.0, -3, 2, 2, -3, 1]) * 5 / 64


def interpolation(fractions: Tensor) -> Tensor:
    """For each fraction, the matrix from SPAN samples to CELL."""
    t = fractions[..., None]
    weights = t * (1 - t) * SHARPENING
    product = torch.ones_like(weights)
    for place in PLACES:
        product *= torch.where(PLACES == place, 1, (t - place) / torch.where(PLACES == place, 1, PLACES - place))
    padded = torch.nn.functional.pad(weights + product, (0, CELL))
    return padded.repeat(*[1] * fractions.dim(), CELL)[..., : CELL * SPAN].unflatten(-1, (CELL, SPAN))


def move(frames: Tensor, vectors: Tensor) -> Tensor:
    """Frames are square. `vectors` is by frame, row and column of cells, and axis."""
    count, channels, side, _ = frames.shape
    corners = CELL * torch.arange(side // CELL)
    whole = vectors.floor()
    xs, ys = (
        ((whole[..., axis].long() + start)[..., None] + torch.arange(SPAN) - 2).clamp(0, side - 1)
        for axis, start in enumerate((corners, corners[:, None]))
    )
    places = (side * ys[..., None] + xs[..., None, :]).view(count, 1, -1).expand(-1, channels, -1)
    patches = frames.flatten(2).gather(2, places).view(count, channels, *xs.shape[1:], SPAN)
    across, down = interpolation(vectors - whole)[:, None].unbind(4)
    return (down @ patches @ across.transpose(-1, -2)).transpose(3, 4).reshape(frames.shape)


def move_quads(values: Tensor, vectors: Tensor, beyond: float) -> Tensor:
    """Moves one value for each 2×2 pixels by whole steps. What comes from outside the frame is `beyond`."""
    side = values.shape[-1]
    steps = (vectors / 2 + 0.5).floor().long().repeat_interleave(CELL // 2, 1).repeat_interleave(CELL // 2, 2)
    xs, ys = steps[..., 0] + torch.arange(side), steps[..., 1] + torch.arange(side)[:, None]
    moved = values.flatten(1).gather(1, (side * ys.clamp(0, side - 1) + xs.clamp(0, side - 1)).flatten(1))
    inside = (torch.minimum(xs, ys) >= 0) & (torch.maximum(xs, ys) < side)
    return torch.where(inside, moved.view_as(xs), beyond)[:, None]
