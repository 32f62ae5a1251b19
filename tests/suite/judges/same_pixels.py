"""Says whether a grey picture's plain copy and its copy as a PDF hold exactly its pixels."""

import sys

import pypdfium2
from PIL import Image

Image.MAX_IMAGE_PIXELS = None
source, plain = (Image.open(path) for path in sys.argv[1:3])
pixels = source.tobytes()

strip = (plain.height - source.height) // 2
head, middle, foot = (
    plain.crop((0, top, plain.width, bottom))
    for top, bottom in [(0, strip), (strip, strip + source.height), (strip + source.height, plain.height)]
)
is_marked = all(it.getextrema() == (0, 255) for it in (head, foot))
print("same," if middle.tobytes() == pixels else "different,", "with marks" if is_marked else "without marks")

document = pypdfium2.PdfDocument(sys.argv[3])
(picture,) = document[0].get_objects(filter=[pypdfium2.raw.FPDF_PAGEOBJ_IMAGE])
print("same" if picture.get_bitmap().to_pil().convert("L").tobytes() == pixels else "different")
