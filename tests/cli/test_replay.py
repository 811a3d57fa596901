import os
import subprocess
import sys

import numpy as np
import pytest
import tifffile
from PIL import Image
from running import run_pooled

from otsuvulture import segment
from otsuvulture.cli.main import main
from otsuvulture.io import read_image
from otsuvulture.pipeline.wording import spell_gap
from otsuvulture.samples import sample_path
from otsuvulture.settings import Settings

COINS = str(sample_path("coins"))


def test_the_usual_gif_is_small_and_needs_neither_display_nor_qt(tmp_path):
    script = (
        "import sys; from otsuvulture.cli.main import main; "
        "sys.exit(main(sys.argv[1:]) or 'PySide6' in sys.modules)"
    )
    environment = {key: value for key, value in os.environ.items() if "DISPLAY" not in key}
    command = [sys.executable, "-c", script, "replay", COINS, "-o", tmp_path / "new" / "run.gif"]
    told = subprocess.run(command, env=environment, check=True, capture_output=True).stderr
    found = segment(read_image(COINS)).report.found
    assert f"evaluation {found.found_at:,} of".encode() in told
    assert command[-1].stat().st_size < 1_500_000
    with Image.open(command[-1]) as gif:
        assert gif.n_frames > 50


def test_a_pooled_stack_replays_the_pooled_search(tmp_path, capsys):
    planes = np.stack([read_image(COINS), read_image(COINS) // 3])
    tifffile.imwrite(tmp_path / "stack.tif", planes, photometric="minisblack")
    flags = ["--pool", "--plane", "1", "--iterations", "1", "--method", "random"]
    assert main(["replay", str(tmp_path / "stack.tif"), "-o", str(tmp_path / "a.gif"), *flags]) == 0
    settings = Settings.create(iterations=1, method="random")
    assert spell_gap(run_pooled(planes, settings)[0].gap) in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ([COINS, "-o", "run.png"], "end the name in .gif"),
        (["absent.png", "-o", "run.gif"], "does not exist"),
        (["flat.gif", "-o", "run.gif"], "single value"),
        (["flat.gif", "-o", "./flat.gif"], "would replace the input"),
        ([COINS, "-o", "run.gif", "--method", "exhaustive"], "choose a swarm"),
        ([COINS, "-o", "run.gif", "--plane", "1"], "no plane 1"),
        ([COINS, "-o", "run.gif", "--show", "0"], "from 1 to"),
    ],
)
def test_wrong_usage_is_one_sentence_and_writes_nothing(words, reason, tmp_path, capsys):
    Image.new("L", (8, 8)).save("flat.gif")
    assert main(["replay", *words]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert reason in line
    assert [each.name for each in tmp_path.iterdir()] == ["flat.gif"]
