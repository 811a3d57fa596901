"""A stored classifier gives the same probabilities in every release. Never renew these files."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import otsuvulture as ov
from otsuvulture.classifier import Features
from otsuvulture.settings.file import read_settings

FROZEN = Path(__file__).parent / "version1"


def picture(*leading):
    """Waves of every scale with noise, from arithmetic alone: (*leading, Y, X) in 16 bits."""
    *others, y, x = np.indices((*leading, 131, 203))
    phase = sum((1.3 + number) * each for number, each in enumerate(others))
    waves = (np.sin(x / 1.9**n + n + phase) * np.cos(y / 1.8**n + x / 90) for n in range(8))
    noise = (x * 7919 + y * 104729 + x * y * 31) % 101
    return (9000 + 1000 * sum(waves) + 3 * noise).astype(np.uint16)


CASES = {
    "grey": (picture(), {}),
    "colour": (np.moveaxis(picture(3), 0, -1), {"valid": np.tri(131, 203, 120, bool)}),
    "channels": (np.moveaxis(picture(4, 2), 1, -1), {"spacing": (2.5, 1, 1)}),
}


@pytest.mark.parametrize("name", CASES)
def test_version_1_keeps_its_probabilities(name):
    classifier, (pixels, keywords) = (
        read_settings(FROZEN / f"{name}.toml").settings.classifier,
        CASES[name],
    )
    found = classifier.predict(Features(pixels, classifier.channels, **keywords))[..., ::3, ::3]
    expected = np.load(FROZEN / "expected.npz")[name]
    assert ((expected > 20) & (expected < 235)).mean() > 0.1, "saturated values would hide a change"
    # Another processor may round the first stage's 8 bits the other way.
    difference = np.abs(found.astype(int) - expected)
    assert difference.max() <= 2
    assert difference.mean() < 0.02


def test_version_1_keeps_the_span_of_a_blank_image():
    blank = 40 + (np.random.RandomState(0).random_sample((131, 203)) < 0.1).astype(np.uint8)
    assert Features(blank).summary.spans == (120,)  # So many times its one grey level.


def test_version_1_keeps_its_mask_and_objects():
    # The criterion is nearly flat here, so another processor's rounding may find another pair.
    keywords = {"classifier": FROZEN / "grey.toml", "split": True}
    result = ov.segment(picture(), thresholds=[(114, 139)], **keywords)
    assert ov.segment(picture(), **keywords).variance == pytest.approx(result.variance, rel=1e-4)
    expected = np.load(FROZEN / "expected.npz")["instances"]
    assert (result.mask != (expected > 0)).mean() < 0.001
    assert result.instances.max() == pytest.approx(expected.max(), rel=0.02)


def test_the_probabilities_do_not_depend_on_the_number_of_threads():
    np.save("a.npy", picture())
    program = (
        "import sys, zlib, numpy as np, otsuvulture as ov\n"
        "result = ov.segment(np.load('a.npy'), classifier=sys.argv[1])\n"
        "print(zlib.crc32(result.report.histogram), result.thresholds)"
    )
    one, two = (
        subprocess.check_output(
            [sys.executable, "-c", program, FROZEN / "grey.toml"],
            env=os.environ | dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), count),
        )
        for count in "12"
    )
    assert one == two
