"""The manual's examples run, its links lead somewhere, and its reference is up to date."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import tifffile
from drawing import balls
from PIL import Image

import otsuvulture as ov
from otsuvulture.cli.main import main
from otsuvulture.io import write_mask

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_of_a_page_run_in_order(page):
    names = {}
    for example in examples(page):
        exec(compile(example, page.name, "exec"), names)
    assert "ov" in names


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def follow(page, capsys):
    """Run a page's commands. The lines of a text block must be in what the ones before printed."""
    text, printed = (ROOT / "docs" / page).read_text("utf-8"), ""
    for kind, block in re.findall(r"^```(sh|text)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        for line in block.splitlines():
            if kind == "text":
                assert line in printed
            else:
                assert main(shlex.split(line)[1:]) == 0, line
        printed = "".join(capsys.readouterr()).replace("\\", "/")
    for name in re.findall(r"`(\w+/[\w/]+\.\w+)`", text):
        assert Path(name).is_file()


def test_the_tutorial_does_what_it_says(capsys):
    shutil.copytree(ROOT / "sample_images", "sample_images")
    follow("tutorial.md", capsys)


def test_the_recipes_write_the_files_that_they_name(capsys):
    for folder in ("nuclei", "my_masks"):
        Path(folder).mkdir()
    image = ov.read_image(ov.sample_path("uneven_light"))[:128, :128]
    tifffile.imwrite("nuclei/a.tif", image)
    write_mask("my_masks/a.png", ov.segment(image, preset="nuclei").mask)
    tifffile.imwrite("particles.tif", ~image)
    tifffile.imwrite("stack.tif", balls(0)[0], imagej=True, metadata={"axes": "ZYX"})
    Image.open(ov.sample_path("text")).save("scan.pdf")
    follow("recipes.md", capsys)


def test_the_flags_beside_fijis_commands_are_accepted(tmp_path):
    table = (ROOT / "docs/recipes.md").read_text("utf-8").partition("## Coming from Fiji")[2]
    listed = re.findall(r"\| `(--[^`]+)`", table)
    Image.open(ov.sample_path("ihc")).resize((40, 40)).save(tmp_path / "a.png", dpi=(9000, 9000))
    assert len(listed) > 10
    for flags in listed:
        assert (
            main(["segment", str(tmp_path / "a.png"), "-o", str(tmp_path / "out"), *flags.split()])
            == 0
        )


def test_the_settings_page_is_what_the_definitions_make():
    script = runpy.run_path(str(ROOT / "scripts/make_settings_page.py"))
    assert script["PAGE"].read_text("utf-8") == script["page"](), "run make_settings_page.py"


def test_the_site_builds_without_a_broken_link_and_can_be_searched(tmp_path):
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "-d", tmp_path], cwd=ROOT, check=True)
    assert "Phansalkar" in (tmp_path / "search/search_index.json").read_text("utf-8")
