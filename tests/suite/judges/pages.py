"""Compares pages with Pillow's, libtiff's or pdfium's reading of their file.

Each line of the list names a file, a page from 0, the portal's picture of that page, and a PDF copy.
For the picture and the copy it prints the mean difference and that of the worst of 24 x 24 squares,
from 0 to 255, or nan if none of those programs reads the file.
"""

import io
import subprocess
import sys
from pathlib import Path

import pypdfium2
from PIL import Image, ImageChops, ImageCms, ImageOps, ImageStat

Image.MAX_IMAGE_PIXELS = None
WIDTH = 480


def pdfium(path, page):
    document = pypdfium2.PdfDocument(path)
    document.init_forms()
    return document[page].render(scale=3 * WIDTH / document[page].get_width()).to_pil()


def picture(path, page):
    try:
        image = Image.open(path)
        image.seek(page)
        image.load()
        if image.mode == "LAB":
            raise OSError("Pillow does not convert it")
    except (OSError, SyntaxError, ValueError):
        converted = subprocess.run(["tiff2rgba", path, "rgba.tif"], check=False, capture_output=True)
        if converted.returncode or b"not implemented" in converted.stderr:
            return None
        image = Image.open("rgba.tif")
        image.seek(page)
    across, down = image.info.get("dpi", (1, 1))
    profile = image.info.get("icc_profile")
    image = ImageOps.exif_transpose(image)
    if image.mode.startswith("I;16"):
        image = image.convert("I").point(lambda value: value / 256).convert("L")
    if profile and image.mode in ("RGB", "CMYK", "L"):
        image = ImageCms.profileToProfile(image, io.BytesIO(profile), ImageCms.createProfile("sRGB"), outputMode="RGB")
    image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return image, float(across) / float(down) if across and down else 1


def small(image, stretch=1):
    height = round(WIDTH * image.height * stretch / image.width)
    return image.convert("RGB").resize((WIDTH, height), Image.Resampling.BOX)


def differences(expected, seen):
    if abs(expected.height - seen.height) > 2 + expected.height / 45:
        return 255, 255
    squares = [it.resize((24, 24), Image.Resampling.BOX) for it in (expected, seen)]
    worst = max(most for _, most in ImageChops.difference(*squares).getextrema())
    halves = [it.resize((WIDTH // 4, max(expected.height // 4, 1)), Image.Resampling.BOX) for it in (expected, seen)]
    return max(ImageStat.Stat(ImageChops.difference(*halves)).mean), worst


for line in Path(sys.argv[1]).read_text().splitlines():
    source, page, shown, copy = line.split("\t")
    is_pdf = Path(source).read_bytes().startswith(b"%PDF")
    read = (pdfium(source, int(page)),) if is_pdf else picture(source, int(page))
    if read is None:
        print("nan nan nan nan", Path(source).name, page)
        continue
    expected = small(*read)
    copied = small(pdfium(copy, int(page)))
    # A copy may have grown by strips.
    tops = range(max(copied.height - expected.height, 0) + 1)
    parts = [copied.crop((0, top, WIDTH, top + expected.height)) for top in tops]
    figures = differences(expected, small(Image.open(shown))) + min(differences(expected, it) for it in parts)
    print(*(f"{it:.1f}" for it in figures), Path(source).name, page)
