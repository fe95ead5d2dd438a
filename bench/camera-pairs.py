"""Makes training pairs with a simulated camera: python3 bench/camera-pairs.py PHOTOGRAPHS OUTPUT [COUNT]

Each photograph goes through a Bayer sensor with shot and read noise, then demosaicing, a colour matrix, gamma and, for
some, chroma smoothing and JPEG. NAME_real.png is one exposure, and NAME_mean.png the mean of many.
"""

import sys
from pathlib import Path
from typing import Any

import cv2
import numpy as np

SIDE = 384
EXPOSURES = 64
TO_SRGB = np.array([[1.6, -0.5, -0.1], [-0.2, 1.5, -0.3], [0.0, -0.5, 1.5]])
WHITE_BALANCE = np.array([1.6, 1.0, 2.0])


def expose(scene: Any, shot: float, smoothing: float, quality: int, random: np.random.Generator) -> Any:
    sensor = np.empty(scene.shape[:2])
    for y, x, channel in ((0, 0, 2), (0, 1, 1), (1, 0, 1), (1, 1, 0)):
        sensor[y::2, x::2] = scene[y::2, x::2, channel]
        light = sensor[y::2, x::2]
        gain = shot * WHITE_BALANCE[channel]
        light += np.sqrt(gain * light + (2 * gain) ** 2) * random.standard_normal(light.shape)
    linear = cv2.cvtColor((np.clip(sensor, 0, 1) * 65535).astype("u2"), cv2.COLOR_BayerBG2BGR_EA) / 65535
    picture = (255 * np.clip(linear @ TO_SRGB.T, 0, 1) ** (1 / 2.2)).astype("f4")
    if smoothing:
        luma = picture.mean(axis=2, keepdims=True)
        picture = cv2.GaussianBlur(luma, (0, 0), smoothing / 3)[..., None] + cv2.GaussianBlur(picture - luma, (0, 0), smoothing)
    picture = np.clip(picture.round(), 0, 255).astype("u1")
    return cv2.imdecode(cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, quality])[1], 1) if quality else picture


def main(photographs: Path, output: Path, count: int) -> None:
    output.mkdir(parents=True, exist_ok=True)
    paths = sorted(photographs.rglob("*.jpg"))
    random = np.random.default_rng(0)
    for index in range(count):
        # Enlarged, since a crop at a sensor's full resolution holds far less detail than a reduced photograph.
        zoom = (3, 6)[index // 2 % 2]
        photograph = cv2.imread(str(paths[index * len(paths) // count]))[60:, 60:][: SIDE // zoom, : SIDE // zoom]
        photograph = cv2.resize(photograph / 255, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC)
        photograph += (index % 5) / 4 * (photograph - photograph.mean(axis=2, keepdims=True))
        scene = np.clip(np.clip(photograph, 0, 1) ** 2.2 @ np.linalg.inv(TO_SRGB).T, 0, 1)
        camera = (10 ** random.uniform(-3.3, -2.3), (0, 1.0, 1.8)[index % 3], (0, 92)[index % 2])
        exposures = [expose(scene, *camera, random) for _ in range(EXPOSURES + 1)]
        cv2.imwrite(str(output / f"{index:02}_real.png"), exposures[0])
        cv2.imwrite(str(output / f"{index:02}_mean.png"), np.mean(exposures[1:], axis=0).round().astype("u1"))


main(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]) if len(sys.argv) > 3 else 18)
