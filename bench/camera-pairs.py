"""Makes training pairs with simulated cameras: python3 bench/camera-pairs.py PHOTOGRAPHS OUTPUT [COUNT] [sharp] [wide]

Each photograph goes through a camera of its own: a Bayer sensor with shot and read noise, demosaicing, a colour matrix
and a tone curve, and then, to varying degrees, what cameras do before they save a picture: noise reduction, sharpening
and JPEG. NAME_real.png is one exposure, and NAME_mean.png the mean of many.
`sharp` makes scenes that are full of fine texture, which an estimator can mistake for noise.
`wide` spreads the sensors' gains over seven stops in place of three.
"""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np

SIDE = 288
EXPOSURES = 64
TO_SRGB = np.array([[1.7, -0.6, -0.1], [-0.2, 1.55, -0.35], [0.05, -0.55, 1.5]], "f4")


@dataclass
class Camera:
    shot: float
    """The variance of a saturated green sample."""
    white_balance: tuple[float, float, float]
    contrast: float
    luma_reduction: float
    """The range of an edge-preserving filter, in deviations of the noise."""
    chroma_blur: float
    sharpening: float
    jpeg_quality: int


def draw_camera(random: np.random.Generator, wide: bool) -> Camera:
    warmth = random.uniform(0.75, 1.3)
    processed = random.random() < 0.8
    return Camera(
        shot=10 ** random.uniform(*((-4, -1.8) if wide else (-3.2, -2.2))) * (1 if processed else 0.3),
        white_balance=(1.8 * warmth, 1.0, 1.8 / warmth),
        contrast=random.uniform(0, 0.5),
        luma_reduction=processed * random.uniform(0.3, 2.5),
        chroma_blur=processed * random.uniform(0.8, 3),
        sharpening=processed * random.uniform(0, 1),
        jpeg_quality=processed * int(random.choice([85, 92, 96, 98])),
    )


def develop(scene: Any, camera: Camera, random: np.random.Generator) -> Any:
    sensor = np.empty(scene.shape[:2], "f4")
    for y, x, channel in ((0, 0, 2), (0, 1, 1), (1, 0, 1), (1, 1, 0)):
        light = scene[y::2, x::2, channel]
        gain = camera.shot * camera.white_balance[channel]
        sensor[y::2, x::2] = light + np.sqrt(gain * light + (2 * gain) ** 2) * random.standard_normal(light.shape, "f4")
    black = 4096
    mosaic = np.clip(sensor * 49152 + black, 0, 65535).astype("u2")
    linear = (cv2.cvtColor(mosaic, cv2.COLOR_BayerBG2BGR_EA).astype("f4") - black) / 49152
    linear = np.clip(cv2.transform(linear, TO_SRGB), 0, 1)
    encoded = np.minimum(4.5 * linear, 1.099 * np.maximum(linear, 0.018) ** 0.45 - 0.099)
    return 255 * (encoded + camera.contrast * (encoded**2 * (3 - 2 * encoded) - encoded))


def expose(scene: Any, camera: Camera, random: np.random.Generator) -> Any:
    picture = develop(scene, camera, random)
    if camera.jpeg_quality:
        planes = cv2.cvtColor(picture, cv2.COLOR_BGR2YCrCb)
        luma = cv2.bilateralFilter(planes[..., 0].copy(), 5, camera.luma_reduction * 110 * camera.shot**0.5, 1.0)
        planes = cv2.GaussianBlur(planes, (0, 0), camera.chroma_blur)
        planes = cv2.bilateralFilter(planes, 7, camera.luma_reduction * 60 * camera.shot**0.5, 3.0)
        planes[..., 0] = luma + camera.sharpening * (luma - cv2.GaussianBlur(luma, (0, 0), 1.5))
        picture = cv2.cvtColor(planes, cv2.COLOR_YCrCb2BGR)
    picture = np.clip(picture.round(), 0, 255).astype("u1")
    if not camera.jpeg_quality:
        return picture
    return cv2.imdecode(cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, camera.jpeg_quality])[1], 1)


def draw_crop(paths: list[Path], random: np.random.Generator, octaves: tuple[float, float] = (0.1, 2.5)) -> Any:
    # Enlarged, since a crop at a sensor's full resolution holds far less detail than a reduced photograph.
    side = int(SIDE / 2 ** random.uniform(*octaves))
    photograph = cv2.imread(str(paths[random.integers(len(paths))]))
    top, left = (random.integers(length - side) for length in photograph.shape[:2])
    crop = cv2.resize(
        photograph[top : top + side, left : left + side] / 255, (SIDE, SIDE), interpolation=cv2.INTER_CUBIC
    )
    crop += random.uniform(0, 0.8) * (crop - crop.mean(axis=2, keepdims=True))
    return np.clip(crop, 0, 1) ** 2.2


def draw_scene(paths: list[Path], random: np.random.Generator) -> Any:
    """Enlarging leaves no sharp edge, so crops are laid over one another as dead leaves, and seen through a lens."""
    scene = draw_crop(paths, random)
    for _ in range(random.integers(12)):
        leaf = np.zeros((SIDE, SIDE), "u1")
        centre, axes = random.integers(SIDE, size=2), (random.integers(20, 160), int(2 ** random.uniform(1, 6.5)))
        cv2.ellipse(leaf, centre.tolist(), axes, random.uniform(0, 180), 0, 360, 255, -1, cv2.LINE_AA)
        scene += leaf[..., None] / 255 * (draw_crop(paths, random) - scene)
    return random.uniform(0.4, 1) * cv2.GaussianBlur(scene, (0, 0), random.uniform(0.6, 1.2))


def main(photographs: Path, output: Path, count: int, sharp: bool, wide: bool) -> None:
    output.mkdir(parents=True, exist_ok=True)
    paths = sorted(photographs.rglob("*.jpg"))
    random = np.random.default_rng(0)
    for index in range(count):
        light = random.uniform(0.5, 1) * draw_crop(paths, random, (0.3, 1.2)) if sharp else draw_scene(paths, random)
        scene, camera = np.clip(light @ np.linalg.inv(TO_SRGB).T, 0, 1).astype("f4"), draw_camera(random, wide)
        mean = sum(expose(scene, camera, random).astype("f4") for _ in range(EXPOSURES)) / EXPOSURES
        cv2.imwrite(str(output / f"{index:02}_real.png"), expose(scene, camera, random))
        cv2.imwrite(str(output / f"{index:02}_mean.png"), mean.round().astype("u1"))


flags = sys.argv[4:]
main(Path(sys.argv[1]), Path(sys.argv[2]), int((sys.argv[3:] or [32])[0]), "sharp" in flags, "wide" in flags)
