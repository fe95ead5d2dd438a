"""Clean footage: layers cut from stills, each moving in its own way."""

from dataclasses import dataclass

import cv2
import numpy as np

from .common import Array, Random, blur, log_uniform, resize
from .scenes import Scenes, leaf

# The library has a motion vector for each square of this side.
CELL = 8


@dataclass
class Footage:
    frames: list[Array]
    vectors: list[Array]
    """For each cell, where it was in the frame before, across and down."""


def smooth_field(random: Random, side: int, knots: int, channels: int) -> Array:
    return resize(random.standard_normal((knots, knots, channels), "f4"), side).reshape(side, side, channels)


def draw_path(random: Random, side: int, count: int, still: bool) -> list[Array]:
    """For each frame, the place in a layer that each pixel shows, from the layer's middle."""
    y, x = np.mgrid[:side, :side].astype("f4") - side / 2
    moving = float(not still)
    velocity = moving * log_uniform(random, 0.1, 6) * random.standard_normal(2) / 1.4
    shake = moving * (random.random() < 0.5) * log_uniform(random, 0.05, 1.5)
    growth, spin = moving * (random.random(2) < 0.4) * log_uniform(random, 0.001, 0.015) * random.standard_normal(2)
    # Bodies, leaves and water change their shape.
    knots = round(log_uniform(random, 3, 24))
    bend = moving * (random.random() < 0.4) * log_uniform(random, 0.1, 6 / knots**0.5)
    fields, pace = smooth_field(random, side, knots, 4), random.uniform(0.1, 0.7)
    places = []
    for time in np.arange(count) - count / 2:
        turn = np.exp(time * complex(growth, spin))
        shift = time * velocity + shake * random.standard_normal(2)
        rigid = np.dstack([turn.real * x - turn.imag * y + shift[0], turn.imag * x + turn.real * y + shift[1]])
        wave = np.cos(pace * time) * fields[..., :2] + np.sin(pace * time) * fields[..., 2:]
        places.append((rigid + bend / pace * wave).astype("f4"))
    return places


def busy_scene(scenes: Scenes, random: Random, side: int) -> Array:
    """Detail everywhere, as of a crowd or a drawing, which leaves no blank block to read the noise from."""
    half = side // 2
    crops = [scenes.crop(random, half, random.uniform(0.25, 0.6)) for _ in range(7)]
    crops.sort(key=lambda each: -np.quantile(blur(np.abs(each - blur(each, 1)), 3), 0.1))
    scene = np.vstack([np.hstack(crops[:2]), np.hstack(crops[2:4])])
    return (scene + random.uniform(0, 1.5) * (scene - blur(scene, 1.5))).clip(0, 1)


def draw_footage(scenes: Scenes, random: Random, side: int, count: int, busy: bool) -> Footage:
    frames = [np.zeros((side, side, 3), "f4") for _ in range(count)]
    flows = [np.zeros((side, side, 2), "f4") for _ in range(count)]
    kinds = [scenes.sharp, scenes.graphic, scenes.soft]
    soft = not busy and random.random() < 0.3
    for depth in range(1 + random.choice(4, p=[0.55, 0.45, 0, 0] if busy else [0.3, 0.35, 0.2, 0.15])):
        # Video that was scaled down is often aliased.
        pitch = 1 if soft or random.random() < 0.5 - 0.3 * busy else random.uniform(1, 1.4 + 0.4 * busy)
        extent = 2 * round(0.7 * side * pitch)
        kind = 2 if soft else int(random.random() < 0.08)
        outline = leaf(random, extent, 0.7) if depth else np.ones((extent, extent))
        layer = np.dstack(
            [busy_scene(scenes, random, extent) if busy else kinds[kind](random, extent), outline]
        ).astype("f4")
        still = random.random() < (0.05 if depth else 0.3)
        places = draw_path(random, side, count, still)
        light = (random.random() < 0.2) * log_uniform(random, 0.002, 0.03) * smooth_field(random, side, 4, 1)
        smear = (not still and random.random() < 0.3) * random.uniform(0.3, 0.9)
        for time, place in enumerate(places):
            at = pitch * place + extent / 2
            seen = cv2.remap(layer, at, None, cv2.INTER_LANCZOS4, borderMode=cv2.BORDER_REFLECT)
            seen = blur(seen, smear * random.random())
            cover = seen[..., 3:].clip(0, 1)
            frames[time] += cover * (seen[..., :3] * (1 + light * (time - count / 2)) - frames[time])
            flows[time] = np.where(cover > 0.5, place - places[max(time - 1, 0)], flows[time])
    return Footage([frame.clip(0, 1) for frame in frames], [found_vectors(random, flow) for flow in flows])


def found_vectors(random: Random, flow: Array) -> Array:
    """The true motion as a block matcher would find it: nearly, and now and then not at all."""
    cells = len(flow) // CELL
    vectors = flow[CELL // 2 :: CELL, CELL // 2 :: CELL]
    doubt = log_uniform(random, 0.02, 0.15) * np.exp(0.7 * smooth_field(random, cells, cells // 2, 1))
    doubt *= np.where(np.abs(vectors).sum(2, keepdims=True) > 0, 1, 0.3)
    doubt += 4 * (smooth_field(random, cells, cells // 2, 1) > 2)
    return (vectors + doubt * smooth_field(random, cells, cells // 2, 2)).astype("f4")
