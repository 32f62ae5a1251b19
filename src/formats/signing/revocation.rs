//! What authorities say of revocation, in lists (RFC 5280) and in OCSP responses (RFC 6960).

use aws_lc_rs::digest;
use const_oid::db::{rfc5280, rfc5912, rfc6960};
use der::{Decode, Encode};
use x509_cert::Certificate;
use x509_cert::ext::pkix::name::{DistributionPointName, GeneralName};
use x509_cert::ext::pkix::{AuthorityInfoAccessSyntax, CrlDistributionPoints, ExtendedKeyUsage};

use super::ber::Node;
use super::certificates::{self, is_issued_by, is_signed_by};
use super::{SigningError, ensure, timestamp};
use crate::domain::time::Moment;

const INTEGER: u8 = 0x02;
const SEQUENCE: u8 = 0x30;

/// What a validator needs when the authorities no longer answer. All of it is DER.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Evidence {
    pub certificates: Vec<Vec<u8>>,
    pub responses: Vec<Vec<u8>>,
    pub lists: Vec<Vec<u8>>,
}

/// What one response or list says of one certificate.
#[derive(Clone, Copy, Debug)]
pub struct Status {
    pub revoked_at: Option<Moment>,
    pub issued: Moment,
    pub next_update: Option<Moment>,
}

impl Status {
    /// Whether it is new enough to speak for that time. Clocks may differ a little.
    pub fn covers(&self, time: Moment) -> bool {
        self.next_update.unwrap_or(self.issued).plus(15 * crate::domain::time::MINUTE) >= time
    }
}

fn address(name: &GeneralName) -> Option<String> {
    if let GeneralName::UniformResourceIdentifier(it) = name { Some(it.to_string()) } else { None }
}

pub fn responder_addresses(certificate: &Certificate) -> Vec<String> {
    let access = certificate.tbs_certificate().get_extension::<AuthorityInfoAccessSyntax>();
    let all = access.into_iter().flatten().flat_map(|(_, it)| it.0);
    all.filter(|it| it.access_method == rfc5280::ID_AD_OCSP)
        .filter_map(|it| address(&it.access_location))
        .collect()
}

pub fn list_addresses(certificate: &Certificate) -> Vec<String> {
    let points = certificate.tbs_certificate().get_extension::<CrlDistributionPoints>();
    let names = points.into_iter().flatten().flat_map(|(_, it)| it.0).flat_map(|it| {
        match it.distribution_point {
            Some(DistributionPointName::FullName(names)) => names,
            _ => Vec::new(),
        }
    });
    names.filter_map(|it| address(&it)).collect()
}

/// Lists and responses are laid out as certificates are: a body, an algorithm and a signature.
fn is_from(signed: &Node, authority: &Certificate) -> Option<bool> {
    let (algorithm, signature) = (signed.at(&[1, 0])?.oid()?, signed.at(&[2])?.content.get(1..)?);
    Some(is_signed_by(authority, algorithm, signed.at(&[0])?.raw, signature))
}

fn serial(certificate: &Certificate) -> Option<Vec<u8>> {
    certificate.tbs_certificate().serial_number().to_der().ok()
}

fn time(node: &Node) -> Option<Moment> {
    const UTC_TIME: u8 = 0x17;
    let century: &[u8] = match (node.tag, node.content.first()?) {
        (UTC_TIME, b'5'..) => b"19",
        (UTC_TIME, _) => b"20",
        _ => b"",
    };
    timestamp::moment(&[century, node.content].concat())
}

/// `None` unless the issuer signed it, and it is the whole list for this certificate.
pub fn status_in_list(
    der: &[u8],
    certificate: &Certificate,
    issuer: &Certificate,
) -> Option<Status> {
    let list = Node::parse(der).filter(|it| is_from(it, issuer) == Some(true))?;
    let (body, serial) = (list.at(&[0])?, serial(certificate)?);
    let mut fields = body.parts.iter().skip_while(|it| it.tag == INTEGER).skip(1);
    (fields.next()?.raw == certificate.tbs_certificate().issuer().to_der().ok()?).then_some(())?;
    let (issued, rest): (_, Vec<&Node>) = (time(fields.next()?)?, fields.collect());
    let mut entries = rest.iter().filter(|it| it.tag == SEQUENCE).flat_map(|it| &it.parts);
    let revoked_at = match entries.find(|it| it.at(&[0]).is_some_and(|it| it.raw == serial)) {
        Some(entry) => Some(time(entry.at(&[1])?)?),
        None => None,
    };
    let is_partial = |extension: &Node| match extension.at(&[0]).and_then(Node::oid) {
        Some(rfc5280::ID_CE_DELTA_CRL_INDICATOR) => true,
        Some(rfc5280::ID_CE_ISSUING_DISTRIBUTION_POINT) => {
            let is_named =
                |it: &String| memchr::memmem::find(extension.raw, it.as_bytes()).is_some();
            let scope = extension.parts.last().and_then(|it| Node::parse(it.content));
            // It may be only for users, for authorities, for some reasons or for attributes.
            let others =
                if certificates::is_authority(certificate) { [1, 3, 5] } else { [2, 3, 5] };
            scope.is_none_or(|scope| others.into_iter().any(|it| scope.numbered(it).is_some()))
                || (memchr::memmem::find(extension.raw, b"://").is_some()
                    && !list_addresses(certificate).iter().any(is_named))
        }
        _ => false,
    };
    let mut extensions =
        body.numbered(0).and_then(|it| it.at(&[0])).into_iter().flat_map(|it| &it.parts);
    (revoked_at.is_some() || !extensions.any(is_partial)).then(|| Status {
        revoked_at,
        issued,
        next_update: rest.first().and_then(|it| time(it)),
    })
}

/// The hashes of the issuer's name and key, by which OCSP knows an authority.
pub fn issuer_hashes(
    issuer: &Certificate,
    hash: &'static digest::Algorithm,
) -> Option<[Vec<u8>; 2]> {
    let name = issuer.tbs_certificate().subject().to_der().ok()?;
    Some(
        [&name[..], certificates::public_key(issuer)]
            .map(|it| digest::digest(hash, it).as_ref().to_vec()),
    )
}

/// `None` unless the issuer or its responder signed it, and knows this certificate.
pub fn status_in_response(
    der: &[u8],
    certificate: &Certificate,
    issuer: &Certificate,
) -> Option<Status> {
    let envelope = Node::parse(der)?;
    let response = Node::parse(envelope.at(&[1, 0, 1])?.content)?;
    let mut fields = response.at(&[0])?.parts.iter().skip_while(|it| it.tag == 0xA0).skip(1);
    let produced = time(fields.next()?)?;
    let is_responder = |it: &Certificate| {
        let (purposes, (from, until)) =
            (it.tbs_certificate().get_extension::<ExtendedKeyUsage>(), certificates::validity(it));
        is_issued_by(it, issuer)
            && (from..=until).contains(&produced)
            && purposes.is_ok_and(|it| {
                it.is_some_and(|(_, it)| it.0.contains(&rfc5280::ID_KP_OCSP_SIGNING))
            })
    };
    let sent = response
        .at(&[3, 0])
        .into_iter()
        .flat_map(|it| &it.parts)
        .filter_map(|it| Certificate::from_der(it.raw).ok());
    sent.filter(is_responder)
        .chain([issuer.clone()])
        .find(|it| is_from(&response, it) == Some(true))?;

    let is_about = |answer: &Node| {
        let [algorithm, name, key, number] = answer.at(&[0])?.parts.as_slice() else { return None };
        let hash = match algorithm.at(&[0])?.oid()? {
            rfc5912::ID_SHA_1 => &digest::SHA1_FOR_LEGACY_USE_ONLY,
            other => certificates::Family::of(other).ok()?.hash,
        };
        Some(
            issuer_hashes(issuer, hash)? == [name.content, key.content]
                && number.raw == serial(certificate)?,
        )
    };
    let answer = fields.next()?.parts.iter().find(|it| is_about(it) == Some(true))?;
    let revoked_at = match answer.at(&[1])?.tag {
        0x80 => None,
        0xA1 => Some(time(answer.at(&[1, 0])?)?),
        _ => return None,
    };
    let next_update = answer.at(&[3]).filter(|it| it.tag == 0xA0).and_then(|it| time(it.at(&[0])?));
    Some(Status { revoked_at, issued: time(answer.at(&[2])?)?, next_update })
}

/// Whether a responder signed it whose own standing a validator will ask about (RFC 6960, 4.2.2.2.1).
pub fn has_revocable_responder(der: &[u8]) -> bool {
    let responders = || {
        let envelope = Node::parse(der)?;
        let response = Node::parse(envelope.at(&[1, 0, 1])?.content)?;
        Some(
            response
                .at(&[3, 0])?
                .parts
                .iter()
                .filter_map(|it| Certificate::from_der(it.raw).ok())
                .collect::<Vec<_>>(),
        )
    };
    let is_exempt = |it: &Certificate| {
        it.tbs_certificate()
            .extensions()
            .into_iter()
            .flatten()
            .any(|it| it.extn_id == rfc6960::ID_PKIX_OCSP_NOCHECK)
    };
    responders().into_iter().flatten().any(|it| !certificates::is_authority(&it) && !is_exempt(&it))
}

impl Evidence {
    /// What cannot be checked must not pass for evidence that says nothing.
    pub(super) fn require_sound(&self, others: &[Certificate]) -> Result<(), SigningError> {
        let kept = self
            .certificates
            .iter()
            .map(|it| Certificate::from_der(it))
            .collect::<Result<Vec<_>, _>>()?;
        let known = [&kept[..], others].concat();
        let pairs = || known.iter().flat_map(|issuer| known.iter().map(move |it| (it, issuer)));
        let is_issued = |own: &Certificate| {
            known.iter().any(|it| {
                is_issued_by(own, it) || (certificates::is_root(own) && is_issued_by(it, own))
            })
        };
        let is_sound = kept.iter().all(is_issued)
            && self.responses.iter().all(|der| {
                pairs().any(|(it, issuer)| status_in_response(der, it, issuer).is_some())
            });
        ensure(is_sound, "its evidence of revocation was altered")?;
        let is_signed = |der: &Vec<u8>| {
            Node::parse(der)
                .is_some_and(|list| known.iter().any(|it| is_from(&list, it) == Some(true)))
        };
        ensure(
            self.lists.iter().all(is_signed),
            "a revocation list cannot be checked: it is of another authority, was altered, or has a signature of an unknown kind",
        )
    }

    pub fn statuses(&self, certificate: &Certificate, issuer: &Certificate) -> Vec<Status> {
        let answered =
            self.responses.iter().filter_map(|it| status_in_response(it, certificate, issuer));
        answered
            .chain(self.lists.iter().filter_map(|it| status_in_list(it, certificate, issuer)))
            .collect()
    }

    /// Adds revocation lists in PEM or DER. False if the file holds none.
    pub fn add_lists(&mut self, bytes: &[u8]) -> bool {
        use rustls_pki_types::pem::PemObject;
        let armoured =
            rustls_pki_types::CertificateRevocationListDer::pem_slice_iter(bytes).flatten();
        let before = self.lists.len();
        let is_list = |it: &Vec<u8>| {
            Node::parse(it).is_some_and(|it| it.parts.len() == 3)
                && Certificate::from_der(it).is_err()
        };
        self.lists.extend(armoured.map(|it| it.to_vec()).chain([bytes.to_vec()]).filter(is_list));
        self.lists.len() > before
    }
}
