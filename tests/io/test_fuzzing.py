"""Seeded mutations of small files: each must give an image or an ``InputError``.

A longer campaign: ``PYTHONPATH=tests python tests/io/test_fuzzing.py FOLDER FIRST_SEED COUNT``.
"""

import gzip
import io
import os
import random
import re
import struct
import subprocess
import sys
import warnings
import zlib
from contextlib import suppress
from pathlib import Path

import imagecodecs
import nibabel
import numpy as np
import pytest
import tifffile
from containers import czi, czi_tile, lif, lif_image, nd2, pdf, pdf_page, pdf_picture
from PIL import Image
from pydicom import Dataset, encaps, uid

from otsuvulture.errors import InputError, silence_decoders
from otsuvulture.io import open_file

SPARE_BYTES, SECONDS_EACH, MAX_PIXELS = 1 << 30, 5, 10**6
GREY = np.random.default_rng(0).integers(0, 256, (16, 18), np.uint8)
RGB, DEEP = np.dstack([GREY, GREY[::-1], GREY // 2]), GREY.astype(np.uint16) * 16
STACK = np.array([[DEEP, DEEP]] * 2)[..., :5, :6]


def written(write, *arguments, **options):
    stream = io.BytesIO()
    write(stream, *arguments, **options)
    return stream.getvalue()


def dicom(syntax=None, encode=None):
    made = Dataset()
    made.SOPClassUID, made.PixelSpacing, made.RescaleSlope = uid.CTImageStorage, [1, 2], 2
    made.SpacingBetweenSlices, made.SOPInstanceUID = 3, "1.2"
    made.add_new("PixelPaddingValue", "US", 0)
    made.set_pixel_data(STACK[0].copy(), "MONOCHROME1", 12, generate_instance_uid=False)
    if syntax:
        made.PixelData = encaps.encapsulate([bytes(encode(each.copy())) for each in STACK[0]])
        made.file_meta.TransferSyntaxUID = syntax
    return written(made.save_as, enforce_file_format=True)


def originals():
    picture, exif = Image.fromarray(RGB), Image.Exif()
    exif.update({274: 6, 282: 400, 283: 200, 296: 2})
    moving = {"save_all": True, "append_images": [picture.rotate(9)]}
    scale = {"axes": "ZCYX", "unit": "um", "spacing": 2, "cf": 0, "c0": -9, "c1": 2}
    ome = {"axes": "ZCYX", "PhysicalSizeX": 2, "UUID": "urn:uuid:1"}
    fei = b"[Scan]\nPixelWidth=2e-9\n"

    volume = nibabel.Nifti1Image(STACK.T, np.eye(4)).to_bytes()

    def tiff(pixels, **options):
        return written(tifffile.imwrite, pixels, **options)

    return [
        written(picture.save, "PNG", dpi=(300, 300), exif=exif),
        written(picture.quantize(9).save, "PNG", transparency=1),
        written(picture.save, "PNG", **moving),
        bytes(imagecodecs.png_encode(DEEP, filter=imagecodecs.PNG.FILTER.SUB)),
        written(picture.save, "JPEG", exif=exif),
        bytes(imagecodecs.jpeg8_encode(DEEP, bitspersample=12)),
        written(picture.save, "GIF", disposal=2, **moving),
        written(picture.quantize(9).save, "BMP"),
        written(picture.save, "JPEG2000"),
        written(np.save, STACK),
        written(np.save, RGB[..., :2] / 255),
        b"P1\n# note\n3 2\n010 101",
        b"P2 2 2 15 5 15 0 1\n",
        b"P4 3 2\n\xa0\x40P5 2 1 4095\n\x0f\xff\x00\x0a",
        b"P7\nWIDTH 2\nHEIGHT 1\nDEPTH 4\nMAXVAL 9\nTUPLTYPE CMYK\nENDHDR\n\1\0\0\0\2\3\4\5",
        b"Pf 1 2 -1.0\n" + struct.pack("<2f", 0.5, 7),
        tiff(STACK, imagej=True, metadata=scale),
        tiff(STACK, imagej=True, truncate=True),
        tiff(STACK, ome=True, metadata=ome),
        tiff(STACK, photometric="minisblack", compression="zlib"),
        tiff(GREY, tile=(16, 16), bigtiff=True, extratags=[(34682, 7, len(fei), fei, True)]),
        tiff(np.dstack([RGB, GREY])[:5], extrasamples=["assocalpha"]),
        tiff(np.dstack([RGB, GREY])[:5], extrasamples=["unspecified"]),
        tiff(RGB[:4], photometric="ycbcr", metadata=None),
        tiff(RGB[:4], photometric="cielab"),
        written(picture.quantize(9).save, "TIFF", compression="tiff_lzw"),
        dicom(),
        dicom(uid.JPEGLSLossless, imagecodecs.jpegls_encode),
        dicom(uid.JPEG2000Lossless, imagecodecs.jpeg2k_encode),
        pdf([pdf_page(18, 16, "18 0 0 16 0 0 cm /X3 Do", "/Rotate 90")], [pdf_picture(GREY)]),
        czi([czi_tile(STACK[0, 0], X=6 * (n % 2), M=n % 2, Z=n // 2, S=0) for n in range(4)]),
        czi([czi_tile(DEEP, 5, imagecodecs.zstd_encode(DEEP.tobytes()))]),
        lif([lif_image(STACK.copy(), "ZCYX", {"X": 1e-6, "Y": 1e-6}, [{}, {}])]),
        nd2(STACK[0, ..., None], "Z", microns=0.5),
        volume,
        gzip.compress(volume, mtime=0),
    ]


def mutated(original, chance):
    data = bytearray(original)
    for _ in range(chance.choice([1, 1, 2, 4])):
        place = chance.randrange(min(len(data), chance.choice([64, 300, len(data)])))
        kind, numbers = chance.randrange(6), list(re.finditer(rb"\d+", bytes(data)))
        if kind == 0:
            data[place] ^= 1 << chance.randrange(8)
        elif kind == 1:
            data[place : place + chance.randrange(9)] = chance.randbytes(chance.randrange(1, 9))
        elif kind == 2 and numbers:
            start, end = chance.choice(numbers).span()
            data[start:end] = chance.choice([b"0", b"-1", b"7", b"99999999", b"1e999", b"9" * 30])
        else:
            word = chance.choice([b"\0", b"\5", b"\xff", b"\0\0", b"\x7f\x7f", b"\xff" * 4])
            data[place : place + len(word)] = word
    position = 8
    while data.startswith(b"\x89PNG") and position + 12 <= len(data):  # Get past the checksums.
        end = position + 8 + int.from_bytes(data[position : position + 4])
        data[end : end + 4] = struct.pack(">I", zlib.crc32(data[position + 4 : end]))
        position = end + 4
    return data


def read_whole(path):
    with open_file(path, max_pixels=MAX_PIXELS) as file:
        for plane in file.planes()[:8]:
            pixels = file.read(plane)
            assert pixels.shape in ((plane.height, plane.width), (plane.height, plane.width, 3))
            assert file.read_mask(plane).shape == pixels.shape[:2]


def campaign(folder, first, count):
    """Print each seed that fails. A crash or a hang ends the process, and leaves its file."""
    import resource
    import signal

    files = originals()
    for original in files:
        (folder / "whole").write_bytes(original)
        with suppress(InputError):
            read_whole(folder / "whole")
    pages = int(Path("/proc/self/statm").read_text().split()[0])
    resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + SPARE_BYTES,) * 2)
    warnings.simplefilter("error", RuntimeWarning)
    silence_decoders()
    read = 0
    for seed in range(first, first + count):
        path = folder / f"{seed}.fuzzed"
        path.write_bytes(mutated(files[seed % len(files)], random.Random(seed)))
        signal.setitimer(signal.ITIMER_PROF, SECONDS_EACH)
        try:
            with suppress(InputError):
                read_whole(path)
                read += 1
            path.unlink()
        except Exception as error:
            print(seed, seed % len(files), repr(error)[:200], flush=True)
    print(f"{read} read")


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_a_mutated_file_gives_an_image_or_an_input_error(tmp_path):
    command = [sys.executable, __file__, tmp_path, "0", "3000"]
    paths = os.pathsep.join([str(Path(__file__).parents[1]), *sys.path])
    environment = os.environ | {"PYTHONPATH": paths}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert (done.returncode, done.stderr, list(tmp_path.glob("*.fuzzed"))) == (0, "", [])
    assert 300 < int(done.stdout.split()[0]) < 2700  # Both outcomes are reached.


if __name__ == "__main__":
    campaign(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
