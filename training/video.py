"""Trains the temporal filter on many streams, of which a few advance by a frame in each step."""

from pathlib import Path
from typing import Optional

import torch
import torch.nn.functional as F
from torch import Tensor, nn

from . import temporal, video_estimator
from .clip_pool import FRAMES, SIDE, ClipPool
from .cnn import NEGLIGIBLE
from .loop import Run, train
from .motion import CELL, move, move_quads
from .temporal import UNKNOWN, Noise, quads_of
from .weights import adopt, load, save

STREAMS, BATCH, CROP = 400, 12, 80
# The share of streams that start with a made-up history, which may be as clean as that of a long still shot.
SETTLED = 0.3
# The history serves later frames too, so its own error counts for this much.
FORESIGHT = 0.3
CALIBRATION = 0.02
COMPONENTS = torch.tensor([1, 0.3, 0.3])


@torch.no_grad()
def measure_all(pool: ClipPool, estimator_file: Path) -> tuple[Noise, Tensor]:
    """The noise in each frame of each long clip, and the clips that are not found clean."""
    model, found = video_estimator.read(estimator_file), []
    for indices in torch.arange(FRAMES * len(pool.clips)).split(200):
        estimate = video_estimator.estimate(model, {name: each[indices] for name, each in pool.surveys.items()})
        found.append((estimate.levels, estimate.curve, estimate.confidence()))
    levels, curve, confidence = (torch.cat(each) for each in zip(*found))
    levels = torch.stack([levels[:, 0], levels[:, 1:].square().mean(1).sqrt()], 1)
    noise = Noise(levels * confidence.clamp(min=0.05).view(-1, 1, 1), curve, pool.surveys["range"])
    return noise, (confidence.view(-1, FRAMES).mean(1) > 0.1).nonzero()[:, 0]


class Streams(nn.Module):
    """A module, so that a checkpoint holds it."""

    def __init__(self, pool: ClipPool, choices: Tensor) -> None:
        super().__init__()
        self.clips, self.choices = pool.clips, choices
        self.places: Tensor
        self.history: Tensor
        self.variance: Tensor
        # The clip, the frame, the crop's first cell, and whether it is transposed.
        self.register_buffer("places", torch.tensor([[0, FRAMES, 0, 0, 0]]).repeat(STREAMS, 1))
        # Its fourth component is the luma of the frame before.
        self.register_buffer("history", torch.zeros(STREAMS, 4, CROP, CROP))
        self.register_buffer("variance", torch.ones(STREAMS, 1, CROP // 2, CROP // 2))

    def crop(self, name: str, clip: int, time: int, row: int, column: int, transposed: int) -> Tensor:
        whole = self.clips[name][clip, time]
        if name == "vectors":
            vectors = torch.tensor(whole[row : row + CROP // CELL, column : column + CROP // CELL])
            return vectors.transpose(0, 1).flip(2) if transposed else vectors
        picture = torch.tensor(whole[:, CELL * row :, CELL * column :][:, :CROP, :CROP]).float()
        return picture.transpose(1, 2) if transposed else picture

    def start(self, at: int) -> None:
        clip = int(self.choices[torch.randint(len(self.choices), ())])
        row, column = torch.randint((SIDE - CROP) // CELL + 1, (2,)).tolist()
        place = [clip, int(torch.randint(7, ())), row, column, int(torch.randint(2, ()))]
        self.variance[at] = UNKNOWN
        if torch.rand(()) < SETTLED:
            noisy, clean = (self.crop(name, *place) for name in ("noisy", "clean"))
            deviation = 0.18 ** torch.rand(())
            self.history[at] = torch.cat([clean + deviation * (noisy - clean), noisy[:1]])
            self.variance[at] = deviation**2
            place[1] += 1
        self.places[at] = torch.tensor(place)

    def advance(self, chosen: Tensor) -> list[Tensor]:
        """Some streams' next noisy frames, clean frames and vectors."""
        self.places[chosen, 1] += 1
        for at in chosen[self.places[chosen, 1] >= FRAMES].tolist():
            self.start(at)
        places = self.places[chosen].tolist()
        return [torch.stack([self.crop(name, *each) for each in places]) for name in ("noisy", "clean", "vectors")]


def fit(run: Run, pool: ClipPool, estimator_file: Path, start: Optional[Path]) -> None:
    networks = {"gate": temporal.build_gate(), "smoother": temporal.build_smoother(run.width)}
    for role, trained in load(start).items() if start else []:
        adopt(networks[role], trained)
    measured, choices = measure_all(pool, estimator_file)
    streams = Streams(pool, choices)

    def step() -> tuple[Tensor, dict[str, Tensor]]:
        chosen = torch.randperm(STREAMS)[:BATCH]
        noisy, clean, vectors = streams.advance(chosen)
        frames = FRAMES * streams.places[chosen, 0] + streams.places[chosen, 1]
        noise = Noise(*(each[frames] for each in vars(measured).values()))
        moved = quads_of(move(streams.history[chosen], vectors))
        prior = move_quads(streams.variance[chosen], vectors, UNKNOWN)
        frame, truth = quads_of(noisy), quads_of(clean)
        history, variance = temporal.merge(networks["gate"], frame, moved[:, :3], moved[:, 3:], prior, noise)
        shown = temporal.smooth(networks["smoother"], history, variance.detach(), noise)
        streams.history[chosen] = torch.cat([F.pixel_shuffle(history.detach().flatten(1, 2), 2), noisy[:, :1]], 1)
        streams.variance[chosen] = variance.detach()

        # The variance is held to the truth. Trained for the result, it would become a code between the two networks.
        deviations = noise.units()[:, :1] * noise.gain(frame[:, :1].mean(2))
        actual = ((history.detach() - truth)[:, :1].square().mean(2) / deviations.square()).clamp(max=UNKNOWN)
        misjudged = (actual / (variance + 0.02) + (variance + 0.02).log()).mean()

        before, merged, error = (
            (each - truth).square().mean((2, 3, 4)) @ COMPONENTS / 1.6 + NEGLIGIBLE for each in (frame, history, shown)
        )
        # As in cnn.py: busy crops count for more than their own PSNRs would have them.
        scale = (error.detach() * before / 4).sqrt()
        figures = {"merged dB": 10 * (before / merged).log10().mean(), "shown dB": 10 * (before / error).log10().mean()}
        return (
            (error + FORESIGHT * merged * (error / merged).detach().sqrt()) / scale
        ).mean() + CALIBRATION * misjudged, figures

    train(run, nn.ModuleList([*networks.values(), streams]), step)
    save(run.out, {"method": "temporal", "bands": 3, "seconds": round(run.seconds)}, networks, version=2)
