"""Draws a scene and a history for it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Optional

import cv2
import numpy as np

from ..images import DataError
from . import camera, noise
from .common import Array, Random, log_uniform, quantise, resize, to_grey
from .scenes import Scenes

SHARES = {"processed": 0.35, "raw": 0.09, "additive": 0.22, "photons": 0.08, "clean": 0.12, "inset": 0.07, "real": 0.07}
GREY_SHARE = 0.15
# A camera's picture is often saved again.
RECOMPRESSED = {"processed": 0.28, "real": 0.08}


@dataclass
class Pair:
    kind: str
    noisy: Array
    clean: Array
    spread: Array
    """The factor on the noise that is due to place alone."""
    stripes: Array = 0
    """What the estimator sees on top of `noisy`, but is taken off before the network runs."""


class Simulator:
    """`real` is a folder of true pairs, NAME_real.png beside NAME_mean.png."""

    def __init__(self, photographs: Path, real: Optional[Path]) -> None:
        self.scenes = Scenes(photographs)
        paths = sorted(map(str, real.glob("*_real.*"))) if real else []
        if real and not paths:
            raise DataError(f"{real} has no NAME_real.png beside a NAME_mean.png.")
        self.real = [np.dstack([cv2.imread(each), cv2.imread(each.replace("_real.", "_mean."))]) for each in paths]

    def real_pair(self, random: Random, side: int) -> list[Array]:
        both = self.real[random.integers(len(self.real))]
        top, left = (random.integers(max(length - side, 0) + 1) for length in both.shape[:2])
        both = np.rot90(both[top : top + side, left : left + side], random.integers(4)).astype("f4") / 255
        return [resize(each[..., ::-1], side) for each in np.split(both, 2, 2)]

    def scene(self, random: Random, side: int, sharp: float, graphic: float) -> Array:
        kinds = [self.scenes.sharp, self.scenes.graphic, self.scenes.soft]
        return kinds[random.choice(3, p=[sharp, graphic, 1 - sharp - graphic])](random, side)

    def expose(self, random: Random, kind: str, side: int, grey: bool) -> Pair:
        spread = (
            np.ones((side, side), "f4") if kind in ("clean", "photons", "real") else noise.draw_spread(random, side)
        )
        match kind:
            case "clean":
                clean = self.scene(random, side, 0.72, 0.22)
                noisy = clean
            case "real":
                noisy, clean = self.real_pair(random, side)
            case "photons":
                noisy, clean = noise.photons(random, self.scene(random, side, 0.3, 0))
            case "additive":
                clean = self.scene(random, side, 0.62, 0.18)
                clean = to_grey(clean) if grey else clean
                noisy = clean + spread[..., None] * noise.additive(random, clean, grey)
            case "raw":
                shot = log_uniform(random, 1.2e-4, 1.6e-2)
                noisy, clean = camera.develop(random, self.scene(random, side, 0.15, 0.03), spread, shot)
            case _:
                shot = log_uniform(random, 7e-5, 5e-3)
                pair = camera.develop(random, self.scene(random, side, 0.2, 0.03), spread, shot, biased=True)
                # The mean of many of a camera's JPEGs has their halved chroma too.
                quality = random.choice([85, 90, 93, 95, 97, 98, 99])
                noisy, clean = noise.compress(random, camera.process(random, pair), [quality, 100])
        return Pair(kind, noisy, clean, spread)

    def inset(self, random: Random, side: int) -> Pair:
        """A noisy photograph in a clean frame."""
        pair = self.expose(random, random.choice(["additive", "additive", "raw", "processed"]), side, False)
        frame = (
            self.scenes.graphic(random, side) if random.random() < 0.75 else np.full_like(pair.clean, random.random())
        )
        height, width = (side * random.uniform(0.3, 1.1, 2)).astype(int).clip(0, side)
        top, left = random.integers(side - height + 1), random.integers(side - width + 1)
        inside = np.zeros((side, side, 1), bool)
        inside[top : top + height, left : left + width] = True
        noisy, clean = (np.where(inside, each, quantise(frame)) for each in (pair.noisy, pair.clean))
        return Pair("inset", quantise(noisy), clean, pair.spread * inside[..., 0])

    def draw(self, random: Random, side: int) -> Pair:
        kind = random.choice(list(SHARES), p=list(SHARES.values()))
        if kind == "inset":
            return self.inset(random, side)
        kind = "raw" if kind == "real" and not self.real else kind
        grey = random.random() < GREY_SHARE * {"additive": 2, "real": 0.4, "processed": 0.5}.get(kind, 1)
        zoom = log_uniform(random, 0.7, 3.6) if random.random() < 0.1 else 1
        pair = self.expose(random, kind, 2 * round(side / zoom / 2), grey)
        is_float = kind == "additive" and random.random() < 0.35
        if zoom != 1:
            filter = random.choice([cv2.INTER_CUBIC, cv2.INTER_LANCZOS4, cv2.INTER_LINEAR])
            pair.noisy = pair.noisy if is_float else pair.noisy.clip(0, 1)
            pair.noisy, pair.clean, pair.spread = (
                resize(each, side, filter) for each in (pair.noisy, pair.clean, pair.spread)
            )
        if grey:
            pair.noisy, pair.clean = to_grey(pair.noisy), to_grey(pair.clean)
        if not is_float:
            pair.noisy = quantise(pair.noisy)
            if random.random() < RECOMPRESSED.get(kind, 0.12):
                codec = random.choice(3 * ["JPEG"] + ["WEBP"])
                (pair.noisy,) = noise.compress(random, [pair.noisy], [random.integers(60, 96)], codec)
                pair.noisy = quantise(to_grey(pair.noisy)) if grey else pair.noisy
        pair.clean = pair.noisy if kind == "clean" else pair.clean.clip(0, 1)
        if kind != "clean" and random.random() < 0.03:
            offsets, left = noise.stripes(random, side, random.uniform(0.2, 1) * (pair.noisy - pair.clean).std())
            pair.noisy, pair.stripes = pair.noisy + left, offsets - left
        return pair
