"""Pages and fields with known masks, over a range of fonts, colours, sizes and strengths."""

from pathlib import Path

import cv2
import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

FONTS = ["DejaVuSerif", "DejaVuSans", "DejaVuSansMono", "STIXGeneral", "DejaVuSans-Bold"]
INKS = [(230, 100, 90), (90, 140, 230), (80, 190, 110), (240, 160, 50), (235, 220, 40)]
HIGHLIGHTERS = [(255, 240, 80), (80, 160, 235), (120, 235, 110), (255, 130, 190), (170, 120, 230)]
PAGE = (400, 520)


def dice(mask, truth):
    return 2 * (mask & truth).sum() / (mask.sum() + truth.sum())


def near(mask, truth):
    """The F-measure in which a pixel that is one step out still counts."""

    def covered(part, by):
        return (part & (cv2.dilate(by.view(np.uint8), np.ones((3, 3))) > 0)).sum() / part.sum()

    return 2 / (1 / covered(mask, truth) + 1 / covered(truth, mask))


def lettering(rng, font, size, top, bottom, left=40):
    picture = Image.new("L", PAGE[::-1])
    face = ImageFont.truetype(Path(matplotlib.get_data_path(), f"fonts/ttf/{font}.ttf"), size)
    lines = range(top, bottom - int(1.3 * size), int(1.6 * size))
    for y in lines:
        words = ""
        while face.getlength(words) < PAGE[1] - 2 * left - 3 * size:
            words += "".join(rng.choice(list("aaeeioucdfghlmnprstwy"), rng.integers(2, 7))) + " "
        ImageDraw.Draw(picture).text((left, y), words.capitalize(), 255, face)
    return np.asarray(picture) / 255, lines


def page(kind, seed):
    """Give an RGB page and its ink."""
    rng, pick = np.random.default_rng(seed), seed % 5
    size, paper, ink = int(rng.integers(20, 36)), 235 - rng.uniform(0, 20, 3), rng.uniform(15, 60)
    image, (y, x) = np.ones((*PAGE, 3)) * paper, np.indices(PAGE)
    has_heading = kind in ("coloured", "pale", "reversed")
    text, lines = lettering(rng, FONTS[pick], size, 150 if has_heading else 30, 390, 70)
    truth = text > 0.5

    def paint(cover, colour):
        image[:] += cover[..., None] * (np.asarray(colour) - image)

    if has_heading:
        heading, _ = lettering(rng, FONTS[pick], size + 8, 30, 135, 55)
        if kind == "reversed":
            heading = ((abs(y - 78) < 60) & (abs(x - 260) < 235)) * (1 - heading)
        paint(heading, {"coloured": INKS[pick], "pale": 0.65 * paper, "reversed": ink}[kind])
        truth |= heading > 0.5
    if kind == "highlighted":
        for line in rng.choice(lines, 2, replace=False):
            image[line - 2 : line + int(1.3 * size), 50:470] *= np.divide(HIGHLIGHTERS[pick], 255)
    paint(text, ink)
    angle = rng.uniform(0, 2 * np.pi)
    if kind == "shadowed":
        shade = ((x - 260) * np.cos(angle) + (y - 200) * np.sin(angle) > 30).astype(float)
        image *= 1 - rng.uniform(0.55, 0.8) * cv2.GaussianBlur(shade, (0, 0), 1 + pick)[..., None]
    if kind == "bordered":
        image[(x + y * np.sin(angle) / 30 < 40) | (y < 12)] = rng.uniform(5, 40)
    image = rng.normal(cv2.GaussianBlur(image, (0, 0), rng.uniform(0.4, 0.7)), rng.uniform(1, 4))
    return image.round().clip(0, 255).astype(np.uint8), truth


def nuclei(seed, heights, background=200):
    """Give a 16-bit field of separate nuclei, which take the heights in turn, and their mask."""
    rng = np.random.default_rng(seed)
    radius, light, (y, x) = rng.uniform(7, 15), np.zeros((360, 360)), np.indices((360, 360))
    for number, (row, column) in enumerate(np.ndindex(6, 6)):
        down, across = 30 + 60 * np.array([row, column]) + rng.uniform(-10, 10, 2)
        light[np.hypot(y - down, x - across) < radius] = heights[number % len(heights)]
    blurred = cv2.GaussianBlur(light, (0, 0), rng.uniform(0.8, 1.6))
    return rng.poisson(blurred + background).astype(np.uint16), light > 0


def balls(seed, step=1.0, depth=30):
    """Give a 16-bit z-stack of separate nuclei in haze, with empty planes at either end."""
    rng = np.random.default_rng(seed)
    z, y, x = np.indices((depth, 120, 120)) * np.array([step, 1, 1])[:, None, None, None]
    truth = np.zeros(z.shape, np.int32)
    for number, (row, column) in enumerate([(30, 30), (30, 90), (90, 30), (88, 92), (60, 60)], 1):
        middle = step * depth * rng.uniform(0.42, 0.58)
        truth[(z - middle) ** 2 + (y - row) ** 2 + (x - column) ** 2 < rng.uniform(7, 10) ** 2] = (
            number
        )
    light = ndimage.gaussian_filter(np.append(0, rng.uniform(300, 600, 5))[truth], (1 / step, 1, 1))
    return rng.poisson(light + 200 + x / 2 + 40 * np.sin(np.pi * z / z.max())).astype(
        np.uint16
    ), truth


def discs_among_lines(seed, shape=(150, 170)):
    """Discs, among lines that are as bright: no threshold parts the two."""
    rng, truth, lines = np.random.default_rng(seed), *np.zeros((2, *shape), np.uint8)
    for _ in range(truth.size // 4000):
        centre, start = rng.integers(0, shape[::-1], (2, 2))
        cv2.circle(truth, centre.tolist(), int(rng.integers(8, 13)), 1, -1)
        cv2.line(lines, start.tolist(), (start + rng.integers(-60, 60, 2)).tolist(), 1, 2)
    image = 60 + 100 * (truth | lines) + rng.normal(0, 4, shape)
    return image.round().astype(np.uint8), truth.view(bool)
