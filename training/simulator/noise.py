"""Noise that is not a colour camera's, how any noise varies over the frame, and what codecs do to it."""

import io

import numpy as np
from PIL import Image

from .common import Array, Random, blur, gaussian, log_uniform, resize, to_grey


def draw_spread(random: Random, side: int) -> Array:
    """A factor on the noise at each place: mostly 1; else a corrected vignette, a ramp or patches."""
    y, x = np.mgrid[:side, :side].astype("f4") / side - 0.5
    match random.choice(4, p=[0.84, 0.05, 0.07, 0.04]):
        case 0:
            return np.ones_like(x)
        case 1:
            spread = 1 + random.uniform(1, 6) * ((x - random.normal(0, 0.2)) ** 2 + (y - random.normal(0, 0.2)) ** 2)
        case 2:
            angle = random.uniform(0, 2 * np.pi)
            along = x * np.cos(angle) + y * np.sin(angle)
            spread = along - along.min() + log_uniform(random, 0.04, 1)
        case _:
            spread = np.exp(random.uniform(0.2, 0.6) * resize(random.standard_normal((3, 3), "f4"), side))
    return spread / np.sqrt(np.square(spread).mean())


def additive(random: Random, scene: Array, grey: bool) -> Array:
    """Gaussian noise: white, blurred, or film grain, and at times dependent on brightness."""
    side, channels = len(scene), 1 if grey else 3
    sigma = log_uniform(random, 2.5, 60) / 255
    kind = random.choice(3, p=[0.62, 0.24, 0.14])
    noise = gaussian(random, side, channels, 0 if kind == 0 else random.uniform(0.4, 1.1))
    if kind == 0 and random.random() < 0.1:
        noise = noise * np.exp(0.4 * random.standard_normal(channels, "f4"))
    if kind == 1:
        sigma = log_uniform(random, 2.5, 25) / 255
        if not grey and random.random() < 0.6:
            noise = to_grey(noise) + random.uniform(0.3, 1.2) * gaussian(random, side, 3, log_uniform(random, 0.7, 4))
    if kind == 2:
        sigma = log_uniform(random, 4, 25) / 255
        grain = gaussian(random, side, 1, random.uniform(0, 1))
        noise = grain + random.uniform(0, 0.5) * (random.random() < 0.6) * noise
    if random.random() < (0.15 if kind == 0 else 0.5):
        brightness = scene if random.random() < 0.5 else to_grey(scene)
        gain = np.interp(brightness, [0, 0.3, 0.65, 1], np.exp(0.45 * random.standard_normal(4))).astype("f4")
        noise = noise * gain / gain.mean()
    return sigma * noise


def photons(random: Random, scene: Array) -> tuple[Array, Array]:
    """A microscope or a telescope: grey, mostly dark, and with a detector that may smear or clip its counts."""
    light = to_grey(scene)[..., 0]
    if random.random() < 0.5:
        light = np.abs(light - blur(light, log_uniform(random, 2, 12)))
    light = blur((light - np.quantile(light, random.uniform(0, 0.7))).clip(0), random.uniform(0.7, 2))
    light = random.uniform(0.3, 1.2) * light / (light.max() + 1e-3) + log_uniform(random, 0.001, 0.15)
    count = log_uniform(random, 6, 300)
    noise = (
        random.poisson(count * light)
        - count * light
        + random.uniform(0, 1.2) ** 2 * random.standard_normal(light.shape)
    )
    noise = (noise / count).astype("f4")
    if random.random() < 0.5:
        noise += random.uniform(0, 0.5) * np.roll(noise, 1, 1)
    elif random.random() < 0.3:
        noise = 1.5 * blur(noise, random.uniform(0.4, 0.7))
    return np.dstack([light + noise] * 3), np.dstack([light] * 3)


def stripes(random: Random, side: int, sigma: float) -> tuple[Array, Array]:
    """An offset on each row or column, and what is left of it after src/noise/stripes.ts."""
    offsets = sigma * random.standard_normal((side, 1), "f4")
    left = 0.7 * blur(offsets, 6) + 0.15 * sigma * random.standard_normal((side, 1), "f4")
    shape = (side, 1, 1) if random.random() < 0.6 else (1, side, 1)
    return offsets.reshape(shape), left.reshape(shape)


def compress(random: Random, pictures: list[Array], qualities: list[int], codec: str = "JPEG") -> list[Array]:
    """Saves pictures alike but for their quality. Half of the time the blocks are off the grid, as after a crop."""
    (top, left), subsampling = random.integers(16, size=2) * random.integers(2), int(random.integers(3))

    def saved(picture: Array, quality: int) -> Array:
        samples = np.pad((255 * picture.clip(0, 1)).round().astype("u1"), ((top, 0), (left, 0), (0, 0)), "reflect")
        file = io.BytesIO()
        Image.fromarray(samples).save(file, codec, quality=int(quality), subsampling=subsampling, method=0)
        return np.asarray(Image.open(file).convert("RGB"), "f4")[top:, left:] / 255

    return list(map(saved, pictures, qualities))
