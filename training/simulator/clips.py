"""Draws footage and a history for it: a camera's noise, bars and captions, repeated frames, and H.264."""

import subprocess
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from ..images import OPPONENT
from . import camera, noise
from .common import Array, Random, blur, gaussian, log_uniform, quantise, resize, to_grey
from .footage import draw_footage
from .scenes import Scenes

SHARES = {"white": 0.14, "planar": 0.38, "additive": 0.12, "raw": 0.11, "processed": 0.08, "clean": 0.17}
BUSY_SHARE = 0.2
# Limited-range BT.601, from RGB of 0 to 1.
TO_YUV = np.array([[65.48, 128.55, 24.97, 16], [-37.8, -74.2, 112, 128], [112, -93.79, -18.21, 128]], "f4")
TO_RGB = np.linalg.inv(np.vstack([TO_YUV, [0, 0, 0, 1]]))[:3].astype("f4")

Planes = list[Array]


@dataclass
class Clip:
    kind: str
    noisy: Array
    """Frames of luma and two of chroma, as the library's filter sees them, in units of 8 bits."""
    clean: Array
    vectors: Array
    inside: Array
    """Where the picture is, and no bar or caption."""


class Retake:
    """A generator that draws the same camera again, but new noise."""

    def __init__(self, seed: int, fresh: Random) -> None:
        self.same, self.fresh = np.random.default_rng(seed), fresh

    def __getattr__(self, name: str) -> Any:
        return getattr(self.same, name)

    def standard_normal(self, shape: Any, kind: Any = "f8") -> Array:
        return (self.fresh if np.prod(shape) > 100 else self.same).standard_normal(shape, kind)


def to_planes(frame: Array) -> Planes:
    luma, *chroma = cv2.split(cv2.transform(frame.astype("f4"), TO_YUV))
    return [luma, *(resize(each, len(frame) // 2, cv2.INTER_AREA) for each in chroma)]


def join(planes: Planes, interpolation: int) -> Array:
    return np.dstack([resize(each, len(planes[0]), interpolation) for each in planes])


def planar_noise(random: Random, planes: Planes) -> Planes:
    """On each plane of 4:2:0 by itself: white or blurred, and often stronger in the shadows."""
    radius = 0 if random.random() < 0.35 else random.uniform(0.4, 1.5)
    sigma = log_uniform(random, 2, 22 if radius else 40)
    chroma = 1 if random.random() < 0.4 else log_uniform(random, 0.15, 1.4)
    knots = np.exp(np.linspace(1, -1, 4) * random.uniform(-0.3, 0.9) + 0.15 * random.standard_normal(4))
    gain = np.interp(planes[0], [16, 90, 160, 235], knots ** (random.random() < 0.6)).astype("f4")
    gains = [gain, *2 * [chroma * resize(gain, len(planes[1])) ** (random.random() < 0.6)]]
    return [each + sigma * gain * gaussian(random, len(each), 1, radius)[..., 0] for each, gain in zip(planes, gains)]


def expose(random: Any, kind: str, frame: Array) -> list[Array]:
    """A frame in RGB, with noise and without."""
    match kind:
        case "white":
            return [frame + log_uniform(random, 3, 55) / 255 * gaussian(random, len(frame)), frame]
        case "additive":
            return [frame + noise.additive(random, frame, False), frame]
        case "raw" | "processed":
            pair = camera.develop(random, blur(frame, 0.6), 1, log_uniform(random, 1.2e-4, 8e-3))
            return camera.process(random, pair) if kind == "processed" else pair
    return [frame, frame]


def encode(random: Random, frames: list[Planes]) -> list[Planes]:
    side = len(frames[0][0])
    samples = np.concatenate([plane.ravel() for planes in frames for plane in planes]).astype("u1").tobytes()
    raw = ["-f", "rawvideo", "-pix_fmt", "yuv420p"]
    settings = [["medium"], ["medium"], ["veryfast"], ["veryfast", "-tune", "zerolatency"]][random.integers(4)]
    coding = ["-c:v", "libx264", "-preset", *settings, "-crf", str(random.integers(17, 29)), "-f", "h264"]
    for reading, writing in (([*raw, "-s", f"{side}x{side}"], coding), (["-f", "h264"], raw)):
        command = ["ffmpeg", "-v", "error", "-threads", "1", *reading, "-i", "-", "-threads", "1", *writing, "-"]
        samples = subprocess.run(command, input=samples, stdout=subprocess.PIPE, check=True).stdout
    decoded = np.frombuffer(samples, "u1").astype("f4").reshape(len(frames), 6, -1)
    return [[each[:4].reshape(side, side), *each[4:].reshape(2, side // 2, -1)] for each in decoded]


def draw_cover(scenes: Scenes, random: Random, side: int) -> tuple[Array, Array]:
    """How much bars and captions cover each pixel, and their colour."""
    cover, colour = np.zeros((side, side, 1), "f4"), np.zeros((side, side, 3), "f4")
    if random.random() < 0.12:
        cover[..., 0] = scenes.writing(random, side, log_uniform(random, 10, 30), 0.25)
        colour[:] = random.uniform(0.6, 1, 3)
    if random.random() < 0.25:
        near = side / 2 - np.abs(np.arange(side) - side / 2 + 0.5) < side * random.uniform(0.08, 0.33)
        bars = (near, slice(None))[:: random.choice([1, -1])]
        cover[bars], colour[bars] = 1, random.random(3) if random.random() < 0.2 else random.choice([0, 0.06])
    elif random.random() < 0.08:
        # The picture is an inset on a screen.
        height, width = (side * random.uniform(0.4, 0.95, 2)).astype(int)
        cover[height:], cover[:, width:], colour = 1, 1, scenes.graphic(random, side)
    return cover, colour


def cover_noise(random: Random, side: int) -> Array:
    """The faint noise that bars have of their own, in units of 8 bits."""
    level = (random.random() < 0.6) * log_uniform(random, 0.3, 2.5)
    radius, channels = (random.random() < 0.3) * random.uniform(0.4, 1), random.choice([1, 3])
    return level * gaussian(random, side, channels, radius)


def draw_clip(scenes: Scenes, random: Random, side: int, count: int) -> Clip:
    kind = random.choice(list(SHARES), p=list(SHARES.values()))
    busy = random.random() < BUSY_SHARE
    footage = draw_footage(scenes, random, side, count, busy)
    frames, vectors = footage.frames, footage.vectors
    if random.random() < 0.05:
        cut = random.integers(1, count)
        frames[cut:] = [np.ascontiguousarray(np.rot90(each)) for each in frames[cut:]]
    # A clip of two frames serves the estimator alone, which sees a change of exposure before it is undone.
    if count == 2 and random.random() < 0.2:
        frames[0] = (frames[0] * np.exp(0.1 * random.standard_normal())).clip(0, 1).astype("f4")
    if random.random() < 0.4:
        # Faint grain belongs to the picture.
        level, radius = random.uniform(0.3, 1.7) / 255, random.uniform(0, 1)
        frames = [(each + level * gaussian(random, side, 1, radius)).clip(0, 1) for each in frames]
    if busy and random.random() < 0.4:
        # So does what a codec did to the footage before.
        frames = noise.compress(random, frames, count * [random.integers(50, 92)])
    grey = random.random() < 0.07
    is_planar = kind == "planar" or random.random() < (0.15 if kind == "white" else 0.6)
    is_coded = is_planar and count > 2 and random.random() < 0.6
    is_float = kind == "white" and random.random() < 0.5
    cover, colour = draw_cover(scenes, random, side)
    seed = int(random.integers(2**31))

    noisy, clean = [], []
    for frame in frames:
        retake: Any = Retake(seed, random)
        faint = cover * cover_noise(retake, side)
        pair = [to_grey(each) if grey else each for each in expose(retake, kind, frame)]
        pair = [each + cover * (colour - each) for each in pair]
        if not is_planar:
            spoilt = (pair[0] + faint / 255).astype("f4")
            noisy.append(spoilt if is_float else quantise(spoilt))
            clean.append(pair[1])
            continue
        planes, truth = to_planes(pair[0].clip(0, 1)), to_planes(pair[1])
        if kind == "planar":
            shown = [1 - resize(cover, len(each), cv2.INTER_AREA) for each in planes]
            planes = [a + share * (b - a) for a, b, share in zip(planes, planar_noise(retake, planes), shown)]
        for at in range(faint.shape[2]):
            planes[at] = planes[at] + faint[:: 2 if at else 1, :: 2 if at else 1, at]
        noisy.append([each.round().clip(0, 255) for each in planes])
        clean.append(truth)
    if is_coded:
        for time in range(random.integers(1, 4), count, random.integers(2, 7)) if random.random() < 0.12 else []:
            # The next frame would have a different motion, so the clip ends a frame sooner.
            for each, repeat in ((noisy, noisy[time - 1]), (clean, clean[time - 1]), (vectors, 0 * vectors[0])):
                each[time:] = [repeat, *each[time:-1]]
        noisy = encode(random, noisy)

    # The command line repeats chroma out to full size. A browser interpolates it, and gives RGB.
    as_planes = is_planar and random.random() < 0.7

    def components(frame: Any, rounded: bool) -> Array:
        if as_planes:
            values = join(frame, cv2.INTER_NEAREST) - np.array([0, 128, 128], "f4")
        else:
            if is_planar:
                frame = cv2.transform(join(frame, cv2.INTER_LINEAR), TO_RGB).clip(0, 1)
            values = cv2.transform(255 * (quantise(frame) if rounded and is_planar else frame), OPPONENT.numpy())
        return (values * np.array([1, not grey, not grey], "f4")).transpose(2, 0, 1)

    seen = np.stack([components(each, True) for each in noisy])
    truth = seen if kind == "clean" else np.stack([components(each, False) for each in clean])
    return Clip(kind, seen, truth, np.stack(vectors), cover[..., 0] == 0)
