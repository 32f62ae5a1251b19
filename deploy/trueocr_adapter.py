"""Lets phongdoc read scans with TrueOCR. `docs/ocr.md` has the protocol and the set-up.

TrueOCR gives whole lines, on a page that it has turned and straightened. This finds each word by
the columns at which the recogniser saw its letters, and takes its box back to the page as it came.
That uses the library's inner parts, so its version is fixed.
"""

import json
import os
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

# The portal starts one process for each core.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import cv2
import numpy as np
import trueocr
from numpy.typing import NDArray
from trueocr.page import VERTICAL, PageEngine
from trueocr.preprocess import WINDOW, crop_line, pad_batch, width_batches
from trueocr.recognizer import Recognizer

VERSION = "0.1.1"
# Below it are mostly seals, signatures and specks.
LEAST_CONFIDENCE = 0.5
# In the recogniser's pixels. A longer line is squeezed.
WIDEST_LINE = 2048
# Above and below a line, as parts of its height.
MARGINS = (0.2, 0.3)

Picture = NDArray[Any]
Box = tuple[float, float, float, float]


class Word(NamedTuple):
    text: str
    box: Box
    # That of its least sure letter.
    confidence: float


class Reader:
    def __init__(self) -> None:
        models = Path(trueocr.__file__).parent / "models"
        self.pages = PageEngine(models, threads=1)
        self.recogniser = Recognizer(models, threads=1)

    def read(self, path: str) -> list[list[dict[str, Any]]]:
        original = cv2.imread(path, cv2.IMREAD_GRAYSCALE)
        if original is None:
            raise ValueError("the picture cannot be opened")
        page, turns, skew = self.pages.upright(original)
        boxes = [whole_pixels(box) for box in self.pages.detect(page)]
        boxes = [box for box in boxes if box[2] > box[0] and box[3] > box[1]]
        lines = self.lines(page, boxes)
        texts = [" ".join(word.text for word in line) for line in lines]
        height, width = page.shape
        order = self.pages.reading_order(np.asarray(boxes, np.float32).reshape(-1, 4), texts, (width, height))
        return [
            [{"text": text, "box": on_original(box, (width, height), turns, skew)} for text, box, _ in lines[index]]
            for index in order
            if lines[index]
        ]

    def lines(self, page: Picture, boxes: list[Box]) -> list[list[Word]]:
        """Stacked accents are read differently at each size, so each word is taken where it is surest."""
        readings = zip(*(self.lines_at(page, boxes, margin) for margin in MARGINS))
        return [surest(lines) for lines in readings]

    def lines_at(self, page: Picture, boxes: list[Box], margin: float) -> list[list[Word]]:
        model = self.recogniser
        # With the page around each line. TrueOCR pads it with white, which cuts off stacked accents.
        crops = [
            crop_line(page, box, pad_y=margin, pad_x=model.pad_x, max_width=WIDEST_LINE, window=WINDOW) for box in boxes
        ]
        found: list[list[Word]] = [[] for _ in boxes]
        for batch in width_batches([crop.shape[1] for crop in crops], max_batch=32):
            tensor, widths = pad_batch([crops[index] for index in batch])
            letters, scores, lengths = model.session.run(["ids", "conf", "lengths"], {"x": tensor, "widths": widths})
            for row, index in enumerate(batch):
                steps = int(lengths[row])
                found[index] = list(self.words(letters[row, :steps], scores[row, :steps], boxes[index]))
        return found

    def words(self, letters: Picture, scores: Picture, line: Box) -> Iterator[Word]:
        """A word reaches from the space before it to the space after it, so no ink lies outside a box."""
        left, top, right, bottom = line
        margin = self.recogniser.pad_x * (bottom - top)
        step = (right - left + 2 * margin) / len(letters)
        seen = np.flatnonzero((letters != 0) & np.concatenate(([True], letters[1:] != letters[:-1])))
        runs: list[list[int]] = [[]]
        for column in seen:
            if self.recogniser.chars[letters[column] - 1].isspace():
                runs.append([])
            else:
                runs[-1].append(int(column))
        runs = [run for run in runs if run]
        cuts = [left - margin + step * (one[-1] + other[0] + 1) / 2 for one, other in pairwise(runs)]
        edges = [left, *(min(max(cut, left), right) for cut in cuts), right]
        for run, start, end in zip(runs, edges, edges[1:]):
            if scores[run].mean() >= LEAST_CONFIDENCE and end > start:
                text = "".join(self.recogniser.chars[letters[column] - 1] for column in run)
                yield Word(unicodedata.normalize("NFC", text), (start, top, end, bottom), float(scores[run].min()))


def surest(readings: Sequence[list[Word]]) -> list[Word]:
    """Of the readings of one line. Those that part it into fewer words than another are passed over."""
    most = max(map(len, readings))
    whole = [line for line in readings if len(line) == most]
    return [max(words, key=lambda word: word.confidence) for words in zip(*whole)]


def whole_pixels(box: Picture) -> Box:
    return int(box[0]), int(box[1]), int(np.ceil(box[2])), int(np.ceil(box[3]))


def on_original(box: Box, size: tuple[int, int], turns: int, skew: float) -> list[float]:
    """Left, top, width and height, as parts of the page before it was turned and straightened."""
    left, top, right, bottom = box
    corners = np.array([[left, top, 1], [right, top, 1], [left, bottom, 1], [right, bottom, 1]])
    points = corners @ cv2.getRotationMatrix2D((size[0] / 2, size[1] / 2), -skew, 1.0).T / size
    for _ in range(3 if turns == VERTICAL else turns):
        points = np.column_stack((points[:, 1], 1 - points[:, 0]))
    start = points.min(axis=0).clip(0, 0.999)
    extent = (points.max(axis=0).clip(0, 1) - start).clip(0.001, 1)
    return [round(float(part), 4) for part in (*start, *extent)]


def main() -> None:
    if version("trueocr") != VERSION:
        sys.exit(f"this adapter needs trueocr {VERSION}, not {version('trueocr')}")
    cv2.setNumThreads(1)
    reader = Reader()
    print(json.dumps({"protocol": 1, "name": f"TrueOCR {VERSION}", "languages": ["vie", "eng"]}), flush=True)
    for request in sys.stdin:
        answer: dict[str, Any]
        try:
            answer = {"lines": reader.read(json.loads(request)["image"])}
        except (ValueError, KeyError, cv2.error) as error:
            answer = {"error": str(error)}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
