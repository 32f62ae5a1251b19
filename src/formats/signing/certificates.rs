//! X.509 certificates: their names and dates, checking a signature by one, and chains of trust.

use std::time::Duration;

use aws_lc_rs::digest;
use aws_lc_rs::signature::{self as algorithms, UnparsedPublicKey, VerificationAlgorithm};
use const_oid::ObjectIdentifier as Oid;
use const_oid::db::rfc5912 as oid;
use der::asn1::UintRef;
use der::{Decode, Encode};
use rustls_pki_types::pem::PemObject;
use rustls_pki_types::{CertificateDer, UnixTime};
use x509_cert::Certificate;
use x509_cert::ext::pkix::{BasicConstraints, KeyUsage};

use super::ber::Node;
use super::{SigningError, ensure, flaw};
use crate::domain::time::Moment;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Rsa,
    P256,
    P384,
}

/// A digest, and the signature algorithms that use it.
pub struct Family {
    pub digest: Oid,
    pub hash: &'static digest::Algorithm,
    pub rsa: Oid,
    pub ecdsa: Oid,
    /// For each [`Kind`], in order.
    verifiers: [&'static dyn VerificationAlgorithm; 3],
}

pub static SHA256: Family = Family {
    digest: oid::ID_SHA_256,
    hash: &digest::SHA256,
    rsa: oid::SHA_256_WITH_RSA_ENCRYPTION,
    ecdsa: oid::ECDSA_WITH_SHA_256,
    verifiers: [
        &algorithms::RSA_PKCS1_2048_8192_SHA256,
        &algorithms::ECDSA_P256_SHA256_ASN1,
        &algorithms::ECDSA_P384_SHA256_ASN1,
    ],
};
static SHA384: Family = Family {
    digest: oid::ID_SHA_384,
    hash: &digest::SHA384,
    rsa: oid::SHA_384_WITH_RSA_ENCRYPTION,
    ecdsa: oid::ECDSA_WITH_SHA_384,
    verifiers: [
        &algorithms::RSA_PKCS1_2048_8192_SHA384,
        &algorithms::ECDSA_P256_SHA384_ASN1,
        &algorithms::ECDSA_P384_SHA384_ASN1,
    ],
};
static SHA512: Family = Family {
    digest: oid::ID_SHA_512,
    hash: &digest::SHA512,
    rsa: oid::SHA_512_WITH_RSA_ENCRYPTION,
    ecdsa: oid::ECDSA_WITH_SHA_512,
    verifiers: [
        &algorithms::RSA_PKCS1_2048_8192_SHA512,
        &algorithms::ECDSA_P256_SHA512_ASN1,
        &algorithms::ECDSA_P384_SHA512_ASN1,
    ],
};

impl Family {
    /// By the identifier of the digest or of one of its signature algorithms.
    pub fn of(id: Oid) -> Result<&'static Self, SigningError> {
        let known = [&SHA256, &SHA384, &SHA512]
            .into_iter()
            .find(|it| [it.digest, it.rsa, it.ecdsa].contains(&id));
        known.ok_or_else(|| SigningError(format!("the algorithm {id} is not supported")))
    }

    pub fn algorithm_for(&self, kind: Kind) -> Oid {
        if kind == Kind::Rsa { self.rsa } else { self.ecdsa }
    }

    pub fn verifies(&self, signer: &Certificate, message: &[u8], signature: &[u8]) -> bool {
        let key = public_key(signer);
        let verifier = kind(signer).ok().and_then(|kind| self.verifiers.get(kind as usize));
        verifier.is_some_and(|verifier| {
            UnparsedPublicKey::new(*verifier, key).verify(message, signature).is_ok()
        })
    }
}

pub fn public_key(certificate: &Certificate) -> &[u8] {
    certificate.tbs_certificate().subject_public_key_info().subject_public_key.raw_bytes()
}

pub fn system_time() -> Moment {
    Moment(UnixTime::now().as_secs().cast_signed())
}

/// PKCS#11 and some services give the two numbers of ECDSA side by side; CMS wants a DER sequence.
pub fn ecdsa_sequence(pair: &[u8]) -> der::Result<Vec<u8>> {
    let (r, s) = pair.split_at(pair.len() / 2);
    [UintRef::new(r)?, UintRef::new(s)?].to_der()
}

pub fn kind(certificate: &Certificate) -> Result<Kind, SigningError> {
    let algorithm = &certificate.tbs_certificate().subject_public_key_info().algorithm;
    match (
        algorithm.oid,
        algorithm.parameters.as_ref().and_then(|curve| curve.decode_as::<Oid>().ok()),
    ) {
        (oid::RSA_ENCRYPTION, _) => Ok(Kind::Rsa),
        (oid::ID_EC_PUBLIC_KEY, Some(oid::SECP_256_R_1)) => Ok(Kind::P256),
        (oid::ID_EC_PUBLIC_KEY, Some(oid::SECP_384_R_1)) => Ok(Kind::P384),
        _ => flaw("the key is not RSA, P-256 or P-384"),
    }
}

pub fn common_name(certificate: &Certificate) -> String {
    let subject = certificate.tbs_certificate().subject();
    crate::domain::vietnamese::tidy(
        &subject.common_name().ok().flatten().map_or_else(|| subject.to_string(), String::from),
    )
}

pub fn validity(certificate: &Certificate) -> (Moment, Moment) {
    let validity = certificate.tbs_certificate().validity();
    let moment = |time: x509_cert::time::Time| Moment(time.to_unix_duration().as_secs() as i64);
    (moment(validity.not_before), moment(validity.not_after))
}

pub fn check_usage(certificate: &Certificate) -> Result<(), SigningError> {
    let usage = certificate.tbs_certificate().get_extension::<KeyUsage>()?;
    ensure(
        usage.is_none_or(|(_, it)| it.digital_signature() || it.non_repudiation()),
        "the certificate is not for signing",
    )
}

/// An authority's signature on a certificate or on news of revocation. National roots still use
/// SHA-1 for these. It makes no chain trusted: [`Trust::check`] has its own list of algorithms.
pub fn is_signed_by(
    authority: &Certificate,
    algorithm: Oid,
    message: &[u8],
    signature: &[u8],
) -> bool {
    let verifiers: &[&algorithms::RsaParameters] = match algorithm {
        oid::SHA_1_WITH_RSA_ENCRYPTION => {
            &[&algorithms::RSA_PKCS1_1024_8192_SHA1_FOR_LEGACY_USE_ONLY]
        }
        oid::ID_RSASSA_PSS => &[
            &algorithms::RSA_PSS_2048_8192_SHA256,
            &algorithms::RSA_PSS_2048_8192_SHA384,
            &algorithms::RSA_PSS_2048_8192_SHA512,
        ],
        _ => {
            return Family::of(algorithm)
                .is_ok_and(|it| it.verifies(authority, message, signature));
        }
    };
    verifiers.iter().any(|it| {
        UnparsedPublicKey::new(*it, public_key(authority)).verify(message, signature).is_ok()
    })
}

pub fn is_issued_by(certificate: &Certificate, issuer: &Certificate) -> bool {
    let (body, algorithm) = (certificate.tbs_certificate(), certificate.signature_algorithm());
    let signed = || {
        Some(is_signed_by(
            issuer,
            algorithm.oid,
            &body.to_der().ok()?,
            certificate.signature().as_bytes()?,
        ))
    };
    body.issuer() == issuer.tbs_certificate().subject()
        && body.signature() == algorithm
        && signed() == Some(true)
}

/// Tokens may give an authority's certificate the id of the key below it.
pub fn is_authority(certificate: &Certificate) -> bool {
    let constraints = certificate.tbs_certificate().get_extension::<BasicConstraints>();
    constraints.is_ok_and(|it| it.is_some_and(|(_, it)| it.ca))
}

pub fn is_root(certificate: &Certificate) -> bool {
    certificate.tbs_certificate().issuer() == certificate.tbs_certificate().subject()
}

/// Its issuer, that one's issuer and so on, as far as `others` has them. Of an authority that has
/// renewed its certificate, the one that ends last is taken.
pub fn chain_above(certificate: &Certificate, others: &[Certificate]) -> Vec<Certificate> {
    let mut chain: Vec<Certificate> = Vec::new();
    loop {
        let last = chain.last().unwrap_or(certificate);
        let issuers = others
            .iter()
            .filter(|it| !is_root(last) && !chain.contains(it) && is_issued_by(last, it));
        let Some(issuer) = issuers.max_by_key(|it| (is_root(it), validity(it).1)) else {
            return chain;
        };
        chain.push(issuer.clone());
    }
}

/// For each subject, the certificate to sign with: of those that are valid `now`, the one that ends
/// last. If none is valid, it is the one that ends last of all, so that the error can give its dates.
pub fn best<T>(
    mut all: Vec<(Certificate, T)>,
    now: Moment,
) -> Result<Vec<(Certificate, T)>, SigningError> {
    if let Some((first, _)) =
        all.first().filter(|_| all.iter().all(|it| check_usage(&it.0).is_err()))
    {
        check_usage(first)?;
    }
    all.retain(|it| check_usage(&it.0).is_ok());
    all.sort_by_key(|it| std::cmp::Reverse(validity(&it.0).1));
    let is_valid = |it: &(Certificate, T)| (validity(&it.0).0..=validity(&it.0).1).contains(&now);
    if all.iter().any(is_valid) {
        all.retain(is_valid);
    } else {
        all.truncate(1);
    }
    let mut seen = std::collections::HashSet::new();
    all.retain(|it| seen.insert(it.0.tbs_certificate().subject().to_string()));
    Ok(all)
}

/// The certificates in one value of DER: itself, or those of a PKCS#7 bundle.
fn unpack(der: &[u8]) -> Option<Vec<Certificate>> {
    let bundle = || {
        let node = Node::parse(der)?;
        node.at(&[1, 0])?
            .numbered(0)?
            .parts
            .iter()
            .map(|it| Certificate::from_der(it.raw).ok())
            .collect()
    };
    Certificate::from_der(der).ok().map(|one| vec![one]).or_else(bundle)
}

/// The certificates that someone has chosen to trust.
#[derive(Clone, Debug, Default)]
pub struct Trust(pub Vec<Certificate>);

/// Vietnam's certificate authorities state purposes of their own making, so none is required.
struct AnyPurpose;

impl webpki::ExtendedKeyUsageValidator for AnyPurpose {
    fn validate(&self, _: webpki::KeyPurposeIdIter<'_, '_>) -> Result<(), webpki::Error> {
        Ok(())
    }
}

impl Trust {
    /// Reads certificates or PKCS#7 bundles, in PEM or DER.
    pub fn parse(bytes: &[u8]) -> Result<Self, SigningError> {
        let (text, ..) = encoding_rs::UTF_8.decode(bytes);
        let lines: String = text.lines().flat_map(|line| [line.trim(), "\n"]).collect();
        let lines = lines.replace(" PKCS7-----", " CERTIFICATE-----");
        let found = CertificateDer::pem_slice_iter(lines.as_bytes()).map(|der| unpack(&der.ok()?));
        let found =
            found.collect::<Option<Vec<_>>>().map(|it| it.concat()).filter(|it| !it.is_empty());
        found
            .or_else(|| unpack(bytes))
            .map(Self)
            .ok_or_else(|| SigningError("it holds no readable certificate".into()))
    }

    /// Looks for a chain that was valid at `time`. Revocation lists are not consulted.
    pub fn check(
        &self,
        certificate: &Certificate,
        others: &[Certificate],
        time: Moment,
    ) -> Result<(), SigningError> {
        let (from, until) = validity(certificate);
        ensure(
            (from..=until).contains(&time),
            &format!("the certificate is valid only from {} to {}", from.date(), until.date()),
        )?;
        if self.0.contains(certificate) {
            return Ok(());
        }
        let encode = |all: &[Certificate]| {
            all.iter()
                .map(|it| it.to_der().map(CertificateDer::from))
                .collect::<Result<Vec<_>, _>>()
        };
        let (roots, others, own) =
            (encode(&self.0)?, encode(others)?, CertificateDer::from(certificate.to_der()?));
        let anchors: Vec<_> =
            roots.iter().filter_map(|root| webpki::anchor_from_trusted_cert(root).ok()).collect();
        let time = UnixTime::since_unix_epoch(Duration::from_secs(time.0.unsigned_abs()));
        webpki::EndEntityCert::try_from(&own)
            .and_then(|own| {
                own.verify_for_usage(
                    webpki::ALL_VERIFICATION_ALGS,
                    &anchors,
                    &others,
                    time,
                    AnyPurpose,
                    None,
                    None,
                )
                .map(drop)
            })
            .map_err(|cause| {
                SigningError(format!(
                    "the certificate of {} is not trusted ({cause})",
                    common_name(certificate)
                ))
            })
    }
}
