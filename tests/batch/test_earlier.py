import numpy as np
import pytest
import tifffile

from otsuvulture.batch import run_batch
from otsuvulture.batch.earlier import earlier_results
from otsuvulture.io import write_mask
from otsuvulture.settings import Settings
from otsuvulture.settings.output import OutputOptions

OLD = Settings.create(method="exhaustive", window=5)
NEW = OLD.updated(window=3, fill_holes=True)


@pytest.fixture
def places(tmp_path, rng):
    """An image, and a folder that holds its mask by the old settings."""
    image, output = tmp_path / "a.tif", tmp_path / "out"
    tifffile.imwrite(image, rng.integers(0, 255, (20, 20), np.uint8))
    run_batch([image], output, OLD, OutputOptions(objects=True))
    return image, output


def test_a_new_folder_or_the_same_settings_raise_no_question(places, tmp_path):
    assert earlier_results(places[0], tmp_path / "new", NEW) is None
    assert not (tmp_path / "new").exists()
    assert earlier_results(*places, OLD.updated(max_pixels=10**6)) is None


def test_each_difference_is_named_and_the_old_batch_can_be_resumed(places):
    earlier = earlier_results(*places, NEW)
    assert earlier.differences == ("Window: 5 then, 3 now", "Fill holes: off then, on now")
    assert (earlier.count, earlier.resumable.settings) == (1, OLD)
    assert earlier.resumable.output.objects


def test_another_encoding_of_the_masks_is_a_difference_but_a_separator_is_not(places):
    earlier = earlier_results(*places, OLD, OutputOptions(mask_format="pdf", invert=True))
    assert earlier.differences == ("Mask format: auto then, pdf now", "Invert: off then, on now")
    assert earlier.resumable.output == OutputOptions(objects=True)
    assert earlier_results(*places, OLD, OutputOptions(csv_separator=";")) is None


def test_results_are_found_without_their_settings_file(places):
    (places[1] / "settings.toml").unlink()
    earlier = earlier_results(*places, NEW)
    assert (earlier.count, earlier.differences, earlier.resumable) == (1, (), None)
    assert earlier_results(*places, OLD) is None


def test_the_settings_file_does_not_vouch_for_an_older_batchs_results(places, tmp_path):
    other = tmp_path / "b.tif"
    other.write_bytes(places[0].read_bytes())
    assert earlier_results(other, places[1], NEW).count == 1
    run_batch([other], places[1], NEW)
    assert earlier_results(other, places[1], NEW) is None
    assert earlier_results(*places, NEW).resumable is None


def test_a_region_mask_counts_by_its_content(places):
    write_mask("roi.png", np.ones((20, 20), bool))
    within = OLD.updated(roi="roi.png")
    run_batch(places[:1], places[1], within)
    assert earlier_results(*places, within) is None
    write_mask("roi.png", np.tri(20, dtype=bool))
    assert earlier_results(*places, within).resumable is None
