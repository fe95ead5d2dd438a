"""Simulated clips, kept on disk. Long ones teach the filter, and many more of two frames its estimator."""

import multiprocessing
from pathlib import Path
from typing import Any

import numpy as np
import torch

from . import features
from .motion import CELL, move

SIDE, FRAMES = 160, 10
GRID = SIDE // features.BLOCK
SHORT_FOR_EACH_LONG = 7
CLIP = np.dtype(
    [
        ("noisy", "f2", (FRAMES, 3, SIDE, SIDE)),
        ("clean", "f2", (FRAMES, 3, SIDE, SIDE)),
        ("vectors", "f4", (FRAMES, SIDE // CELL, SIDE // CELL, 2)),
    ]
)
# The frames of the long clips come first, in order.
SURVEY = np.dtype(
    [
        ("features", "f4", (features.LEVELS + features.RATIOS + features.CHANGES, GRID, GRID)),
        ("unit", "f4"),
        ("contrast", "f4"),
        ("range", "f4", (2,)),
        ("power", "f4", (3, features.OCTAVES, GRID, GRID)),
        ("inside", "f4", (GRID, GRID)),
        ("noisy", "f4"),
        ("grey", "f4"),
    ]
)


def fill(folder: Path, photographs: Path, seed: int, first: int, step: int) -> None:
    # Only this needs OpenCV and ffmpeg.
    import cv2

    from .simulator.clips import draw_clip
    from .simulator.scenes import Scenes

    cv2.setNumThreads(0)
    torch.set_num_threads(1)
    scenes = Scenes(photographs)
    clips, surveys = (np.load(folder / f"{name}.npy", mmap_mode="r+") for name in ("clips", "surveys"))
    for index in range(first, (1 + SHORT_FOR_EACH_LONG) * len(clips), step):
        is_long = index < len(clips)
        clip = draw_clip(scenes, np.random.default_rng([seed, index]), SIDE, FRAMES if is_long else 2)
        noisy, clean, vectors = (torch.tensor(each).float() for each in (clip.noisy, clip.clean, clip.vectors))
        differences = noisy[:, 0] - move(noisy.roll(1, 0)[:, :1], vectors)[:, 0]
        inside = features.blocks_of(torch.tensor(clip.inside).float()).amin((2, 3))
        for time in range(0 if is_long else 1, len(noisy)):
            measured = features.measure_frame(noisy[time], differences[time] if time else None)
            power = features.component_power(noisy[time] - clean[time])
            truth = power, inside, clip.kind != "clean", not noisy[time, 1:].any()
            at = FRAMES * index + time if is_long else (FRAMES - 1) * len(clips) + index
            surveys[at] = tuple(map(np.asarray, (*measured, *truth)))
        if is_long:
            clips[index] = clip.noisy, clip.clean, clip.vectors


def simulate(folder: Path, photographs: Path, count: int, seed: int, processes: int) -> None:
    unfinished = folder.with_suffix(".unfinished")
    unfinished.mkdir(parents=True, exist_ok=True)
    np.lib.format.open_memmap(unfinished / "clips.npy", "w+", CLIP, (count,)).flush()
    np.lib.format.open_memmap(unfinished / "surveys.npy", "w+", SURVEY, ((FRAMES + SHORT_FOR_EACH_LONG) * count,))
    with multiprocessing.Pool(processes) as workers:
        workers.starmap(fill, [(unfinished, photographs, seed, at, processes) for at in range(processes)])
    unfinished.rename(folder)


class ClipPool:
    def __init__(self, folder: Path) -> None:
        self.clips: Any = np.load(folder / "clips.npy", mmap_mode="r")
        surveys = np.load(folder / "surveys.npy")
        self.surveys = {name: torch.tensor(surveys[name]) for name in SURVEY.fields or {}}
