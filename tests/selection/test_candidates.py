import pytest

from otsuvulture.selection.candidates import for_view
from otsuvulture.settings import Settings


@pytest.mark.parametrize(("size", "factor", "scaled"), [(40, 4, 10), (3, 6, 1), (None, 4, None)])
def test_a_reduced_view_has_smaller_objects_and_no_region(size, factor, scaled):
    settings = for_view(Settings.create(object_size=size, region=(0, 0, 9, 9), ignore=7), factor)
    assert (settings.object_size, settings.region, settings.ignore) == (scaled, None, ())
