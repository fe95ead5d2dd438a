"""Times other libraries for the benchmarks: a JSON request per line in, milliseconds per line out."""

import json
import sys
import time
from pathlib import Path
from typing import Any, Callable

Call = Callable[[], Any]


def opencv_nlm(image: Any, h: float, patch: int, search: int) -> Call:
    import cv2

    return lambda: cv2.fastNlMeansDenoising(image, None, h, patch, search)


def opencv_coloured(image: Any, patch: int = 7, search: int = 21) -> Call:
    import cv2

    return lambda: cv2.fastNlMeansDenoisingColored(image, None, 3, 3, patch, search)


def opencv_any(image: Any, h: float) -> Call:
    import cv2

    if image.ndim == 2:
        return lambda: cv2.fastNlMeansDenoising(image, None, h)
    return lambda: cv2.fastNlMeansDenoisingColored(image[..., ::-1].copy(), None, h, h)[..., ::-1]


def skimage_nlm(image: Any, h: float, patch: int, search: int) -> Call:
    from skimage.restoration import denoise_nl_means

    samples = image.astype("float32")
    axis = -1 if image.ndim == 3 else None
    return lambda: denoise_nl_means(samples, patch, search // 2, h, fast_mode=True, channel_axis=axis)


def skimage_volume(volume: Any, h: float, patch: int, search: int) -> Call:
    from skimage.restoration import denoise_nl_means

    samples = volume.astype("float32")
    return lambda: denoise_nl_means(samples, patch, search // 2, h, fast_mode=True)


def opencv_bilateral(image: Any, spatial: float, tonal: float) -> Call:
    import cv2

    return lambda: cv2.bilateralFilter(image, 6 * spatial + 1, tonal, spatial)


def pywt_round_trip(image: Any, wavelet: str, levels: int) -> Call:
    import pywt

    return lambda: pywt.waverec2(pywt.wavedec2(image.squeeze(), wavelet, level=levels), wavelet)


def pytorch_cnn(image: Any, weights: str) -> Call:
    import torch

    sys.path.append(".")
    from training.weights import load

    network = load(Path(weights))["main"]
    picture = torch.from_numpy(image).permute(2, 0, 1)[None] / 255
    levels = torch.full((1, network.inputs[1], image.shape[0] // 2, image.shape[1] // 2), 0.08)
    return torch.no_grad()(lambda: network(picture, levels))


def milliseconds(request: dict[str, Any]) -> float:
    try:
        import numpy

        call = globals()[request["name"]](numpy.load(request["path"]), **request["options"])
    except ImportError:
        return float("nan")
    start = time.perf_counter()
    result = call()
    spent = 1000 * (time.perf_counter() - start)
    if request.get("save"):
        numpy.save(request["path"], result)
    return spent


for line in sys.stdin:
    print(milliseconds(json.loads(line)), flush=True)
