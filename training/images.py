"""A folder of pictures, and random crops of them."""

from pathlib import Path

import numpy as np
import torch
from PIL import Image, ImageSequence
from torch import Tensor

SUFFIXES = {".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".webp", ".pgm", ".ppm"}
LUMA = torch.tensor([0.299, 0.587, 0.114])
# As in src/raster/colour.ts.
OPPONENT = torch.nn.functional.normalize(torch.tensor([[1.0, 1, 1], [1, 0, -1], [1, -2, 1]]))


class DataError(Exception):
    """The pictures cannot be trained on. The message says what to do."""


def read_page(page: Image.Image, bands: int) -> Tensor:
    deep = page.mode.startswith(("I", "F"))
    samples = torch.from_numpy(np.asarray(page if deep else page.convert("RGB")).astype(np.float32))
    if deep:
        return samples.expand(bands, -1, -1)
    return samples.permute(2, 0, 1) if bands == 3 else (samples @ LUMA)[None]


class Pictures:
    """Every page of every picture under a folder, divided by `peak`: 255, or the largest sample of deeper data."""

    def __init__(self, folder: Path, bands: int, side: int) -> None:
        self.side = side
        self.pages: list[Tensor] = []
        for path in sorted(each for each in folder.rglob("*") if each.suffix.lower() in SUFFIXES):
            try:
                with Image.open(path) as image:
                    self.pages += [read_page(page, bands) for page in ImageSequence.Iterator(image)]
            except OSError as error:
                raise DataError(f"Cannot read {path}: {error}") from error
        self.pages = [page for page in self.pages if min(page.shape[1:]) >= side and page.isfinite().all()]
        if not self.pages:
            raise DataError(f"{folder} has no picture of at least {side}×{side} pixels with finite samples.")
        self.peak = max(255.0, round(max(float(page.max()) for page in self.pages)))
        self.pages = [page / self.peak for page in self.pages]

    def crop(self, index: int) -> Tensor:
        """At a random place, in one of the eight orientations."""
        page = self.pages[index]
        top, left, turn = (int(torch.randint(n, ())) for n in (*(n - self.side + 1 for n in page.shape[1:]), 8))
        crop = page[:, top : top + self.side, left : left + self.side].rot90(turn % 4, [1, 2])
        return crop.flip(2) if turn > 3 else crop

    def crops(self, count: int) -> Tensor:
        return torch.stack([self.crop(index) for index in torch.randint(len(self.pages), (count,)).tolist()])


def to_opponent(pictures: Tensor) -> Tensor:
    return torch.einsum("oc,nchw->nohw", OPPONENT, pictures) if pictures.shape[1] == 3 else pictures


def uniform(count: int, least: float, most: float) -> Tensor:
    """One value for each picture of a batch."""
    return least + (most - least) * torch.rand(count, 1, 1, 1)
