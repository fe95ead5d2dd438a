"""Clean scenes: photographs, sharp or as a sensor sees them, and text, line art, screenshots and fine texture."""

import string
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ..images import SUFFIXES, DataError
from .common import Array, Random, blur, gaussian, log_uniform, quantise, resize, to_grey

FONT_FOLDERS = ["/usr/share/fonts/truetype", "/Library/Fonts", "C:/Windows/Fonts"]
LETTERS = list(3 * string.ascii_lowercase + string.ascii_uppercase + string.digits + ".,-" + 20 * " ")


class Scenes:
    def __init__(self, folder: Path) -> None:
        paths = sorted(each for each in folder.rglob("*") if each.suffix.lower() in SUFFIXES)
        self.photographs = [each[..., ::-1] for each in map(cv2.imread, map(str, paths)) if each is not None]
        if not self.photographs:
            raise DataError(f"{folder} has no pictures.")
        self.fonts = sorted(str(font) for each in FONT_FOLDERS for font in Path(each).rglob("*.ttf"))

    def crop(self, random: Random, side: int, zoom: float) -> Array:
        photograph = self.photographs[random.integers(len(self.photographs))]
        span = min(round(side / zoom), *photograph.shape[:2])
        corners = [[random.integers(length - span + 1) for length in photograph.shape[:2]] for _ in range(2)]
        crops = [photograph[top : top + span, left : left + span] for top, left in corners]
        # Much of a typical photograph is blank, and teaches little.
        crop = max(crops, key=lambda each: np.diff(each[::8, :, 1].astype("f4")).std())
        crop = np.rot90(crop, random.integers(4)).astype("f4") / 255
        crop = resize(crop, side, cv2.INTER_AREA if span > side else cv2.INTER_CUBIC)
        if random.random() < 0.4:
            crop = crop[..., random.permutation(3)]
        if random.random() < 0.4:
            crop = crop + random.uniform(-0.3, 0.8) * (crop - to_grey(crop))
        return np.ascontiguousarray(crop.clip(0, 1), "f4")

    def sharp(self, random: Random, side: int) -> Array:
        """As a reduced photograph or a scan is: detailed down to single pixels."""
        scene = self.crop(random, side, 1 if random.random() < 0.5 else random.uniform(0.35, 0.9))
        if random.random() < 0.3:
            scene = scene + random.uniform(0.2, 1) * (scene - blur(scene, 1))
        if random.random() < 0.2:
            scene = scene * (1 + texture(random, side) * (blur(leaf(random, side, 2), 2)[..., None]))
        if random.random() < 0.25:
            # The faint grain of a surface or a fine film belongs to the picture.
            grain = gaussian(random, side, 1, random.uniform(0, 0.7)) + 0.4 * gaussian(random, side, 3, 1.2)
            scene = scene + random.uniform(0.4, 1.8) / 255 * grain
        return scene.clip(0, 1)

    def soft(self, random: Random, side: int) -> Array:
        """As a sensor's full resolution shows it. Enlarging leaves no sharp edge, so crops overlap as dead leaves."""
        scene = self.crop(random, side, log_uniform(random, 1, 4))
        for _ in range(random.integers(5) if random.random() < 0.6 else 0):
            layer = self.crop(random, side, log_uniform(random, 1, 6))
            scene += leaf(random, side)[..., None] * (layer - scene)
        if random.random() < 0.25:
            ink = self.writing(random, side, log_uniform(random, 14, 90), random.uniform(0.2, 1))
            turn = cv2.getRotationMatrix2D((side / 2, side / 2), random.uniform(0, 360), 1)
            scene += cv2.warpAffine(ink, turn, (side, side))[..., None] * (random.random(3, "f4") ** 2 - scene)
        if random.random() < 0.15:
            scene *= 1 + texture(random, side) * leaf(random, side, 2)[..., None]
        return blur(scene.clip(0, 1), log_uniform(random, 0.5, 1.3 if random.random() < 0.8 else 4))

    def writing(self, random: Random, side: int, size: float, share: float) -> Array:
        """The coverage of ink, on `share` of the lines."""
        page = Image.new("L", (side, side))
        path = random.choice(self.fonts) if self.fonts else None
        font = ImageFont.truetype(path, round(size)) if path else ImageFont.load_default()
        pen = ImageDraw.Draw(page)
        pen.fontmode = "L" if random.random() < 0.85 else "1"
        for top in np.arange(-random.uniform(0, size), side, size * random.uniform(1, 1.7)):
            if random.random() < share:
                pen.text((-size, top), "".join(random.choice(LETTERS, int(2.4 * side / size) + 3)), 255, font)
        return np.asarray(page, "f4") / 255

    def graphic(self, random: Random, side: int) -> Array:
        """A page of text, or a drawing or a screenshot."""
        is_page = random.random() < 0.5
        paper = random.uniform(0.75, 1.04) if random.random() < 0.8 else random.uniform(-0.02, 0.3)
        canvas = np.full((side, side, 3), 255 * np.clip(paper, 0, 1), "u1")
        for _ in range(0 if is_page else int(log_uniform(random, 2, 60))):
            colour, (start, end) = random.integers(256, size=3).tolist(), random.integers(side, size=(2, 2)).tolist()
            width, style = int(random.choice([-1, 1, 1, 2, 4])), int(random.choice([cv2.LINE_AA, cv2.LINE_8]))
            match random.integers(3):
                case 0:
                    cv2.rectangle(canvas, start, end, colour, width)
                case 1:
                    cv2.circle(canvas, start, end[0] // 3, colour, width, style)
                case _:
                    cv2.line(canvas, start, end, colour, abs(width), style)
        scene = canvas.astype("f4") / 255
        if random.random() < 0.3:
            scene *= 1 - random.uniform(0, 0.4) * resize(random.random((2, 2, 1), "f4"), side)[..., None].clip(0, 1)
        ink = self.writing(random, side, log_uniform(random, 8, 30), 1 if is_page else random.uniform(0, 0.7))
        shade = random.uniform(0, 0.25) if paper > 0.5 else random.uniform(0.6, 1)
        scene += ink[..., None] * (shade + 0.15 * random.standard_normal(3, "f4") * (random.random() < 0.3) - scene)
        return quantise(blur(scene, random.uniform(0.4, 1) * (random.random() < 0.3)))


def leaf(random: Random, side: int, size: float = 1) -> Array:
    mask = np.zeros((side, side), "u1")
    axes = [int(size * side * each) + 1 for each in (random.uniform(0.1, 0.7), log_uniform(random, 0.01 * size, 0.4))]
    cv2.ellipse(mask, random.integers(side, size=2).tolist(), axes, random.uniform(0, 180), 0, 360, 255, -1, 16)
    return mask.astype("f4") / 255


def texture(random: Random, side: int) -> Array:
    """A relative change of brightness, as of cloth, fur or stone."""
    y, x = np.mgrid[:side, :side].astype("f4") + random.uniform(0, 4) * gaussian(random, side, 2, 12).transpose(2, 0, 1)
    angle = random.uniform(0, np.pi)
    along, across = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
    match random.integers(3):
        case 0:
            pitch = log_uniform(random, 0.5, 2.2)
            pattern = np.sin(pitch * along) + random.choice([0, 1]) * np.sin(pitch * across)
        case 1:
            fibres = gaussian(random, side, 1, 0.6)
            places = along / random.uniform(4, 15), across / random.uniform(0.8, 2)
            pattern = cv2.remap(fibres, *places, cv2.INTER_LINEAR, borderMode=cv2.BORDER_WRAP)
        case _:
            pattern = sum(gaussian(random, side, 1, scale)[..., 0] for scale in (0.6, 1.5, 4)) / 2
            pattern = np.sinh(pattern) * np.exp(0.5 * gaussian(random, side, 1, 6)[..., 0]) / 1.5
    return log_uniform(random, 0.03, 0.25) * pattern[..., None].astype("f4")
