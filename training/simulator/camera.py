"""A camera, drawn at random. Each step takes the noisy exposure and the noise-free one together."""

import cv2
import numpy as np

from .common import Array, Random, blur, log_uniform

TYPICAL_MATRIX = np.array([[1.7, -0.6, -0.1], [-0.2, 1.55, -0.35], [0.05, -0.55, 1.5]], "f4")
# The colour of each photosite in a 2×2 cell.
BAYER = ((0, 0, 0), (0, 1, 1), (1, 0, 1), (1, 1, 2))
# Room in 16 bits for samples below black and above white.
BLACK, SPAN = 16384, 16384


def demosaic(mosaic: Array, kind: int) -> Array:
    """Bilinear, edge-aware, or either with red and blue interpolated as differences from a sharper green."""
    code = cv2.COLOR_BayerBG2RGB_EA if kind % 2 else cv2.COLOR_BayerBG2RGB

    def interpolate(samples: Array) -> Array:
        return (cv2.cvtColor((samples * SPAN + BLACK).clip(0, 65535).astype("u2"), code).astype("f4") - BLACK) / SPAN

    colour = interpolate(mosaic)
    if kind < 2:
        return colour
    cross = np.zeros((5, 5), "f4")
    cross[2, ::2] = cross[::2, 2] = -1 / 8
    cross[2, 2] = 1 / 2
    green = colour[..., 1] + cv2.filter2D(mosaic, -1, cross)
    green[0::2, 1::2], green[1::2, 0::2] = mosaic[0::2, 1::2], mosaic[1::2, 0::2]
    return interpolate(mosaic - green) + green[..., None]


def develop(random: Random, scene: Array, spread: Array, shot: float, biased: bool = False) -> list[Array]:
    """From light to display values. `shot` is the variance of a saturated sample, and `spread` a factor on the noise.

    With `biased`, the clean picture is the mean of many exposures, and so keeps the shifts of colour that clipping and
    the tone curve make of noise. A camera's own processing hides what a denoiser would need to undo those.
    """
    matrix = np.eye(3) + random.uniform(0.2, 1.4) * (TYPICAL_MATRIX - np.eye(3)) * random.uniform(0.6, 1.4, (3, 3))
    matrix = (matrix + np.diag(1 - matrix.sum(1))).astype("f4")
    warmth = log_uniform(random, 0.6, 1.5)
    balance = (1.9 * warmth, 1, 1.9 / warmth)
    exposure = log_uniform(random, 0.04, 1) if random.random() < 0.5 else random.uniform(0.6, 1.2)
    light = cv2.transform(exposure * cv2.pow(scene, 2.2), np.linalg.inv(matrix)).clip(0, None)
    clean, gain = np.empty((2, *scene.shape[:2]), "f4")
    for y, x, channel in BAYER:
        clean[y::2, x::2], gain[y::2, x::2] = light[y::2, x::2, channel], shot * balance[channel]
    electrons = log_uniform(random, 1, 8)
    noise = random.standard_normal(clean.shape, "f4")
    if random.random() < 0.3:
        # Read noise has heavy tails.
        noise *= np.exp(0.25 * random.standard_normal(clean.shape, "f4"))
    deviation = spread * np.sqrt(gain * clean + (electrons * gain) ** 2)
    black = 0 if random.random() < 0.5 else -np.inf

    kind, contrast = random.integers(4), random.uniform(0, 0.7) * (random.random() < 0.7)
    slope, knee, power, lift = (12.92, 0.0031, 1 / 2.4, 0.055) if random.random() < 0.6 else (4.5, 0.018, 0.45, 0.099)

    def render(mosaic: Array) -> Array:
        linear = cv2.transform(demosaic(np.maximum(mosaic, black), kind), matrix).clip(0, 1)
        encoded = np.minimum(slope * linear, (1 + lift) * cv2.pow(np.maximum(linear, knee), power) - lift)
        return encoded + contrast * (encoded * encoded * (3 - 2 * encoded) - encoded)

    truth = render(clean)
    if biased:
        # In draws of opposite signs the noise itself cancels, which leaves the shift.
        draws = deviation * random.standard_normal((3, *clean.shape), "f4")
        truth += blur(sum(render(clean + each) + render(clean - each) for each in draws) / 6 - truth, 1.5)
    return [render(clean + deviation * noise), truth]


def core(pair: Array, floors: list[float], threshold: float, window: float) -> Array:
    """Wavelet coring: each octave is cut to its floor where it is quiet. `pair` is one plane, noisy and clean."""
    result = np.zeros_like(pair)
    for octave, floor in enumerate(floors):
        coarse = blur(pair, 0.8 * 2**octave)
        detail, pair = pair - coarse, coarse
        level = threshold**2 * np.square(detail[..., 0] - detail[..., 1]).mean() + 1e-12
        energy = np.square(blur(np.square(detail[..., 0]), window * 2**octave) / level)
        # Both get the same weights, since the mean of many exposures has the texture that this one kept.
        result += detail * (floor + (1 - floor) * energy / (1 + energy))[..., None]
    return result + pair


def process(random: Random, pair: list[Array]) -> list[Array]:
    """The camera's own noise reduction and sharpening."""
    planes = np.stack([cv2.cvtColor(each, cv2.COLOR_RGB2YCrCb) for each in pair], 3)
    luma, *chroma = (np.ascontiguousarray(planes[:, :, at]) for at in range(3))
    finest = log_uniform(random, 0.03, 1)
    floors = [finest, finest ** random.uniform(0, 0.7)]
    luma = core(luma, floors, random.uniform(1, 3), random.uniform(0, 1.2))
    luma = blur(luma, random.uniform(0, 0.7))
    luma = luma + random.uniform(0, 1.6) * (random.random() < 0.8) * (luma - blur(luma, random.uniform(0.7, 2)))
    radius, depth, threshold = log_uniform(random, 0.6, 3.5), random.integers(4), random.uniform(1.5, 4)
    floors = sorted(random.uniform(0, 0.8, depth).tolist())
    chroma = [core(blur(each, radius), floors, threshold, 0.7) for each in chroma]
    planes = np.stack([luma, *chroma], 2)
    return [cv2.cvtColor(np.ascontiguousarray(planes[..., at]), cv2.COLOR_YCrCb2RGB).clip(0, 1) for at in range(2)]
