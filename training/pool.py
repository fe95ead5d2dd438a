"""Simulated pairs, made once and kept on disk, since making one takes longer than learning from it."""

import multiprocessing
from pathlib import Path
from typing import Any, Optional

import numpy as np
import torch
from torch import Tensor

from . import features

SIDE = 192
GRID = SIDE // features.BLOCK
KINDS = ["processed", "raw", "additive", "photons", "clean", "inset", "real"]
# Pictures run from 0 to 255, and grey ones are stored as colour.
RECORD = np.dtype(
    [
        ("noisy", "f2", (3, SIDE, SIDE)),
        ("clean", "f2", (3, SIDE, SIDE)),
        ("features", "f4", (features.LEVELS + features.RATIOS, GRID, GRID)),
        ("unit", "f4"),
        ("contrast", "f4"),
        ("range", "f4", (2,)),
        ("power", "f4", (3, features.OCTAVES, GRID, GRID)),
        ("spread", "f4", (GRID, GRID)),
        ("kind", "i4"),
        ("grey", "i4"),
    ]
)


def fill(path: Path, photographs: Path, real: Optional[Path], seed: int, first: int, step: int) -> None:
    # Only this needs OpenCV.
    import cv2

    from .simulator.pairs import Simulator

    cv2.setNumThreads(0)
    torch.set_num_threads(1)
    simulator, records = Simulator(photographs, real), np.load(path, mmap_mode="r+")
    for index in range(first, len(records), step):
        pair = simulator.draw(np.random.default_rng([seed, index]), SIDE)
        noisy, clean, seen = (
            torch.from_numpy((255 * each.transpose(2, 0, 1)).astype("f4", order="C"))
            for each in (pair.noisy, pair.clean, pair.noisy + pair.stripes)
        )
        measured = features.measure(seen)
        spread = features.blocks_of(torch.from_numpy(pair.spread.astype("f4"))).amax((2, 3))
        truth = features.octave_power(noisy - clean), spread, KINDS.index(pair.kind), bool((seen == seen[0]).all())
        records[index] = tuple(map(np.asarray, (noisy.half(), clean.half(), *measured, *truth)))


def simulate(path: Path, photographs: Path, real: Optional[Path], count: int, seed: int, processes: int) -> None:
    unfinished = path.with_suffix(".unfinished.npy")
    np.lib.format.open_memmap(unfinished, "w+", RECORD, (count,)).flush()
    with multiprocessing.Pool(processes) as workers:
        workers.starmap(fill, [(unfinished, photographs, real, seed, at, processes) for at in range(processes)])
    unfinished.rename(path)


class Pool:
    def __init__(self, path: Path) -> None:
        self.records: Any = np.load(path, mmap_mode="r")

    def __len__(self) -> int:
        return len(self.records)

    def take(self, name: str, indices: Tensor) -> Tensor:
        return torch.from_numpy(self.records[name][indices.numpy()])

    def crops(self, name: str, indices: Tensor, corners: Tensor, side: int) -> Tensor:
        pictures = self.records[name]
        places = zip(indices.tolist(), corners.tolist())
        return torch.stack(
            [torch.tensor(pictures[at, :, top : top + side, left : left + side]).float() for at, (top, left) in places]
        )
