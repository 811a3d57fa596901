import numpy as np
import pytest

from otsuvulture.cli.main import main
from otsuvulture.io import write_mask


@pytest.fixture
def image(tmp_path):
    write_mask(tmp_path / "a $b$.png", np.eye(30, dtype=bool))
    return tmp_path / "a $b$.png"


def test_the_sheet_names_the_image_every_method_and_a_failure(image, tmp_path):
    assert main(["try", str(image), "-o", "sheet.svg"]) == 0
    sheet = (tmp_path / "sheet.svg").read_text("utf-8")
    for words in ("a $b$.png", "preset stained", "Triangle", "Sauvola", "vegetation  (failed)"):
        assert words in sheet


def test_the_sheet_is_named_after_the_image(image, tmp_path):
    assert main(["try", str(image)]) == 0
    assert (tmp_path / "a $b$_try.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("words", [["-o", "a $b$.png"], ["-o", "sheet.doc"], ["--plane", "1"]])
def test_wrong_usage_writes_nothing(image, tmp_path, words):
    before = image.read_bytes()
    assert main(["try", str(image), *words]) == 2
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]
