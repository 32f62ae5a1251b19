//! RFC 3161: an authority attests when a signature existed.

use std::time::Duration;

use aws_lc_rs::digest;
use cms::content_info::ContentInfo;
use cms::signed_data::SignedData;
use const_oid::ObjectIdentifier as Oid;
use const_oid::db::rfc5280::ID_KP_TIME_STAMPING;
use const_oid::db::rfc5912::RSA_ENCRYPTION;
use der::asn1::{OctetString, Uint};
use der::{Any, Decode, Encode, Sequence, Tag, Tagged};
use sha2::Digest;
use x509_cert::ext::pkix::ExtendedKeyUsage;
use x509_cert::spki::AlgorithmIdentifierOwned;

use super::certificates::{Family, SHA256, Trust};
use super::signed_data::{self, Sound};
use super::{Sha256, SigningError, ensure, flaw};
use crate::domain::time::Moment;

/// The unsigned attribute that carries a token.
pub const ATTRIBUTE: Oid = Oid::new_unwrap("1.2.840.113549.1.9.16.2.14");
const TST_INFO: Oid = Oid::new_unwrap("1.2.840.113549.1.9.16.1.4");
const PATIENCE: Duration = Duration::from_secs(30);
/// A token has to fit into the room that a PDF keeps for its signature.
const MAX_REPLY: u64 = 12_000;

#[derive(Sequence)]
struct Imprint {
    algorithm: AlgorithmIdentifierOwned,
    digest: OctetString,
}

#[derive(Sequence)]
struct Request {
    version: u8,
    imprint: Imprint,
    nonce: Uint,
    wants_certificate: bool,
}

#[derive(Sequence)]
struct Reply {
    /// A number, then optional words and flags.
    status: Vec<Any>,
    token: Option<ContentInfo>,
}

pub struct Authority {
    pub url: String,
    /// With it, a reply from anyone else is refused.
    pub trust: Option<Trust>,
}

pub struct Stamp {
    pub time: Moment,
    nonce: Option<Uint>,
    pub sound: Sound,
}

impl Stamp {
    pub fn check_trust(&self, trust: &Trust) -> Result<(), SigningError> {
        trust.check(&self.sound.signer, &self.sound.certificates, self.time)
    }
}

impl Authority {
    /// A checked token for this signature.
    pub(super) fn stamp(&self, signature: &[u8]) -> Result<ContentInfo, SigningError> {
        self.stamp_digest(&sha2::Sha256::digest(signature).into())
    }

    pub(super) fn stamp_digest(&self, digest: &Sha256) -> Result<ContentInfo, SigningError> {
        let nonce = Uint::new(
            &getrandom::u64().map_err(|cause| SigningError(cause.to_string()))?.to_be_bytes(),
        )?;
        let imprint = Imprint {
            algorithm: AlgorithmIdentifierOwned { oid: SHA256.digest, parameters: None },
            digest: OctetString::new(digest.to_vec())?,
        };
        let request =
            Request { version: 1, imprint, nonce: nonce.clone(), wants_certificate: true };
        let answer = || {
            let reply = Reply::from_der(
                &self.post(&request.to_der()?).map_err(|cause| SigningError(cause.to_string()))?,
            )?;
            let granted = reply
                .status
                .first()
                .and_then(|status| status.decode_as::<u8>().ok())
                .is_some_and(|status| status < 2);
            let token = explicit(
                &reply
                    .token
                    .filter(|_| granted)
                    .ok_or_else(|| SigningError("it refused the request".into()))?,
            )?;
            let stamp =
                check_digest(&token.to_der()?, digest, &self.trust.clone().unwrap_or_default())?;
            ensure(stamp.nonce.as_ref() == Some(&nonce), "its reply is to another request")?;
            self.trust.iter().try_for_each(|trust| stamp.check_trust(trust)).map(|()| token)
        };
        answer().map_err(|SigningError(cause)| {
            SigningError(format!("no timestamp from the authority: {cause}"))
        })
    }

    fn post(&self, request: &[u8]) -> Result<Vec<u8>, ureq::Error> {
        let agent = crate::formats::http_client::agent(PATIENCE);
        let mut reply =
            agent.post(&self.url).content_type("application/timestamp-query").send(request)?;
        reply.body_mut().with_config().limit(MAX_REPLY).read_to_vec()
    }
}

/// Authorities name RSA with or without its digest, one byte apart and outside what they sign.
/// Always naming the digest leaves that byte one right value.
fn explicit(token: &ContentInfo) -> Result<ContentInfo, SigningError> {
    let mut signed: SignedData = token.content.decode_as()?;
    let mut infos = signed.signer_infos.0.into_vec();
    for info in &mut infos {
        if info.signature_algorithm.oid == RSA_ENCRYPTION
            && signed_data::signed_attribute(info, signed_data::ALGORITHM_PROTECTION).is_none()
        {
            info.signature_algorithm.oid = Family::of(info.digest_alg.oid)?.rsa;
        }
    }
    (signed.signer_infos, signed.crls) = (infos.try_into()?, None);
    Ok(signed_data::wrap(&signed)?)
}

fn content(signed: &SignedData) -> Result<OctetString, SigningError> {
    match &signed.encap_content_info {
        info if info.econtent_type == TST_INFO => Ok(info
            .econtent
            .as_ref()
            .ok_or_else(|| SigningError("the timestamp is empty".into()))?
            .decode_as()?),
        _ => flaw("what stands for a timestamp is none"),
    }
}

/// Authorities may add parts of a second, which the DER crate's own time type does not take.
pub fn moment(digits: &[u8]) -> Option<Moment> {
    let time = jiff::civil::DateTime::strptime("%Y%m%d%H%M%S", digits.get(..14)?).ok()?;
    Some(Moment(jiff::tz::Offset::UTC.to_timestamp(time).ok()?.as_second()))
}

pub fn check(token: &[u8], signature: &[u8], trust: &Trust) -> Result<Stamp, SigningError> {
    check_with(token, trust, |family| digest::digest(family.hash, signature).as_ref().to_vec())
}

pub fn check_digest(token: &[u8], digest: &Sha256, trust: &Trust) -> Result<Stamp, SigningError> {
    check_with(token, trust, |_| digest.to_vec())
}

fn check_with(
    token: &[u8],
    trust: &Trust,
    expected: impl FnOnce(&Family) -> Vec<u8>,
) -> Result<Stamp, SigningError> {
    let sound = signed_data::sound(token, trust, |signed, family| {
        Ok(digest::digest(family.hash, content(signed)?.as_bytes()).as_ref().to_vec())
    })?;
    let purposes = sound.signer.tbs_certificate().get_extension::<ExtendedKeyUsage>()?;
    ensure(
        purposes.is_some_and(|(_, it)| it.0.contains(&ID_KP_TIME_STAMPING)),
        "the timestamp's certificate is not for timestamps",
    )?;

    let fields = Vec::<Any>::from_der(content(&sound.signed)?.as_bytes())?;
    let [_version, _policy, imprint, _serial, time, optional @ ..] = &fields[..] else {
        return flaw("the timestamp is incomplete");
    };
    let imprint: Imprint = imprint.decode_as()?;
    let expected = expected(Family::of(imprint.algorithm.oid)?);
    ensure(imprint.digest.as_bytes() == expected, "the timestamp is of another signature")?;
    Ok(Stamp {
        time: moment(time.value())
            .ok_or_else(|| SigningError("the timestamp has no time".into()))?,
        nonce: optional
            .iter()
            .find(|field| field.tag() == Tag::Integer)
            .map(Any::decode_as)
            .transpose()?,
        sound,
    })
}

#[cfg(test)]
mod tests {
    use super::super::ber::Node;
    use super::*;

    #[test]
    #[ignore = "needs PHONGDOC_CORPUS"]
    fn the_governments_own_timestamps_in_the_corpus_are_sound() {
        let corpus = std::path::PathBuf::from(std::env::var_os("PHONGDOC_CORPUS").unwrap());
        let pdf = lopdf::Document::load(corpus.join("pdf/signed-23-times.pdf")).unwrap();
        let mut sound = 0;
        for holder in pdf.objects.values().filter_map(|it| it.as_dict().ok()) {
            let holder = holder.get(b"V").and_then(lopdf::Object::as_dict).unwrap_or(holder);
            let Ok(signature) = holder.get(b"Contents").and_then(lopdf::Object::as_str) else {
                continue;
            };
            let Some(signed) = Node::parse(signature) else { continue };
            let info = signed.at(&[1, 0]).unwrap().parts.last().unwrap().at(&[0]).unwrap();
            let Some(token) = info.numbered(1).and_then(|it| it.at(&[0, 1, 0])) else { continue };
            let token =
                explicit(&ContentInfo::from_der(token.raw).unwrap()).unwrap().to_der().unwrap();
            let imprint = Node::parse(&token).unwrap().at(&[1, 0, 2, 1]).unwrap().bytes();
            let imprint = Node::parse(&imprint).unwrap().at(&[2, 1]).unwrap().bytes();
            match check_with(&token, &Trust::default(), |_| imprint) {
                Ok(_) => sound += 1,
                // The portal asks for SHA-256; these signers asked for SHA-1.
                Err(cause) => assert!(cause.0.contains("1.3.14.3.2.26"), "{cause}"),
            }
        }
        assert!(sound > 0);
    }
}
