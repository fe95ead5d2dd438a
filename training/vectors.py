"""Stores what PyTorch makes of each shipped network, for test/network/vectors.test.js: python3 -m training.vectors"""

import json
import math
from pathlib import Path
from typing import Any

import torch
from PIL import Image
from torch import Tensor

from . import features, temporal, unet, video_estimator
from .estimator import Estimator, by_brightness, by_place
from .images import OPPONENT, read_page, to_opponent
from .weights import adopt, load

WIDTH, HEIGHT, SIDE = 24, 16, 128
# Of each input, where it is not 1. And a factor on its values.
STRIDES = {(name, "main"): [1, 2] for name in ("cnn-grey", "cnn-colour", "default")}
STRIDES |= {("compression", "decoder"): [8], ("codebook", "decoder"): [4]}
STRIDES |= {("video", "smoother"): [1, 2]}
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


def video_call() -> dict[str, Any]:
    """The same for two frames of video in which nothing moves."""
    picture = read_page(Image.open("examples/astronaut.png"), 3)[:, 128 : 128 + SIDE, 64 : 64 + SIDE]
    draws = (torch.arange(6 * SIDE * SIDE, dtype=torch.float64) ** 2).sin().view(2, 3, SIDE, SIDE).float()
    last, frame = to_opponent(picture + 14 * draws)
    measured, unit, contrast, extent = features.measure_frame(frame, frame[0] - last[0])
    model = video_estimator.read(Path("weights/video-estimator.safetensors"))
    estimate = model(measured[None], torch.tensor([unit]), torch.tensor([contrast]), torch.zeros(1))
    levels = torch.stack([estimate.levels[:, 0], estimate.levels[:, 1:].square().mean(1).sqrt()], 1)
    noise, networks = temporal.Noise(levels, estimate.curve, torch.tensor([extent])), load(
        Path("weights/video.safetensors")
    )
    quads, moved = temporal.quads_of(frame[None]), temporal.quads_of(last[None])
    merged = temporal.merge(networks["gate"], quads, moved, moved[:, :1], torch.ones_like(quads[:, :1, 0]), noise)
    result = torch.pixel_shuffle(temporal.smooth(networks["smoother"], *merged, noise).flatten(1, 2), 2)
    found = {"levels": levels, "samples": torch.einsum("oc,ohw->hwc", OPPONENT, result[0]).flatten()[::97]}
    return {name: [float(f"{value:.5g}") for value in each.flatten().tolist()] for name, each in found.items()}


@torch.no_grad()
def main() -> None:
    Path("test/fixtures/video-call.json").write_text(json.dumps(video_call()) + "\n")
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
