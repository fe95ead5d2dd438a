"""OpenCV's bilateral filter at its best settings for a set of images: python3 bench/bilateral.py FOLDER SIGMA

Prints the mean PSNR. The settings are chosen against the clean images, which favours the filter.
"""

import sys
from pathlib import Path

import cv2
import numpy as np

sigma = float(sys.argv[2])
random = np.random.default_rng(0)
cleans = [cv2.imread(str(path)).astype("f4") for path in sorted(Path(sys.argv[1]).glob("*.png"))]
pairs = [(clean, clean + sigma * random.standard_normal(clean.shape, "f4")) for clean in cleans]


def score(colour: float, space: float) -> float:
    results = ((clean, cv2.bilateralFilter(noisy, 9, colour * sigma, space)) for clean, noisy in pairs)
    return float(np.mean([cv2.PSNR(clean, np.clip(result, 0, 255)) for clean, result in results]))


print(max(score(colour, space) for colour in (3.5, 4, 4.5, 5, 6) for space in (1.2, 1.5, 1.8, 2.2)))
