"""pyHanko's reading of each signature of a PDF: field, signer, intact, valid, covers all."""

import json
import logging
import sys
from pathlib import Path

from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import SignatureCoverageLevel, validate_pdf_signature
from pyhanko_certvalidator import ValidationContext

logging.disable(logging.CRITICAL)
rows = []
with Path(sys.argv[1]).open("rb") as file:
    for it in PdfFileReader(file, strict=False).embedded_regular_signatures:
        context = ValidationContext(trust_roots=[], weak_hash_algos=set())
        status = validate_pdf_signature(it, context, skip_diff=True)
        signer = status.signing_cert.subject.native["common_name"]
        is_whole = status.coverage == SignatureCoverageLevel.ENTIRE_FILE
        rows.append([it.field_name, signer, status.intact, status.valid, is_whole])
print(json.dumps(rows))
