"""Draw the generated sample images and their true masks: ``python scripts/make_samples.py``."""

from pathlib import Path

import cv2
import numpy as np

FOLDER = Path(__file__).parents[1] / "sample_images"
SIDE = 256


def noisy_shapes(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Bright shapes under Gaussian noise."""
    truth = np.zeros((SIDE, SIDE), np.uint8)
    cv2.circle(truth, (70, 72), 46, 1, -1)
    cv2.rectangle(truth, (146, 32), (226, 106), 1, -1)
    cv2.fillPoly(truth, [np.array([[24, 226], [122, 226], [72, 140]])], 1)
    cv2.circle(truth, (186, 184), 36, 1, 20)
    return as_bytes(80 + 90 * truth + rng.normal(0, 22, truth.shape)), truth


def uneven_light(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """16-bit nuclei with photon noise, on a glow that outshines the dimmer ones."""
    truth = np.zeros((SIDE, SIDE), np.uint8)
    for row in range(4):
        for column in range(4):
            centre = np.array([column, row]) * 60 + 38 + rng.integers(-11, 12, 2)
            radii = (int(rng.integers(12, 18)), int(rng.integers(9, 13)))
            cv2.ellipse(truth, centre.tolist(), radii, rng.uniform(0, 180), 0, 360, 1, -1)
    y, x = np.indices(truth.shape) / SIDE
    glow = 600 + 2200 * np.exp(-((x - 0.85) ** 2 + (y - 0.3) ** 2) / 0.45)
    nuclei = cv2.GaussianBlur(truth * 1100.0, (0, 0), 1)
    return rng.poisson(glow + nuclei).astype(np.uint16), truth


def three_phases(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Pores, matrix and bright grains; the grains are the object."""
    field = cv2.GaussianBlur(rng.normal(size=(SIDE, SIDE)), (0, 0), 9)
    phase = np.digitize(field, np.quantile(field, [0.25, 0.75]))
    return as_bytes(55 + 70 * phase + rng.normal(0, 12, phase.shape)), phase == 2


def as_bytes(values: np.ndarray) -> np.ndarray:
    """Round to 8 bits."""
    return np.clip(np.rint(values), 0, 255).astype(np.uint8)


if __name__ == "__main__":
    for draw in (noisy_shapes, uneven_light, three_phases):
        image, truth = draw(np.random.default_rng(0))
        cv2.imwrite(str(FOLDER / "images" / f"{draw.__name__}.png"), image)
        cv2.imwrite(str(FOLDER / "truth" / f"{draw.__name__}.png"), as_bytes(truth * 255.0))
