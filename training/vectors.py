"""Stores what PyTorch makes of each shipped network, for test/learned/vectors.test.js: python3 -m training.vectors"""

import json
import math
from pathlib import Path

import torch
from torch import Tensor

from .weights import load

WIDTH, HEIGHT = 24, 16
# Of each input, where it is not 1. And a factor on its values.
STRIDES = {("cnn-grey", "main"): [1, 2], ("cnn-colour", "main"): [1, 2]}
STRIDES |= {("compression", "decoder"): [8], ("codebook", "decoder"): [4]}
GAINS = {("compression", "decoder"): 10, ("codebook", "decoder"): 500}


def pattern(channels: int, stride: int, gain: float) -> Tensor:
    """Irregular values that the test can compute for itself."""
    shape = (1, channels, HEIGHT // stride, WIDTH // stride)
    return (gain * 0.2 * (torch.arange(math.prod(shape), dtype=torch.float64) ** 2).sin().abs()).reshape(shape).float()


def main() -> None:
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
