"""python3 -m training MODEL --images FOLDER --out FILE"""

import argparse
import math
import sys
from pathlib import Path

import torch

from . import blind_fusion, blind_spot, clip_pool, cnn, codebook, codec, estimator, fusion_net, generative, pool
from . import video, video_estimator
from .images import DataError, Pictures
from .loop import Run

SHIPPED_ESTIMATOR = Path(__file__).parent.parent / "weights/estimator.safetensors"
# The steps and learning rate that each takes by default. A pool's steps are its pairs.
SCHEDULES = {
    "pool": (30_000, 0),
    "estimator": (12_000, 3e-3),
    "default": (34_000, 2e-3),
    "cnn": (20_000, 1e-3),
    "clips": (1_700, 0),
    "video-estimator": (7_000, 1.5e-3),
    "video": (36_000, 2e-3),
    "blind-fusion": (6_000, 1e-3),
    "fusion-net": (3_000, 2e-3),
    "blind-spot": (7_000, 1.5e-3),
    "compression": (10_000, 1e-3),
    "codebook": (1, 0),
}


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not above 0")
    return float(text)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python3 -m training", description="Trains a model. Run it again to resume.")
    add = parser.add_argument
    add("model", choices=SCHEDULES)
    add("--images", type=Path, help="a folder of pictures: noisy ones for blind-spot, and clean ones for the rest")
    add("--out", type=Path, required=True, help="the safetensors file to write; checkpoints go beside it")
    add("--real-pairs", type=Path, help="a folder of NAME_real.png beside NAME_mean.png, to mix into a pool")
    add("--pool", type=Path, help="estimator, default and cnn: simulated pairs; made from --images if absent")
    add("--estimator", type=Path, help="default, cnn and video: the one that measures the noise, if not the shipped")
    add("--start-from", type=Path, help="default and cnn: a trained file of either; blind-spot: one of its own")
    add("--rate", type=positive, help="the learning rate at its highest")
    add("--grey", action="store_true", help="one channel, for cnn, blind-fusion and blind-spot")
    add("--steps", type=positive)
    add("--width", type=positive, default=1, help="a factor on the hidden channels; time grows with its square")
    add("--seed", type=int, default=0)
    add("--threads", type=int, default=1)
    add("--bfloat16", action="store_true", help="twice as fast on processors that have it, and very slow on others")
    add("--noise", choices=blind_spot.FIRST_GUESSES, default="gaussian", help="blind-spot: its family")
    add(
        "--level",
        type=positive,
        help="blind-spot: σ, the photons at white, or the share of impulses; learned if absent",
    )
    add(
        "--add-noise",
        type=positive,
        nargs="+",
        help="blind-spot: simulates a level, or a known one for each picture between two",
    )
    add("--match-moments", action="store_true", help="blind-spot: the paper's loss for impulses, not the exact one")
    add(
        "--rate-weight", type=positive, default=0.04, help="compression: more gives smaller files and smoother pictures"
    )
    options = parser.parse_args()
    added = options.add_noise or []
    if (
        options.model != "fusion-net"
        and not (options.pool and options.pool.exists() and options.model != "cnn")
        and not (options.images and options.images.is_dir())
    ):
        parser.error("--images must be a folder of pictures")
    if options.model.startswith("video") and not (options.pool and options.pool.is_dir()):
        parser.error("--pool must be a folder that `clips` made")
    if len(added) > 2:
        parser.error("--add-noise takes one level or two")
    if options.noise == "impulse" and max([options.level or 0, *added]) >= 1:
        parser.error("the share of impulses must be below 1")
    if options.noise == "poisson" and min([options.level or 2, *added]) <= 1:
        parser.error("the photons at white must be more than 1")
    return options


def main() -> None:
    options = parse()
    torch.set_num_threads(options.threads)
    torch.set_flush_denormal(True)
    torch.manual_seed(options.seed)
    steps, rate = SCHEDULES[options.model]
    run = Run(
        options.out, round(options.steps or steps), options.rate or rate, options.seed, options.bfloat16, options.width
    )
    run.out.parent.mkdir(parents=True, exist_ok=True)
    folder, bands = options.images, 1 if options.grey else 3

    def simulated(path: Path, count: int = SCHEDULES["pool"][0]) -> pool.Pool:
        if not path.exists():
            pool.simulate(path, folder, options.real_pairs, count, run.seed, options.threads)
        return pool.Pool(path)

    pool_file = options.pool or run.out.with_suffix(".pool.npy")
    shipped = SHIPPED_ESTIMATOR.with_stem("video-estimator") if options.model == "video" else SHIPPED_ESTIMATOR
    estimator_file = options.estimator or shipped
    match options.model:
        case "pool":
            simulated(run.out, run.steps)
        case "clips":
            clip_pool.simulate(run.out, folder, run.steps, run.seed, options.threads)
        case "video-estimator":
            video_estimator.fit(run, clip_pool.ClipPool(options.pool), options.start_from or SHIPPED_ESTIMATOR)
        case "video":
            video.fit(run, clip_pool.ClipPool(options.pool), estimator_file, options.start_from)
        case "estimator":
            estimator.fit(run, simulated(pool_file))
        case "default" | "cnn":
            photographs = Pictures(folder, 3, cnn.CROP) if options.model == "cnn" else None
            cnn.fit(run, simulated(pool_file), photographs, estimator_file, bands, options.start_from)
        case "blind-fusion":
            blind_fusion.fit(run, Pictures(folder, bands, blind_fusion.SIDE), bands)
        case "fusion-net":
            fusion_net.fit(run)
        case "blind-spot":
            noise = blind_spot.Noise(options.noise, options.level, options.add_noise or [], options.match_moments)
            blind_spot.fit(run, Pictures(folder, bands, blind_spot.SIDE), bands, noise, options.start_from)
        case "compression":
            generative.fit(run, Pictures(folder, 3, codec.SIDE), options.rate_weight)
        case "codebook":
            codebook.fit(run, Pictures(folder, 3, codec.SIDE))
    print(f"Wrote {run.out}")


try:
    main()
except DataError as error:
    sys.exit(str(error))
