import pytest

from otsuvulture import InputError
from otsuvulture.settings import OPTIONS


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("spacing", "1,5x2um", "1.5x2µm"),
        ("spacing", "1,75 x 0,8 × 0,8 um", "1.75x0.8x0.8µm"),
        ("spacing", "0,3 nm", "0.3nm"),
        ("spacing", "0,325um", "0.325µm"),
        ("spacing", "2,1,1um", "2x1x1µm"),
        ("spacing", "2, 0.5, 0.5 um", "2x0.5x0.5µm"),
        ("spacing", "1.5,2", "1.5x2"),
        ("spacing", "1e-3x2E-3mm", "0.001x0.002mm"),
        ("min_size", "2,5um2", "2.5µm²"),
        ("max_size", "12,5%", "12.5%"),
        ("denoise", "0,8", 0.8),
        ("threshold_factor", "1,25", 1.25),
        ("parameters", "w=0,5,c1=1,25", (("c1", 1.25), ("w", 0.5))),
        ("parameters", "w=1,c1=2", (("c1", 2), ("w", 1))),
        ("ignore", "0,255", (0, 255)),
        ("thresholds", "0.5,0.05", ((0.5, 0.05),)),
        ("region", "0,0,10,10", (0, 0, 10, 10)),
    ],
)
def test_a_comma_is_read_as_it_was_meant(name, text, value):
    assert OPTIONS[name].convert(text) == value


@pytest.mark.parametrize(
    ("name", "text"),
    [
        *(("spacing", text) for text in ("1,5um", "1,5, 2um", "2,0.5x0.5um", "0,5,0,5", "1x2x3x4")),
        ("spacing", "1,200x600dpi"),
        ("min_size", "1,000"),
        ("min_size", "1,500um2"),
        ("min_size", "1,5"),
        ("object_size", "1,500"),
        ("evaluations", "10,000"),
        ("parameters", "w=1,2,3"),
        ("thresholds", "0,05"),
        ("ignore", "65,000"),
    ],
)
def test_a_comma_that_could_be_misread_is_refused(name, text):
    with pytest.raises(InputError, match=name):
        OPTIONS[name].convert(text)
