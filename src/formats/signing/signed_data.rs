//! CMS `SignedData`, as signatures and timestamps share it. Parts of it are not themselves signed;
//! each is held to the one value that it can have.

use super::certificates::{self, Family, Trust, is_issued_by};
use super::{SigningError, ensure, flaw};
use aws_lc_rs::digest;
use cms::cert::CertificateChoices;
use cms::cert::IssuerAndSerialNumber;
use cms::content_info::{CmsVersion, ContentInfo};
use cms::signed_data::SignerIdentifier;
use cms::signed_data::{SignedData, SignerInfo};
use const_oid::ObjectIdentifier as Oid;
use const_oid::db::rfc5911 as oid;
use der::asn1::OctetString;
use der::{Any, Decode, Encode};
use x509_cert::Certificate;
use x509_cert::spki::AlgorithmIdentifierOwned;

pub const ALTERED: &str = "the signature was altered, or is not one that phongdoc made";
/// RFC 6211: a signed repeat of the algorithms.
pub const ALGORITHM_PROTECTION: Oid = Oid::new_unwrap("1.2.840.113549.1.9.52");

pub fn issuer_and_serial(certificate: &Certificate) -> SignerIdentifier {
    let body = certificate.tbs_certificate();
    let (issuer, serial_number) = (body.issuer().clone(), body.serial_number().clone());
    SignerIdentifier::IssuerAndSerialNumber(IssuerAndSerialNumber { issuer, serial_number })
}

pub fn wrap(signed: &SignedData) -> der::Result<ContentInfo> {
    Ok(ContentInfo { content_type: oid::ID_SIGNED_DATA, content: Any::encode_from(signed)? })
}

/// A signature that is sound in itself. Whether its signer is to be trusted is another matter.
pub struct Sound {
    pub signed: SignedData,
    pub info: SignerInfo,
    pub signer: Certificate,
    pub certificates: Vec<Certificate>,
}

pub fn signed_attribute(info: &SignerInfo, wanted: Oid) -> Option<&Any> {
    info.signed_attrs.iter().flat_map(|all| all.iter()).find(|it| it.oid == wanted)?.values.get(0)
}

fn has_plain_parameters(algorithm: &AlgorithmIdentifierOwned) -> bool {
    algorithm.parameters.as_ref().is_none_or(Any::is_null)
}

/// Whether the signed attributes hold this certificate's hash.
fn is_named(info: &SignerInfo, certificate: &Certificate) -> bool {
    let lists = [oid::ID_AA_SIGNING_CERTIFICATE_V_2, oid::ID_AA_SIGNING_CERTIFICATE]
        .map(|id| signed_attribute(info, id));
    let hashes =
        [&digest::SHA256, &digest::SHA1_FOR_LEGACY_USE_ONLY, &digest::SHA384, &digest::SHA512];
    let hashes = certificate.to_der().map(|der| hashes.map(|hash| digest::digest(hash, &der)));
    let holds =
        |list: &Any, hash: &[u8]| list.value().windows(hash.len()).any(|window| window == hash);
    hashes
        .iter()
        .flatten()
        .any(|hash| lists.iter().flatten().any(|list| holds(list, hash.as_ref())))
}

/// `digest_by` gives the content's digest in the signature's own algorithm.
pub fn sound(
    der: &[u8],
    trust: &Trust,
    digest_by: impl FnOnce(&SignedData, &Family) -> Result<Vec<u8>, SigningError>,
) -> Result<Sound, SigningError> {
    let signed: SignedData = ContentInfo::from_der(der)?.content.decode_as()?;
    ensure(wrap(&signed)?.to_der()? == der, ALTERED)?;
    let [info] = signed.signer_infos.0.as_slice() else {
        return flaw("there is not exactly one signer");
    };
    let mut certificates = Vec::new();
    for choice in signed.certificates.iter().flat_map(|all| all.0.iter()) {
        let CertificateChoices::Certificate(certificate) = choice else { return flaw(ALTERED) };
        certificates.push(certificate.clone());
    }
    let signer =
        certificates.iter().find(|it| issuer_and_serial(it) == info.sid && is_named(info, it));
    let signer = signer
        .ok_or_else(|| SigningError("the signer's certificate is missing or was altered".into()))?
        .clone();

    let (family, content) = (Family::of(info.digest_alg.oid)?, &signed.encap_content_info);
    let algorithm = &info.signature_algorithm;
    let is_protected = signed_attribute(info, ALGORITHM_PROTECTION).map(Any::value);
    let encoded = algorithm.oid.as_bytes();
    let is_stated = is_protected
        .is_some_and(|list| list.windows(encoded.len()).any(|window| window == encoded));
    let well_formed = signed.version
        == if content.econtent_type == oid::ID_DATA { CmsVersion::V1 } else { CmsVersion::V3 }
        && info.version == CmsVersion::V1
        && info.digest_alg.oid == family.digest
        && signed
            .digest_algorithms
            .iter()
            .all(|it| it.oid == family.digest && has_plain_parameters(it))
        && has_plain_parameters(&info.digest_alg)
        && has_plain_parameters(algorithm)
        && (is_stated || algorithm.oid == family.algorithm_for(certificates::kind(&signer)?))
        && signed.crls.is_none()
        && signed_attribute(info, oid::ID_CONTENT_TYPE)
            == Some(&Any::encode_from(&content.econtent_type)?)
        && certificates
            .iter()
            .all(|it| is_named(info, it) || is_accounted_for(it, &certificates, trust));
    let attributes =
        info.signed_attrs.as_ref().map(Encode::to_der).transpose()?.unwrap_or_default();
    ensure(
        well_formed && family.verifies(&signer, &attributes, info.signature.as_bytes()),
        ALTERED,
    )?;

    let stated = signed_attribute(info, oid::ID_MESSAGE_DIGEST)
        .map(Any::decode_as::<OctetString>)
        .transpose()?;
    let digest = digest_by(&signed, family)?;
    ensure(
        stated.is_some_and(|stated| stated.as_bytes() == digest),
        "the content was changed after it was signed",
    )?;
    Ok(Sound { info: info.clone(), signed, signer, certificates })
}

/// A certificate that travels unsigned must bear a good signature of its own issuer. The top of a
/// chain whose root is unknown here cannot be checked, and only has to fit the certificate below it.
fn is_accounted_for(certificate: &Certificate, all: &[Certificate], trust: &Trust) -> bool {
    let body = certificate.tbs_certificate();
    let is_trusted = |it: &Certificate| trust.0.iter().any(|root| is_issued_by(it, root));
    let issuer_is_here = all.iter().any(|it| it.tbs_certificate().subject() == body.issuer());
    // A root's own signature proves nothing, so one in an algorithm that is not known here is no fault.
    let algorithm = certificate.signature_algorithm();
    let is_unjudged_root = certificates::is_root(certificate)
        && body.signature() == algorithm
        && Family::of(algorithm.oid).is_err()
        && algorithm.oid != const_oid::db::rfc5912::SHA_1_WITH_RSA_ENCRYPTION
        && all.iter().any(|below| is_issued_by(below, certificate));
    trust.0.contains(certificate)
        || is_unjudged_root
        || is_trusted(certificate)
        || all.iter().any(|issuer| is_issued_by(certificate, issuer))
        || (!issuer_is_here
            && all.iter().any(|below| is_issued_by(below, certificate) && !is_trusted(below)))
}
