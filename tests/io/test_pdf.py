import io
import zlib
from concurrent.futures import ThreadPoolExecutor

import imagecodecs
import numpy as np
import pypdfium2
import pytest
from containers import pdf, pdf_page, pdf_picture, pdf_stream
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from otsuvulture.errors import InputError
from otsuvulture.io import open_file, read_image, write_mask

WHOLE = "q 72 0 0 48 0 0 cm /X3 Do Q "  # 300 dpi, for the scan below
TEXT = "BT /F 12 Tf 10 20 Td (Paid) Tj ET "


@pytest.fixture
def scan(rng):
    """Noise, which any resampling would change."""
    return rng.integers(100, 256, (200, 300), np.uint8)


@pytest.fixture
def read(file):
    def page(drawing, *objects, size=(72, 48), entries=""):
        file.write_bytes(pdf([pdf_page(*size, drawing, entries)], objects))
        return read_image(file, as_gray=False)

    return page


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
@pytest.mark.parametrize("kind", ["grey", "colour", "bits"])
@pytest.mark.parametrize(
    ("matrix", "turned"),
    [
        ("{w} 0 0 {h} 0 0", lambda a: a),
        ("-{w} 0 0 {h} {w} 0", np.fliplr),
        ("{w} 0 0 -{h} 0 {h}", np.flipud),
        ("-{w} 0 0 -{h} {w} {h}", lambda a: np.rot90(a, 2)),
        ("0 {h} -{w} 0 {w} 0", np.rot90),
        ("0 -{h} {w} 0 0 {h}", lambda a: np.rot90(a, -1)),
        ("0 -{h} -{w} 0 {w} {h}", lambda a: a.swapaxes(0, 1)),
    ],
)
def test_a_scan_keeps_its_pixels_however_it_is_turned(matrix, turned, kind, rotation, rng, read):
    stored = rng.integers(0, 256, (203, 301, 3), np.uint8)
    stored = {"colour": stored, "grey": stored[..., 0], "bits": stored[..., 0] > 127}[kind]
    drawing = matrix.format(w=71.37, h=59.11) + " cm /X3 Do"
    page = read(drawing, pdf_picture(stored), size=(71.37, 59.11), entries=f"/Rotate {rotation}")
    expected = stored * np.uint8(255) if kind == "bits" else stored
    assert_array_equal(page, np.rot90(turned(expected), -rotation // 90))


def test_the_crop_box_cuts_a_scan_without_resampling_it(scan, read):
    page = read(WHOLE, pdf_picture(scan), entries="/CropBox [12.05 6.05 60.05 36.05]")
    assert_array_equal(page, scan[50:175, 50:250])


def test_a_scan_within_margins_lies_on_white_paper(scan, read):
    expected = np.full((600, 600), 255)
    expected[300:500, 50:350] = scan
    drawing = "1 g 0 0 144 144 re f 72 0 0 48 12.1 24.07 cm /X3 Do"
    assert_array_equal(read(drawing, pdf_picture(scan), size=(144, 144)), expected)


def test_strips_join_without_a_seam(scan, read):
    drawing = "".join(
        f"q 100 0 0 {rows / 3:.3f} 0 {bottom / 3:.3f} cm /X{3 + number} Do Q "
        for number, (rows, bottom) in enumerate([(83, 117), (110, 7), (7, 0)])
    )
    strips = map(pdf_picture, np.split(scan, [83, 193]))
    assert_array_equal(read(drawing, *strips, size=(100, 66.667)), scan)


def test_a_scan_inside_forms_is_found(scan, read):
    form = "/Subtype /Form /BBox [0 0 200 200] /Matrix "
    inner = pdf_stream(form + "[0 1 -1 0 24 0]", b"36 0 0 24 0 0 cm /X3 Do")
    outer = pdf_stream(form + "[4 0 0 4 0 0]", b"/X4 Do")
    page = read("0.5 0 0 0.5 0 0 cm /X5 Do", pdf_picture(scan), inner, outer, size=(48, 72))
    assert_array_equal(page, np.rot90(scan))


def test_decode_arrays_stencils_and_palettes_apply(scan, read):
    bits = scan > 180
    assert_array_equal(read(WHOLE, pdf_picture(scan, "/Decode [1 0]")), 255 - scan)
    assert_array_equal(read(WHOLE, pdf_picture(bits, "/ImageMask true")), bits * 255)
    assert_array_equal(read(WHOLE, pdf_picture(bits, "/ImageMask true /Decode [1 0]")), ~bits * 255)
    red = np.where(bits[..., None], 255, [255, 0, 0])
    assert_array_equal(read("1 0 0 rg " + WHOLE, pdf_picture(bits, "/ImageMask true")), red)
    palette = "/ColorSpace [/Indexed /DeviceRGB 1 <ff0000ffffff>]"
    assert_array_equal(read(WHOLE, pdf_picture(bits, palette)), red)


def test_jpeg_and_jpeg_2000_scans_are_read(scan, read):
    jpeg = bytes(imagecodecs.jpeg8_encode(scan))
    page = read(WHOLE, pdf_picture(scan, data=jpeg, coding="DCTDecode"))
    assert_allclose(page.astype(int), Image.open(io.BytesIO(jpeg)), atol=1)
    lossless = bytes(imagecodecs.jpeg2k_encode(scan, level=0))
    assert_array_equal(read(WHOLE, pdf_picture(scan, data=lossless, coding="JPXDecode")), scan)


@pytest.mark.parametrize("drawing", [WHOLE + "3 Tr " + TEXT, TEXT + WHOLE], ids=["clear", "under"])
def test_the_text_that_ocr_hides_changes_nothing(drawing, scan, read):
    coarse = scan[:48, :72]
    assert_array_equal(read(drawing, pdf_picture(coarse)), coarse)


def test_text_over_a_scan_is_drawn_at_the_scans_resolution(scan, read):
    coarse = scan[:100, :150]
    page = read(WHOLE + TEXT, pdf_picture(coarse))
    assert_array_equal(page[65:], coarse[65:])
    assert (page[35:65] < 50).sum() > 100


def test_an_annotation_shows_in_its_colour(scan, read):
    look = pdf_stream("/Subtype /Form /BBox [0 0 1 1]", b"1 0 0 rg 0 0 1 1 re f")
    note = "/Annots [<< /Subtype /Stamp /Rect [0 0 24 24] /AP << /N 4 0 R >> >>]"
    page = read(WHOLE, pdf_picture(scan), look, entries=note)
    assert page[150, 50].tolist() == [255, 0, 0]
    assert_array_equal(page[:99], np.dstack([scan] * 3)[:99])


def test_a_finer_logo_on_a_scan_leaves_its_resolution(scan, read):
    logo = pdf_picture(np.zeros((200, 200), np.uint8))
    page = read(WHOLE + "6 0 0 6 0 0 cm /X4 Do", pdf_picture(scan), logo)
    assert_array_equal(page[:170], scan[:170])
    assert not page[180:, :20].any()


def test_a_layered_scan_has_the_resolution_of_its_text(scan, read):
    paper, bits = pdf_picture(np.full((50, 75), 200, np.uint8)), np.tile(scan > 130, (2, 2))
    page = read(WHOLE + WHOLE.replace("X3", "X4"), paper, pdf_picture(bits, "/ImageMask true"))
    assert_array_equal(page, bits * 200)


@pytest.mark.parametrize(
    "drawing",
    [
        TEXT,
        TEXT + "9 0 0 6 60 40 cm /X3 Do",
        TEXT + "30 0 0 48 42 0 cm /X3 Do",
        WHOLE.replace("X3", "X4") + TEXT,
    ],
    ids=["text", "logo", "photo", "backdrop"],
)
def test_a_typeset_page_is_rendered_at_300_dpi(drawing, scan, read):
    page = read(drawing, pdf_picture(scan), pdf_picture(scan[:2, :3]))
    rows, columns = np.nonzero(page < 50)
    assert page.shape == (200, 300)
    # Helvetica's capitals are 0.72 of its size, which is 50 pixels.
    assert (rows.min(), rows.max(), columns.min()) == pytest.approx((81, 117, 46), abs=3)


@pytest.mark.parametrize("paper", ["", WHOLE.replace("X3", "X5")], ids=["alone", "on paper"])
def test_a_coarse_picture_does_not_blur_the_mask_that_it_colours(paper, scan, read):
    bits, ink = scan > 180, np.zeros((100, 150) if paper else (2, 2), np.uint8)
    objects = pdf_picture(ink, "/Mask 4 0 R"), pdf_picture(bits, "/ImageMask true")
    page = read(paper + WHOLE, *objects, pdf_picture(ink + 255))
    assert_array_equal(page, bits * 255)


@pytest.mark.parametrize("dpi", [200, 300, 600])
@pytest.mark.parametrize("kind", ["Mask", "SMask"])
@pytest.mark.parametrize("indirect", [False, True])
def test_a_layered_scan_has_the_resolution_of_its_mask(dpi, kind, indirect, rng, read):
    bits, ink = rng.random((2 * dpi, 3 * dpi)) < 0.3, np.zeros((240, 360, 3), np.uint8)
    mask = pdf_picture(~bits, "/ImageMask true") if kind == "Mask" else pdf_picture(bits)
    if indirect:
        mask = mask.replace(b"/Height %d" % (2 * dpi), b"/Height 5 0 R")
    objects = pdf_picture(ink, f"/{kind} 4 0 R"), mask, b"%d" % (2 * dpi)
    assert_array_equal(read("216 0 0 144 0 0 cm /X3 Do", *objects, size=(216, 144)), ~bits * 255)


@pytest.mark.parametrize(
    "field",
    [
        "/FT /Tx /V (x) /AP << /N 4 0 R >>",
        "/FT /Sig /AP << /N 4 0 R >>",
        "/FT /Btn /V /Yes /AS /Yes /AP << /N << /Yes 4 0 R >> >>",
        "/FT /Tx /MK << /BG [0] >>",
    ],
    ids=["text", "signature", "tick", "no appearance"],
)
@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.parametrize(("flags", "is_shown"), [(4, True), (2, False)], ids=["shown", "hidden"])
def test_a_forms_fields_are_drawn(field, listed, flags, is_shown, scan, file):
    look = pdf_stream("/Subtype /Form /BBox [0 0 24 24]", b"0 g 0 0 24 24 re f")
    widget = f"<< /Type /Annot /Subtype /Widget /T (a) /Rect [0 0 24 24] /F {flags} {field} >>"
    file.write_bytes(
        pdf(
            [pdf_page(72, 48, WHOLE, "/Annots [5 0 R]")],
            [pdf_picture(scan), look, widget.encode()],
            catalogue="/AcroForm << /Fields [5 0 R] >>" * listed,
        )
    )
    page = read_image(file)
    assert_array_equal(page[102:198, 2:98], 0 if is_shown else scan[102:198, 2:98])
    assert_array_equal(page[:98], scan[:98])


def test_a_scan_that_was_straightened_keeps_its_resolution(read):
    half = np.zeros((100, 150), np.uint8)
    half[:50] = 255
    page = read("71.9 3.77 -2.51 47.93 1.3 -1.85 cm /X3 Do", pdf_picture(half))
    assert page.shape == (100, 150)
    assert (page[:95, [15, 135]] > 127).sum(axis=0).tolist() == pytest.approx([53, 47], abs=1)


def test_pages_keep_their_own_size_and_paper_whatever_the_dpi(scan, file):
    papers = [(300, 200), (300, 200), (225, 150), (105.9, 146.9)] * 5
    file.write_bytes(
        pdf([pdf_page(w, h, f"{w} 0 0 {h} 0 0 cm /X3 Do") for w, h in papers], [pdf_picture(scan)])
    )
    with open_file(file) as opened:
        for number, (plane, paper) in enumerate(zip(opened.planes(), papers, strict=True)):
            size = plane.pixel_size
            assert (plane.label, size.unit) == (f"page={number + 1}", "inch")
            assert (plane.width * size.x * 72, plane.height * size.y * 72) == pytest.approx(paper)
            assert_array_equal(opened.read(plane), scan)


def test_an_encrypted_file_says_so(file):
    keys = f"/O <{'11' * 32}> /U <{'22' * 32}>"
    trailer = f"/Encrypt << /Filter /Standard /V 1 /R 2 /P -4 {keys} >> /ID [<00> <00>]"
    file.write_bytes(pdf([pdf_page(72, 48, TEXT)], trailer=trailer))
    with pytest.raises(InputError, match="is encrypted"):
        read_image(file)


def test_a_revision_that_is_cut_short_is_an_error_but_padding_is_not(scan, file):
    whole = pdf([pdf_page(72, 48, WHOLE)], [pdf_picture(scan)])
    file.write_bytes(whole + bytes(3000))
    assert_array_equal(read_image(file), scan)
    file.write_bytes(whole + b"3 0 obj\n<< /Subtype /Ima")
    with pytest.raises(InputError, match="ends early"):
        read_image(file)


@pytest.mark.parametrize(
    ("coding", "encode"),
    [
        ("FlateDecode", zlib.compress),
        ("DCTDecode", imagecodecs.jpeg8_encode),
        ("JPXDecode", imagecodecs.jpeg2k_encode),
        ("JBIG2Decode", bytes),
    ],
)
@pytest.mark.parametrize("kept", [slice(2000), slice(2000, None)], ids=["start", "end"])
def test_a_scan_with_part_of_its_data_is_an_error(coding, encode, kept, scan, read):
    with pytest.raises(InputError, match="page 1 cannot be decoded"):
        read(WHOLE, pdf_picture(scan, data=bytes(encode(scan))[kept], coding=coding))


@pytest.mark.parametrize(
    ("coding", "encode"),
    [
        ("FlateDecode", zlib.compress),
        ("LZWDecode", imagecodecs.lzw_encode),
        ("RunLengthDecode", imagecodecs.packbits_encode),
        ("ASCIIHexDecode", lambda data: data.hex().encode()),
    ],
)
@pytest.mark.parametrize(
    ("space", "depth", "components"),
    [
        ("Gray", 1, 1),
        ("Gray", 4, 1),
        ("Gray", 8, 1),
        ("Gray", 16, 1),
        ("RGB", 8, 3),
        ("CMYK", 8, 4),
    ],
)
def test_a_sound_stream_with_too_few_rows_is_an_error(
    coding, encode, space, depth, components, rng, read
):
    def page(rows):
        entries = f"/Subtype /Image /Width 296 /Height 200 /ColorSpace /Device{space} "
        entries += f"/BitsPerComponent {depth} /Filter /{coding}"
        data = rng.bytes(rows * 37 * depth * components)
        return read(WHOLE, pdf_stream(entries, bytes(encode(data))))

    assert page(200).shape[:2] == (200, 296)
    for rows in (100, 199):
        with pytest.raises(InputError, match="cannot be decoded"):
            page(rows)


def test_a_missing_checksum_is_no_damage_but_a_wrong_one_is(scan, read):
    data = zlib.compress(scan.tobytes())
    assert_array_equal(read(WHOLE, pdf_picture(scan, data=data[:-4])), scan)
    with pytest.raises(InputError, match="cannot be decoded"):
        read(WHOLE, pdf_picture(scan, data=data[:-4] + bytes(4)))


@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"restart_marker_rows": 1}])
@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_a_jpeg_needs_all_its_blocks_but_no_end_marker(options, mode, scan, read):
    def page(data):
        return read(WHOLE, pdf_picture(np.array(image), data=data, coding="DCTDecode"))

    image, stream = Image.fromarray(scan).convert(mode), io.BytesIO()
    image.save(stream, "JPEG", **options)
    whole = stream.getvalue()
    assert_array_equal(page(whole[:-2]), page(whole))
    with pytest.raises(InputError, match="cannot be decoded"):
        read(WHOLE, pdf_picture(np.array(image), "/Decode [1 0 1 0 1 0]", whole[:-2], "DCTDecode"))
    damaged = [whole[:-50], whole[: len(whole) // 2]]
    if "restart_marker_rows" in options:
        damaged.append(whole[: whole.rindex(b"\xff\xd3")])
    if "progressive" not in options:
        damaged += [each + b"\xff\xd9" for each in damaged[1:]]
    for data in damaged:
        with pytest.raises(InputError, match="cannot be decoded"):
            page(data)


@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
def test_a_mask_too_large_for_pdfium_is_refused(turn, rng, tmp_path):
    mask, path = rng.random((8, 65_536)) < 0.5, tmp_path / "mask.pdf"
    with pytest.raises(InputError, match="65,536 pixels is too large for PDF"):
        write_mask(path, turn(mask))
    write_mask(path, turn(mask[:, 1:]))
    assert_array_equal(read_image(path) > 0, turn(mask[:, 1:]))


def test_the_pixel_limit_covers_a_picture_that_is_larger_than_its_page(scan, file):
    file.write_bytes(pdf([pdf_page(72, 48, WHOLE, "/CropBox [0 0 12 12]")], [pdf_picture(scan)]))
    with pytest.raises(InputError, match="holds a picture of 300 x 200 pixels"):
        read_image(file, max_pixels=10_000)


def test_threads_may_read_at_once(scan, file):
    file.write_bytes(pdf([pdf_page(72, 48, WHOLE + TEXT)], [pdf_picture(scan)]))
    alone = read_image(file)
    with ThreadPoolExecutor(8) as pool:
        assert all((page == alone).all() for page in pool.map(read_image, [file] * 200))


@pytest.mark.parametrize(
    ("name", "turns"),
    [("c02-22", [0]), ("ccitt", [0]), ("cardinal", [0, -1, 2, 1]), ("3small", [0, 0, 0])],
)
def test_real_scans_equal_their_stored_pictures(name, turns, outside_data, shown):
    path = outside_data / "containers" / f"{name}.pdf"
    with pypdfium2.PdfDocument(path) as document:
        for ours, page, turn in zip(shown(path), document, turns, strict=True):
            stored = next(page.get_objects()).get_bitmap().to_pil()
            assert_array_equal(
                ours, np.rot90(stored.convert("L" if ours.ndim == 2 else "RGB"), turn)
            )
