"""The codebook denoiser: each 4×4 block of each band becomes its nearest codeword.

A codeword is a level plus a shape of zero mean. The two are orthogonal, so each can be chosen by itself.
"""

import time

import torch
import torch.nn.functional as F
from torch import Tensor, nn

from .codec import MOST_SYMBOL, WORKING_SIGMA, pairs
from .images import Pictures
from .loop import Run
from .network import Network
from .weights import save

BLOCK = 4
SHAPES = 1024
CROPS = 300
SEPARATION = 7.5 * WORKING_SIGMA
# The noise in a block's mean.
LEVEL_STEP = WORKING_SIGMA / BLOCK


def pack(points: Tensor) -> Tensor:
    """Takes each point in turn that is far from all those taken. k-means would crowd them enough to fit noise."""
    points = points[torch.randperm(len(points))]
    taken = [torch.zeros(points.shape[1])]
    while len(taken) < SHAPES and len(points := points[(points - taken[-1]).norm(dim=1) > SEPARATION]):
        taken.append(points[0])
    return torch.stack(taken)


def build(shapes: Tensor) -> tuple[Network, Network]:
    area = BLOCK**2
    encoder, decoder = Network(1), Network(2)
    for net in (encoder, decoder):
        net.weights["shapes"] = nn.Parameter(shapes, requires_grad=False)
        net.exact.add("shapes")
    blocks = encoder.unshuffle(0, BLOCK)
    level = encoder.fixed("level", blocks, torch.full((1, area, 1, 1), 1 / area / LEVEL_STEP))
    encoder.outputs = [encoder.concat(encoder.layer("nearest", [blocks], 1, weight="shapes"), level)]
    shape = decoder.layer("lookup", [0], area, weight="shapes")
    spread = torch.tensor([0, LEVEL_STEP]).repeat(area, 1)[:, :, None, None]
    decoder.outputs = [decoder.shuffle(decoder.fixed("level", 0, spread, add=shape), BLOCK)]
    return encoder, decoder


def fit(run: Run, pictures: Pictures) -> None:
    start = time.process_time()
    clean, noisy = (each.flatten(0, 1)[:, None] for each in pairs(pictures, CROPS))
    blocks = F.pixel_unshuffle(clean, BLOCK).permute(0, 2, 3, 1).flatten(0, 2)
    encoder, decoder = build(pack(blocks - blocks.mean(1, keepdim=True)))
    symbols = (
        (encoder(noisy)[0].round().clamp(-MOST_SYMBOL, SHAPES - 1).long() + MOST_SYMBOL).transpose(0, 1).flatten(1)
    )
    counts = torch.stack([each.bincount(minlength=MOST_SYMBOL + SHAPES) for each in symbols])
    seconds = round(time.process_time() - start)
    description = {"method": "compression", "bands": 1, "leastSymbol": -MOST_SYMBOL, "seconds": seconds}
    frequencies = (counts / symbols.shape[1] * 2**15).half()
    save(run.out, description, {"encoder": encoder, "decoder": decoder}, {"frequencies": frequencies})
