"""Small PDF, CZI, LIF and ND2 files, written by hand."""

import struct
import zlib

import numpy as np


def pdf_stream(entries, data):
    return f"<< {entries} /Length {len(data)} >>\nstream\n".encode() + data + b"\nendstream"


def pdf_picture(pixels, entries="", data=None, coding="FlateDecode"):
    """An image object. Booleans take one bit, and True is 1."""
    is_bits = pixels.dtype == bool
    data = data or zlib.compress((np.packbits(pixels, axis=1) if is_bits else pixels).tobytes())
    if "/ImageMask" not in entries and "/ColorSpace" not in entries:
        entries += " /ColorSpace " + ("/DeviceRGB" if pixels.ndim == 3 else "/DeviceGray")
    return pdf_stream(
        f"/Subtype /Image /Width {pixels.shape[1]} /Height {pixels.shape[0]} {entries} "
        f"/BitsPerComponent {1 if is_bits else 8} /Filter /{coding}",
        data,
    )


def pdf_page(width, height, drawing, entries=""):
    return f"/MediaBox [0 0 {width} {height}] {entries}", drawing


def pdf(pages, objects=(), trailer="", catalogue=""):
    """``objects`` are numbered from 3, and a page draws them as /X3 and so on; /F is a font."""
    first = 3 + len(objects)
    names = " ".join(f"/X{number} {number} 0 R" for number in range(3, first))
    font = "/F << /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>"
    kids = " ".join(f"{first + 2 * number} 0 R" for number in range(len(pages)))
    bodies = [
        f"<< /Type /Catalog /Pages 2 0 R {catalogue} >>".encode(),
        f"<< /Type /Pages /Count {len(pages)} /Kids [{kids}] "
        f"/Resources << /XObject << {names} >> /Font << {font} >> >> >>".encode(),
        *objects,
    ]
    for entries, drawing in pages:
        page = f"<< /Type /Page /Parent 2 0 R /Contents {len(bodies) + 2} 0 R {entries} >>"
        bodies += [page.encode(), pdf_stream("", drawing.encode())]
    data, index = b"%PDF-1.5\n", f"xref\n0 {len(bodies) + 1}\n0000000000 65535 f \n"
    for number, body in enumerate(bodies, start=1):
        index += f"{len(data):010} 00000 n \n"
        data += b"%d 0 obj\n%s\nendobj\n" % (number, body)
    index += f"trailer\n<< /Size {len(bodies) + 1} /Root 1 0 R {trailer} >>\n"
    return data + f"{index}startxref\n{len(data)}\n%%EOF\n".encode()


def czi_tile(pixels, compression=0, data=None, shown=None, pyramid=0, **starts):
    """A sub-block's pixel type, coding, axes and bytes. Colour is stored blue first."""
    kind = {("uint8", 2): 0, ("uint16", 2): 1, ("uint8", 3): 3}[pixels.dtype.name, pixels.ndim]
    stored = dict(zip("YX", pixels.shape, strict=False))
    sizes = dict(zip("YX", shown or pixels.shape, strict=False))
    axes = [
        struct.pack("<4siifi", axis.encode(), start, sizes.get(axis, 1), 0, stored.get(axis, 1))
        for axis, start in ({"X": 0, "Y": 0} | starts).items()
    ]
    data = data or (pixels[..., ::-1] if pixels.ndim == 3 else pixels).tobytes()
    return kind, compression, pyramid, axes, bytes(data)


def czi(tiles, metadata="", part=0):
    def segment(name, body):
        return struct.pack("<16sqq", name, len(body), len(body)) + body

    body, entries, header_size = b"", [], 544
    for kind, compression, pyramid, axes, data in tiles:
        facts = b"DV", kind, header_size + len(body), part, compression, pyramid, len(axes)
        entries.append(struct.pack("<2siqiiB5xi", *facts) + b"".join(axes))
        head = struct.pack("<iiq", 0, 0, len(data)) + entries[-1].ljust(240, b"\0")
        body += segment(b"ZISRAWSUBBLOCK", head + data)
    directory = header_size + len(body)
    body += segment(b"ZISRAWDIRECTORY", struct.pack("<i124x", len(entries)) + b"".join(entries))
    xml = f"<ImageDocument><Metadata>{metadata}</Metadata></ImageDocument>".encode()
    header = struct.pack("<ii40xiqq", 1, 0, 0, directory, header_size + len(body))
    body += segment(b"ZISRAWMETADATA", struct.pack("<i252x", len(xml)) + xml)
    return segment(b"ZISRAWFILE", header.ljust(512, b"\0")) + body


def lif_image(array, axes, steps=None, channels=({},)):
    """``axes`` names the array's axes; C holds ``channels``, and ``steps`` are in m or s."""
    numbers = {"X": 1, "Y": 2, "Z": 3, "T": 4, "λ": 5, "M": 10}
    apart = array.strides[axes.index("C")] if "C" in axes else 0
    described = "".join(
        f'<ChannelDescription DataType="{int(array.dtype.kind == "f")}" '
        f'Resolution="{8 * array.itemsize}" BytesInc="{number * apart}" '
        f'ChannelTag="{facts.get("tag", 0)}" LUTName="{facts.get("table", "Gray")}">'
        f"<ChannelProperty><Key>DyeName</Key><Value>{facts.get('dye', '')}</Value>"
        "</ChannelProperty></ChannelDescription>"
        for number, facts in enumerate(channels)
    )
    dimensions = "".join(
        f'<DimensionDescription DimID="{numbers[axis]}" NumberOfElements="{count}" Origin="0" '
        f'Length="{(steps or {}).get(axis, 0) * (count - 1)}" BytesInc="{stride}" '
        f'Unit="{"s" if axis == "T" else "m"}"/>'
        for axis, count, stride in zip(axes, array.shape, array.strides, strict=True)
        if axis != "C"
    )
    data = (array if array.flags.c_contiguous else array.base).tobytes()
    return f"<Channels>{described}</Channels><Dimensions>{dimensions}</Dimensions>", data


def lif(images):
    elements, blocks = "", b""
    for number, (description, data) in enumerate(images):
        name = f"MemBlock_{number}"
        elements += (
            f'<Element Name="Image"><Data><Image><ImageDescription>{description}'
            f'</ImageDescription></Image></Data><Memory Size="{len(data)}" '
            f'MemoryBlockID="{name}"/></Element>'
        )
        blocks += struct.pack("<IIBQBI", 0x70, 14 + 2 * len(name), 0x2A, len(data), 0x2A, len(name))
        blocks += name.encode("utf-16-le") + data
    xml = (
        '<LMSDataContainerHeader Version="2"><Element Name="Project">'
        f"<Children>{elements}</Children></Element></LMSDataContainerHeader>"
    )
    head = struct.pack("<IIBI", 0x70, 5 + 2 * len(xml), 0x2A, len(xml))
    return head + xml.encode("utf-16-le") + blocks


def _variant(name, value):
    """One entry of Nikon's binary tree of named values."""
    kind = {bool: 1, int: 2, float: 6, str: 8, dict: 11}[type(value)]
    head = bytes([kind, len(name) + 1]) + f"{name}\0".encode("utf-16-le")
    if kind == 11:
        inner = b"".join(_variant(*item) for item in value.items())
        sizes = struct.pack("<IQ", len(value), len(head) + 12 + len(inner))
        return head + sizes + inner + bytes(8 * len(value))
    if kind == 8:
        return head + f"{value}\0".encode("utf-16-le")
    return head + struct.pack({1: "<?", 2: "<i", 6: "<d"}[kind], value)


def nd2(array, loops="", names=("Mono",), microns=0.0, compression=2, without=None):
    """``array`` has an axis for each of ``loops`` (T, P or Z), then rows, columns and samples."""
    *counts, height, width, samples = array.shape
    frames = array.reshape(-1, height, width, samples)
    attributes = {
        **{"uiWidth": width, "uiHeight": height, "uiWidthBytes": frames[0, 0].nbytes},
        **{"uiBpcInMemory": 8 * array.itemsize, "uiBpcSignificant": 8 * array.itemsize},
        **{"uiComp": samples, "uiSequenceCount": len(frames), "eCompression": compression},
    }
    probe = {
        "pFluorescentProbe": {"m_sName": "", "m_ExcitationSpectrum": {}, "m_EmissionSpectrum": {}}
    }
    planes = {
        f"a{number}": {"sDescription": name, "uiCompCount": samples // len(names), **probe}
        for number, name in enumerate(names)
    }
    picture = {"bCalibrated": microns > 0, "dCalibration": microns}
    picture["sPicturePlanes"] = {"uiCount": len(names), "sPlaneNew": planes}
    experiment = {}
    for axis, count in reversed(list(zip(loops, counts, strict=True))):
        kind, facts = {
            "T": (1, {"dStart": 0.0, "dPeriod": 1500.0, "dDuration": 0.0}),
            "P": (2, {"Points": {f"i{n:010}": {"dPosX": 1.0 * n} for n in range(count)}}),
            "Z": (4, {"dZStep": 2.5}),
        }[axis]
        inner = {"ppNextLevelEx": {"i0000000000": experiment}} if experiment else {}
        experiment = {"eType": kind, "uLoopPars": {"uiCount": count, **facts}, **inner}
    chunks = {
        b"ImageAttributesLV!": _variant("SLxImageAttributes", attributes),
        b"ImageMetadataSeqLV|0!": _variant("SLxPictureMetadata", picture),
        **({b"ImageMetadataLV!": _variant("SLxExperiment", experiment)} if loops else {}),
    }
    for number, frame in enumerate(frames):
        if number != without:
            pixels = frame.tobytes() if compression else zlib.compress(frame.tobytes())
            chunks[b"ImageDataSeq|%d!" % number] = bytes(8) + pixels

    def chunk(name, body, room):
        return struct.pack("<IIQ", 0x0ABECEDA, room, len(body)) + name.ljust(room, b"\0") + body

    data, index = chunk(b"ND2 FILE SIGNATURE CHUNK NAME01!", b"Ver3.0".ljust(64, b"\0"), 32), b""
    for name, body in chunks.items():
        index += name + struct.pack("<QQ", len(data), len(body))
        data += chunk(name, body, 4072 if name.startswith(b"ImageData") else 32)
    index += b"ND2 CHUNK MAP SIGNATURE 0000001!" + struct.pack("<Q", len(data))
    return data + chunk(b"ND2 FILEMAP SIGNATURE NAME 0001!", index, 32)
