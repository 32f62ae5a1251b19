"""pyHanko's verdict on a PAdES B-LTA file a year from now, offline, by ca.pem and any later.crl."""

import asyncio
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

from asn1crypto import crl
from pyhanko.keys import load_cert_from_pemder
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation.ades import ades_lta_validation
from pyhanko.sign.validation.policy_decl import (
    LocalKnowledge,
    PdfSignatureValidationSpec,
    RevinfoOnlineFetchingRule,
    RevocationInfoGatheringSpec,
    SignatureValidationSpec,
)
from pyhanko_certvalidator.context import CertValidationPolicySpec
from pyhanko_certvalidator.ltv.types import ValidationTimingInfo
from pyhanko_certvalidator.policy_decl import NO_REVOCATION, REQUIRE_REVINFO, CertRevTrustPolicy
from pyhanko_certvalidator.registry import SimpleTrustManager
from pyhanko_certvalidator.revinfo.archival import CRLContainer

trust = SimpleTrustManager.build(trust_roots=[load_cert_from_pemder("ca.pem")])
lists = [CRLContainer(crl.CertificateList.load(it.read_bytes())) for it in Path().glob("later.crl")]
rules = SignatureValidationSpec(
    cert_validation_policy=CertValidationPolicySpec(trust, CertRevTrustPolicy(REQUIRE_REVINFO)),
    # Nothing that a file holds can speak for its last timestamp's authority a year later.
    ts_cert_validation_policy=CertValidationPolicySpec(trust, CertRevTrustPolicy(NO_REVOCATION)),
    revinfo_gathering_policy=RevocationInfoGatheringSpec(RevinfoOnlineFetchingRule.LOCAL_ONLY),
    local_knowledge=LocalKnowledge(known_crls=lists),
)
then = datetime.now(UTC) + timedelta(days=365)
with open(sys.argv[1], "rb") as file:
    signature = PdfFileReader(file).embedded_regular_signatures[0]
    timing = ValidationTimingInfo(then, then, point_in_time_validation=True)
    result = asyncio.run(ades_lta_validation(signature, PdfSignatureValidationSpec(rules), timing_info=timing))
    print(result.ades_subindic, "ended" if signature.signer_cert.not_valid_after < then else "running")
