"""Writes one picture in many encodings, with Pillow and libtiff, into a folder."""

import subprocess
import sys
from pathlib import Path

from PIL import Image, ImageDraw

folder = Path(sys.argv[1])
colour = Image.linear_gradient("L").resize((203, 150)).convert("RGB")
ImageDraw.Draw(colour).ellipse((20, 20, 90, 80), fill=(200, 30, 30))
ImageDraw.Draw(colour).rectangle((120, 90, 203, 130), fill=(30, 60, 190))
grey = colour.convert("L")
bits = grey.point(lambda value: 255 * (value > 100)).convert("1")
faded = colour.convert("RGBA")
faded.putalpha(Image.linear_gradient("L").rotate(90).resize(colour.size))
turned = Image.Exif()
turned[274] = 6

for name, image, options in [
    ("rgb.tif", colour, {}),
    ("bits.tif", bits, {}),
    ("rle.tif", bits, {"compression": "tiff_ccitt"}),
    ("fax.tif", bits, {"compression": "group3", "dpi": (204, 98)}),
    ("palette.tif", colour.quantize(16), {"compression": "tiff_lzw"}),
    ("alpha.tif", faded.convert("LA"), {"compression": "packbits"}),
    ("cmyk.tif", colour.convert("CMYK"), {"compression": "tiff_adobe_deflate"}),
    ("deep.tif", grey.convert("I").point(lambda value: value * 257).convert("I;16"), {}),
    ("integers.tif", grey.convert("I"), {}),
    ("floats.tif", grey.convert("F"), {"compression": "tiff_lzw"}),
    ("ycbcr.tif", colour.convert("YCbCr"), {"compression": "tiff_lzw"}),
    ("pages.tif", grey, {"save_all": True, "append_images": [colour.quantize(200)]}),
    ("flat.jpg", colour, {"dpi": (100, 200), "quality": 95}),
    ("turned.jpg", colour, {"exif": turned, "quality": 95}),
    ("cmyk.jpg", colour.convert("CMYK"), {"quality": 95}),
    ("flat.png", faded, {"dpi": (200, 100)}),
    ("colour.jp2", colour, {}),
    ("stream.j2k", grey, {}),
    ("colour.bmp", colour.quantize(200), {}),
    ("faded.webp", faded, {"lossless": True}),
]:
    image.save(folder / name, **options)

for name, source, options in [
    ("planes", "rgb", "-p separate -c lzw:2"),
    ("tiles", "rgb", "-t -w 64 -l 48 -c zip:2 -B"),
    ("big", "deep", "-8 -c zstd:2 -B"),
    ("jpeg", "rgb", "-c jpeg:95 -t -w 64 -l 64"),
    ("lzma", "rgb", "-c lzma"),
    ("reversed", "bits", "-c g4 -f lsb2msb -t -w 64 -l 64"),
    ("fax-2d", "bits", "-c g3:2d:fill"),
]:
    subprocess.run(["tiffcp", *options.split(), folder / f"{source}.tif", folder / f"{name}.tif"], check=True)
