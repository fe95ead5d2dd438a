"""Pictures here are float32 arrays of rows, columns and RGB, from 0 to 1."""

from typing import Any, TypeAlias

import cv2
import numpy as np

Array = Any
Random: TypeAlias = np.random.Generator
LUMA = np.array([0.299, 0.587, 0.114], "f4")


def log_uniform(random: Random, least: float, most: float) -> float:
    return float(np.exp(random.uniform(np.log(least), np.log(most))))


def blur(picture: Array, sigma: float) -> Array:
    return cv2.GaussianBlur(picture, (0, 0), sigma) if sigma > 0.25 else picture


def resize(picture: Array, side: int, interpolation: int = cv2.INTER_CUBIC) -> Array:
    return cv2.resize(picture, (side, side), interpolation=interpolation)


def to_grey(picture: Array) -> Array:
    return np.repeat((picture @ LUMA)[..., None], 3, 2)


def quantise(picture: Array) -> Array:
    return (255 * picture.clip(0, 1)).round() / 255


def gaussian(random: Random, side: int, channels: int = 3, correlation: float = 0) -> Array:
    """Noise of unit deviation, blurred by `correlation` pixels."""
    noise = blur(random.standard_normal((side, side, channels), "f4"), correlation).reshape(side, side, channels)
    return noise / noise.std()
