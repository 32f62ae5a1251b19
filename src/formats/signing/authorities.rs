//! Asks the authorities of a chain whether its certificates are revoked. A certificate names the
//! addresses, so only those that the operator allows are called.

use std::time::Duration;

use aws_lc_rs::digest;
use const_oid::db::rfc5912::ID_SHA_1;
use der::asn1::OctetString;
use der::{Any, Encode, Sequence};
use url::Url;
use x509_cert::Certificate;
use x509_cert::serial_number::SerialNumber;
use x509_cert::spki::AlgorithmIdentifierOwned;

use super::certificates::{common_name, is_root};
use super::revocation::{self, Evidence, Status};
use super::{REVOKED, SigningError, ensure, flaw};
use crate::domain::time::Moment;
use crate::formats::http_client;

const PATIENCE: Duration = Duration::from_secs(30);
const MAX_REPLY: u64 = 16 << 20;

#[derive(Sequence)]
struct CertId {
    algorithm: AlgorithmIdentifierOwned,
    name: OctetString,
    key: OctetString,
    serial: SerialNumber,
}

fn request(certificate: &Certificate, issuer: &Certificate) -> Option<Vec<u8>> {
    let [name, key] = revocation::issuer_hashes(issuer, &digest::SHA1_FOR_LEGACY_USE_ONLY)?
        .map(|it| OctetString::new(it).ok());
    let algorithm = AlgorithmIdentifierOwned { oid: ID_SHA_1, parameters: Some(Any::null()) };
    let id = CertId {
        algorithm,
        name: name?,
        key: key?,
        serial: certificate.tbs_certificate().serial_number().clone(),
    };
    // The request, its body, its list, and the one entry.
    [[[[id]]]].to_der().ok()
}

/// An allowed address stands for all that begin with it, on the same server.
fn is_allowed(address: &str, allowed: &[String]) -> bool {
    let Ok(address) = Url::parse(address) else { return false };
    let mut allowed = allowed.iter().filter_map(|it| Url::parse(it).ok());
    allowed.any(|it| it.origin() == address.origin() && address.path().starts_with(it.path()))
}

fn fetch(address: &str, request: Option<&[u8]>) -> Result<Vec<u8>, ureq::Error> {
    let agent = http_client::agent(PATIENCE);
    let mut reply = match request {
        Some(request) => {
            agent.post(address).content_type("application/ocsp-request").send(request)?
        }
        None => agent.get(address).call()?,
    };
    reply.body_mut().with_config().limit(MAX_REPLY).read_to_vec()
}

/// OCSP comes first, because a list may be large.
fn ask(
    certificate: &Certificate,
    issuer: &Certificate,
    allowed: &[String],
    now: Moment,
    evidence: &mut Evidence,
) -> Result<Status, SigningError> {
    let (request, mut failures) = (request(certificate, issuer), Vec::new());
    let mut answered = None;
    let responders =
        revocation::responder_addresses(certificate).into_iter().map(|it| (it, request.as_deref()));
    for (address, request) in
        responders.chain(revocation::list_addresses(certificate).into_iter().map(|it| (it, None)))
    {
        if !is_allowed(&address, allowed) {
            failures.push(format!("{address} is not in signing.revocation_urls"));
            continue;
        }
        let mut found = Evidence::default();
        match fetch(&address, request) {
            Ok(reply) if request.is_some() => found.responses.push(reply),
            Ok(reply) => drop(found.add_lists(&reply)),
            Err(cause) => {
                failures.push(format!("{address} does not answer ({cause})"));
                continue;
            }
        }
        if let Some(status) = found
            .statuses(certificate, issuer)
            .into_iter()
            .find(|it| it.revoked_at.is_some() || it.covers(now))
        {
            // The issuer's list then speaks for the responder too.
            let wants_list = status.revoked_at.is_none()
                && found.responses.iter().any(|it| revocation::has_revocable_responder(it));
            evidence.responses.append(&mut found.responses);
            evidence.lists.append(&mut found.lists);
            if !wants_list {
                return Ok(status);
            }
            answered = Some(status);
        }
        failures.push(format!("{address} gives no current answer that the issuer has signed"));
    }
    let (name, failures) = (common_name(certificate), failures.join("; "));
    answered.ok_or_else(|| {
        SigningError(format!(
            "cannot find out whether the certificate of {name} is revoked: {failures}"
        ))
    })
}

/// Adds a chain, from its end certificate up to its root, and what is said of each. It fails if one
/// is revoked. A certificate that names no address cannot be revoked.
pub fn gather(
    chain: &[Certificate],
    allowed: &[String],
    now: Moment,
    evidence: &mut Evidence,
) -> Result<(), SigningError> {
    if let Some(top) = chain.last() {
        let issuer = top.tbs_certificate().issuer();
        ensure(
            is_root(top),
            &format!("the certificate of {issuer} is needed: add it to signing.chain"),
        )?;
    }
    for (place, certificate) in chain.iter().enumerate() {
        let der = certificate.to_der()?;
        if evidence.certificates.contains(&der) {
            continue;
        }
        evidence.certificates.push(der);
        let is_revocable = !revocation::responder_addresses(certificate).is_empty()
            || !revocation::list_addresses(certificate).is_empty();
        let Some(issuer) = chain.get(place + 1).filter(|_| is_revocable) else { continue };
        let known = evidence.statuses(certificate, issuer).pop();
        if let Some(time) =
            known.map_or_else(|| ask(certificate, issuer, allowed, now, evidence), Ok)?.revoked_at
        {
            return flaw(format!(
                "the certificate of {} {REVOKED} {}",
                common_name(certificate),
                time.date()
            ));
        }
    }
    Ok(())
}
