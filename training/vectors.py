"""Stores what PyTorch makes of each shipped network, for test/network/vectors.test.js: python3 -m training.vectors"""

import json
import math
from pathlib import Path
from typing import Any

import torch
from PIL import Image
from torch import Tensor

from . import features, unet
from .estimator import Estimator, by_brightness, by_place
from .images import OPPONENT, read_page
from .weights import adopt, load

WIDTH, HEIGHT, SIDE = 24, 16, 128
# Of each input, where it is not 1. And a factor on its values.
STRIDES = {(name, "main"): [1, 2] for name in ("cnn-grey", "cnn-colour", "default")}
STRIDES |= {("compression", "decoder"): [8], ("codebook", "decoder"): [4]}
GAINS = {("compression", "decoder"): 10, ("codebook", "decoder"): 500}


def pattern(channels: int, stride: int, gain: float) -> Tensor:
    """Irregular values that the test can compute for itself."""
    shape = (1, channels, HEIGHT // stride, WIDTH // stride)
    return (gain * 0.2 * (torch.arange(math.prod(shape), dtype=torch.float64) ** 2).sin().abs()).reshape(shape).float()


def default_call() -> dict[str, Any]:
    """The estimator and the default network together, on a corner of the sample with uneven, smeared, clipped noise."""
    picture = read_page(Image.open("examples/astronaut.png"), 3)[:, 128 : 128 + SIDE, 64 : 64 + SIDE]
    draws = (torch.arange(3 * SIDE * (SIDE + 1), dtype=torch.float64) ** 2).sin().view(3, SIDE, SIDE + 1)
    gains = (3 + torch.arange(SIDE) / 6) * (0.3 + picture.mean(0) / 200)
    noisy = (picture + gains * (draws[..., 1:] + draws[..., :-1])).round().clamp(0, 255).float()
    model = Estimator()
    for role, network in load(Path("weights/estimator.safetensors")).items():
        adopt(model.networks()[role], network)
    measured, unit, contrast, (darkest, span) = features.measure(noisy)
    estimate = model(measured[None], torch.tensor([unit]), torch.tensor([contrast]), torch.zeros(1))
    gain = by_place(estimate.map) * by_brightness(estimate.curve, noisy[None], torch.tensor([[darkest, span]]))
    result = unet.denoise(load(Path("weights/default.safetensors"))["main"], noisy[None], estimate.levels, gain)
    samples = torch.einsum("oc,ohw->hwc", OPPONENT, result[0]).flatten()[::97]
    found = {"scales": estimate.levels, "curve": estimate.curve, "map": estimate.map, "samples": samples}
    return {name: [float(f"{value:.5g}") for value in each.flatten().tolist()] for name, each in found.items()}


@torch.no_grad()
def main() -> None:
    Path("test/fixtures/default-call.json").write_text(json.dumps(default_call()) + "\n")
    lines = []
    for path in sorted(Path("weights").glob("*.safetensors")):
        for role, network in load(path).items():
            strides = STRIDES.get((path.stem, role), [1] * len(network.inputs))
            gain = GAINS.get((path.stem, role), 1)
            outputs = network(*(pattern(*each, gain) for each in zip(network.inputs, strides)))
            # Every seventh value is enough, and still meets every row, column and channel.
            values = [[float(f"{value:.5g}") for value in each.flatten()[::7].tolist()] for each in outputs]
            case = {"file": path.name, "role": role, "size": [WIDTH, HEIGHT], "strides": strides, "gain": gain}
            lines.append(json.dumps({**case, "channels": [each.shape[1] for each in outputs], "values": values}))
    Path("test/fixtures/pytorch.json").write_text("[\n" + ",\n".join(lines) + "\n]\n")


main()
