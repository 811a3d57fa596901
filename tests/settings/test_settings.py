import argparse
from pathlib import Path

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from otsuvulture import InputError
from otsuvulture.cli.settings_flags import add_settings_flags, settings_from_flags
from otsuvulture.gui.segment.model.command import command_arguments
from otsuvulture.settings import OPTIONS, Settings
from otsuvulture.settings.file import read_settings, write_settings
from otsuvulture.settings.output import OutputOptions
from otsuvulture.settings.presets import PRESETS

UNUSUAL = {
    "method": "pso",
    "parameters": {"w": 0.5},
    "thresholds": [(-1.5, 2), (30, 4e5)],
    "keep": [0, 2],
    "evaluations": 900,
    "fill_holes": True,
    "channel": "Kanal ä",
    "region": (1, 2, 30, 40),
    "ignore": [0, 255],
}


def from_flags(*words):
    parser = argparse.ArgumentParser()
    add_settings_flags(parser)
    return settings_from_flags(parser.parse_args([str(word) for word in words]))


@pytest.fixture
def file(tmp_path):
    return tmp_path / "settings.toml"


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("values", [{}, UNUSUAL, {"classes": 2, "foreground": "bright"}])
def test_settings_survive_the_file_and_their_shortest_form(file, preset, values):
    settings = Settings.create(preset=preset, **values)
    output = OutputOptions(overlay=True, mask_format="g4", invert=True, csv_separator=";")
    write_settings(file, settings, output)
    stored = read_settings(file)
    assert (stored.settings, stored.output) == (settings, output)
    assert Settings.create(**settings.explicit()) == settings


def test_every_value_survives_its_spelling():
    settings = Settings.create(**UNUSUAL)
    for name, option in OPTIONS.items():
        value = getattr(settings, name)
        assert isinstance(value, bool) or option.convert(option.spell(value)) == value


@pytest.mark.parametrize("old", PRESETS)
@pytest.mark.parametrize("new", PRESETS)
def test_a_preset_flag_replaces_the_preset_of_a_file(file, old, new):
    write_settings(file, Settings.create(preset=old, seed=4))
    assert from_flags("--settings", file, "--preset", new) == Settings.create(preset=new, seed=4)


def test_flags_override_the_file_and_leave_the_rest(file):
    write_settings(file, Settings.create(seed=4, window=5, fill_holes=True))
    flags = ["--window", 7, "--no-fill-holes", "--ignore", 0, "--ignore", "254,255"]
    expected = Settings(seed=4, window=7, ignore=(0, 254, 255))
    assert from_flags("--settings", file, *flags) == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_a_file_saved_by_notepad_reads_the_same(file, encoding):
    file.write_bytes('format = 1\r\nchannel = "grün"\r\nwindow = 5\r\n'.encode(encoding))
    assert read_settings(file).settings == Settings(channel="grün", window=5)


def test_a_region_mask_is_found_beside_the_file(file):
    file.write_text('roi = "roi.png"')
    assert read_settings(file).settings.roi == str(file.with_name("roi.png"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"windw = 3", "'windw'; did you mean 'window'"),
        (b"window = 4", "'window' must be an odd"),
        (b'check = "yes"', "'check' must be true or false"),
        (b"format = 2", "not 2"),
        (b"window 3", "line 1"),
        (b"[output]\nseed = 3", "move it above"),
        (b"invert = true", "move it below"),
        (b'[output]\ninvert = "no"', "'invert' must be true or false"),
        (b'[output]\nmask_format = "jpg"', "one of auto, png, png8, tiff, g4, pdf"),
        (b'[output]\ncsv_separator = "|"', "must be ',' or ';'"),
        (b"[output]\nfigures = true", "did you mean 'figure'"),
        (b'\nchannel = "gr\xfcn"', "Line 2 is not Unicode"),
    ],
)
def test_a_fault_in_the_file_is_named(file, content, words):
    file.write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_settings(file)


NUMBERS = st.integers(-(10**12), 10**12) | st.floats(allow_nan=False, allow_infinity=False)
TEXT = st.text(st.characters(exclude_categories=["Cs"]), min_size=1, max_size=8)
VALUES = {
    "preset": st.sampled_from(list(PRESETS)),
    "method": st.sampled_from(["exhaustive", "avoa", "de"]),
    "object_size": st.none() | st.floats(1, 1e6),
    "denoise": st.floats(0, 10),
    "window": st.integers(0, 4999).map(lambda half: 2 * half + 1),
    "keep": st.lists(st.integers(0, 1), max_size=2),
    "thresholds": st.lists(NUMBERS, min_size=1, max_size=7).map(
        lambda s: [(v, v) for v in sorted(s)]
    ),
    "evaluations": st.none() | st.integers(1000, 10**15),
    "seed": st.integers(0, 2**63 - 1),
    "channel": st.none() | TEXT | st.integers(1, 9),
    "region": st.none() | st.tuples(*[st.integers(0, 10**5)] * 4),
    "ignore": st.lists(NUMBERS, max_size=3),
    **{
        name: st.booleans()
        if isinstance(option.default, bool)
        else st.sampled_from(option.kind.names)
        for name, option in OPTIONS.items()
        if isinstance(option.default, bool) or hasattr(option.kind, "names")
    },
}


@given(st.fixed_dictionaries({}, optional=VALUES))
def test_any_settings_survive_their_file_and_their_command_line(tmp_path_factory, values):
    assume(not (values.get("preset") == "auto" and "thresholds" in values))
    settings, file = Settings.create(**values), tmp_path_factory.mktemp("any") / "settings.toml"
    write_settings(file, settings)
    assert read_settings(file).settings == settings
    assert from_flags(*command_arguments(Path("a.png"), settings, OutputOptions())[5:]) == settings


def test_another_foreground_replaces_the_kept_classes():
    assert Settings.create(classes=3, keep=1).updated(foreground="dark").object_classes == (0,)
