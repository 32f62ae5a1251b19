//! CMS signatures that any software may have made. Unlike [`check`](super::check), this takes every
//! encoding and algorithm that is in use, and reports what it finds.

use aws_lc_rs::digest::{self, Algorithm, Digest};
use aws_lc_rs::signature::{self as known, UnparsedPublicKey, VerificationAlgorithm};
use der::Decode;
use serde::{Deserialize, Serialize};
use x509_cert::Certificate;

use super::ber::Node;
use super::{SigningError, Trust, flaw, timestamp};
use crate::domain::time::Moment;
use crate::domain::vietnamese::tidy;

const COMMON_NAME: &str = "2.5.4.3";
const ORGANISATION: &str = "2.5.4.10";
const SUBJECT_KEY_ID: &str = "2.5.29.14";
const MESSAGE_DIGEST: &str = "1.2.840.113549.1.9.4";
const SIGNING_TIME: &str = "1.2.840.113549.1.9.5";
const TIMESTAMP: &str = "1.2.840.113549.1.9.16.2.14";
const TST_INFO: &str = "1.2.840.113549.1.9.16.1.4";
const RSA: &str = "1.2.840.113549.1.1.1";
const RSA_PSS: &str = "1.2.840.113549.1.1.10";
const ELLIPTIC: &str = "1.2.840.10045.2.1";
const SEQUENCE: u8 = 0x30;
const SET: u8 = 0x31;
const UTC_TIME: u8 = 0x17;
const BMP_STRING: u8 = 0x1e;

struct Hash {
    name: &'static str,
    /// Its own identifier, and that of RSA with it, which some signers write instead.
    ids: [&'static str; 2],
    algorithm: &'static Algorithm,
    rsa: &'static dyn VerificationAlgorithm,
    pss: Option<&'static dyn VerificationAlgorithm>,
    /// Only that of the key's own curve takes the key.
    ecdsa: &'static [&'static dyn VerificationAlgorithm],
}

static HASHES: [Hash; 4] = [
    Hash {
        name: "SHA-1",
        ids: ["1.3.14.3.2.26", "1.2.840.113549.1.1.5"],
        algorithm: &digest::SHA1_FOR_LEGACY_USE_ONLY,
        rsa: &known::RSA_PKCS1_1024_8192_SHA1_FOR_LEGACY_USE_ONLY,
        pss: None,
        ecdsa: &[&known::ECDSA_P256_SHA1_ASN1, &known::ECDSA_P521_SHA1_ASN1],
    },
    Hash {
        name: "SHA-256",
        ids: ["2.16.840.1.101.3.4.2.1", "1.2.840.113549.1.1.11"],
        algorithm: &digest::SHA256,
        rsa: &known::RSA_PKCS1_1024_8192_SHA256_FOR_LEGACY_USE_ONLY,
        pss: Some(&known::RSA_PSS_2048_8192_SHA256),
        ecdsa: &[
            &known::ECDSA_P256_SHA256_ASN1,
            &known::ECDSA_P384_SHA256_ASN1,
            &known::ECDSA_P521_SHA256_ASN1,
        ],
    },
    Hash {
        name: "SHA-384",
        ids: ["2.16.840.1.101.3.4.2.2", "1.2.840.113549.1.1.12"],
        algorithm: &digest::SHA384,
        rsa: &known::RSA_PKCS1_2048_8192_SHA384,
        pss: Some(&known::RSA_PSS_2048_8192_SHA384),
        ecdsa: &[
            &known::ECDSA_P256_SHA384_ASN1,
            &known::ECDSA_P384_SHA384_ASN1,
            &known::ECDSA_P521_SHA384_ASN1,
        ],
    },
    Hash {
        name: "SHA-512",
        ids: ["2.16.840.1.101.3.4.2.3", "1.2.840.113549.1.1.13"],
        algorithm: &digest::SHA512,
        rsa: &known::RSA_PKCS1_1024_8192_SHA512_FOR_LEGACY_USE_ONLY,
        pss: Some(&known::RSA_PSS_2048_8192_SHA512),
        ecdsa: &[
            &known::ECDSA_P256_SHA512_ASN1,
            &known::ECDSA_P384_SHA512_ASN1,
            &known::ECDSA_P521_SHA512_ASN1,
        ],
    },
];

/// Feeds the signed content to a hash.
pub(crate) type Content<'a> = &'a dyn Fn(&mut digest::Context) -> std::io::Result<()>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Examined {
    pub signer: String,
    pub issuer: String,
    pub hash: String,
    /// The content is what was signed.
    pub is_intact: bool,
    /// The signer's key made it.
    pub is_valid: bool,
    /// It attests a time, and no person.
    pub is_timestamp: bool,
    /// Seconds since the Unix epoch, like the next two. This one is the signer's own word.
    pub claimed_at: Option<i64>,
    /// From a sound timestamp.
    pub stamped_at: Option<i64>,
    pub validity: [i64; 2],
    pub has_broken_stamp: bool,
    /// `None` when no certificates were given to trust.
    pub is_trusted: Option<bool>,
}

fn is(node: Option<&Node>, id: &str) -> bool {
    node.and_then(Node::oid).is_some_and(|it| it.to_string() == id)
}

fn hash_of(identifier: Option<&Node>) -> Result<&'static Hash, SigningError> {
    let id = identifier.and_then(|it| it.at(&[0])?.oid()).ok_or_else(malformed)?.to_string();
    let known = HASHES.iter().find(|it| it.ids.contains(&id.as_str()));
    known.ok_or_else(|| SigningError(format!("the algorithm {id} is not supported")))
}

fn malformed() -> SigningError {
    SigningError("it is not a CMS signature".into())
}

fn attribute<'n, 'a>(all: Option<&'n Node<'a>>, id: &str) -> Option<&'n Node<'a>> {
    all?.parts.iter().find(|it| is(it.at(&[0]), id))?.at(&[1, 0])
}

fn time(node: &Node) -> Option<i64> {
    let century: &[u8] = match node.content.first() {
        _ if node.tag != UTC_TIME => b"",
        Some(b'5'..) => b"19",
        _ => b"20",
    };
    timestamp::moment(&[century, node.content].concat()).map(|it| it.0)
}

fn name(node: Option<&Node>) -> String {
    let parts = || node.into_iter().flat_map(|it| &it.parts).flat_map(|it| &it.parts);
    let value = |id| parts().rfind(|it| is(it.at(&[0]), id))?.at(&[1]);
    let text = value(COMMON_NAME).or_else(|| value(ORGANISATION)).map(|it| match it.tag {
        BMP_STRING => encoding_rs::UTF_16BE.decode_without_bom_handling(it.content).0,
        _ => String::from_utf8_lossy(it.content),
    });
    tidy(&text.unwrap_or_default())
}

/// A certificate's fields, read without the strictness that real ones fail.
#[derive(Clone, Copy)]
struct Holder<'n, 'a>(&'n Node<'a>);

impl<'n, 'a> Holder<'n, 'a> {
    const SERIAL: usize = 0;
    const ISSUER: usize = 2;
    const VALIDITY: usize = 3;
    const SUBJECT: usize = 4;
    const KEY: usize = 5;

    fn field(self, index: usize) -> Option<&'n Node<'a>> {
        let body = self.0.at(&[0])?;
        body.parts.get(index + usize::from(body.numbered(0).is_some()))
    }

    /// By its issuer and serial number, or by the id of its key.
    fn is_named_by(self, id: &Node) -> bool {
        if id.tag == SEQUENCE {
            return self.field(Self::SERIAL).map(|it| it.content)
                == id.at(&[1]).map(|it| it.content)
                && name(self.field(Self::ISSUER)) == name(id.at(&[0]));
        }
        let extensions = self.0.at(&[0]).and_then(|it| it.numbered(3)?.at(&[0]));
        let mut extensions = extensions.into_iter().flat_map(|it| &it.parts);
        let own =
            extensions.find(|it| is(it.at(&[0]), SUBJECT_KEY_ID)).and_then(|it| it.parts.last());
        own.is_some_and(|it| it.content.ends_with(id.content))
    }

    fn has_signed(
        self,
        hash: &Hash,
        is_pss: bool,
        digest: &Digest,
        signature: &[u8],
    ) -> Result<bool, SigningError> {
        let key = self.field(Self::KEY).ok_or_else(malformed)?;
        let verifiers = match key.at(&[0, 0]) {
            kind if is(kind, ELLIPTIC) => hash.ecdsa.to_vec(),
            _ if is_pss => hash.pss.into_iter().collect(),
            kind if is(kind, RSA) => vec![hash.rsa],
            _ => return flaw("the signer's kind of key is not supported"),
        };
        let bits = key.at(&[1]).and_then(|it| it.content.get(1..)).ok_or_else(malformed)?;
        let verifies =
            |it| UnparsedPublicKey::new(it, bits).verify_digest(digest, signature).is_ok();
        Ok(verifiers.into_iter().any(verifies))
    }
}

fn digest_of(hash: &Hash, content: Content) -> Result<Digest, SigningError> {
    let mut context = digest::Context::new(hash.algorithm);
    content(&mut context).map_err(|cause| SigningError(cause.to_string()))?;
    Ok(context.finish())
}

/// `claimed_at` is a time that the signed file states. A chain is judged as of the time of signing.
pub(crate) fn examine(
    bytes: &[u8],
    content: Content,
    claimed_at: Option<i64>,
    trust: Option<&Trust>,
) -> Result<Examined, SigningError> {
    examine_node(&Node::parse(bytes).ok_or_else(malformed)?, content, claimed_at, trust)
}

fn examine_node(
    whole: &Node,
    content: Content,
    claimed_at: Option<i64>,
    trust: Option<&Trust>,
) -> Result<Examined, SigningError> {
    let signed = whole.at(&[1, 0]).ok_or_else(malformed)?;
    let info = signed.parts.last().and_then(|it| it.at(&[0])).ok_or_else(malformed)?;
    let plain: Vec<&Node> = info.parts.iter().skip(2).filter(|it| it.tag < 0x80).collect();
    let ([hash, algorithm, signature], Some(id)) = (&plain[..], info.at(&[1])) else {
        return Err(malformed());
    };
    let (hash, signature) = (hash_of(Some(hash))?, signature.bytes());
    let attributes = info.parts.iter().skip(2).find(|it| it.tag == 0xa0);
    let sent = || signed.numbered(0).into_iter().flat_map(|it| &it.parts);
    let Some(holder) = sent().map(Holder).find(|it| it.is_named_by(id)) else {
        return flaw("the signer's certificate is not in it");
    };

    let (inner, is_timestamp) =
        (signed.at(&[2, 1]).map(Node::bytes), is(signed.at(&[2, 0]), TST_INFO));
    let (digest, mut is_intact, mut stamped_at) = match &inner {
        None => (digest_of(hash, content)?, true, None),
        Some(inner) if is_timestamp => {
            let stamp = Node::parse(inner).ok_or_else(malformed)?;
            let expected = digest_of(hash_of(stamp.at(&[2, 0]))?, content)?;
            let is_of_it = stamp.at(&[2, 1]).is_some_and(|it| it.content == expected.as_ref());
            (digest::digest(hash.algorithm, inner), is_of_it, stamp.at(&[4]).and_then(time))
        }
        // It holds the content itself or, in a PDF's `adbe.pkcs7.sha1`, the content's SHA-1.
        Some(inner) => {
            let ([sha1, ..], own) = (&HASHES, digest::digest(hash.algorithm, inner));
            let is_of_it = digest_of(sha1, content)?.as_ref() == inner.as_slice()
                || digest_of(hash, content)?.as_ref() == own.as_ref();
            (own, is_of_it, None)
        }
    };
    let message = match attributes {
        Some(all) => {
            is_intact &= attribute(attributes, MESSAGE_DIGEST)
                .is_some_and(|it| it.content == digest.as_ref());
            digest::digest(hash.algorithm, &[&[SET], all.raw.get(1..).unwrap_or_default()].concat())
        }
        None => digest,
    };
    let is_valid =
        holder.has_signed(hash, is(algorithm.at(&[0]), RSA_PSS), &message, &signature)?;

    let mut has_broken_stamp = false;
    if let Some(token) = attribute(info.numbered(1), TIMESTAMP).filter(|_| !is_timestamp) {
        let feed = |context: &mut digest::Context| {
            context.update(&signature);
            Ok(())
        };
        let stamp = examine_node(token, &feed, None, None).ok();
        stamped_at = stamp.filter(|it| it.is_intact && it.is_valid).and_then(|it| it.stamped_at);
        has_broken_stamp = stamped_at.is_none();
    }
    let claimed_at = attribute(attributes, SIGNING_TIME).and_then(time).or(claimed_at);
    let limit = |end| holder.field(Holder::VALIDITY).and_then(|it| time(it.at(&[end])?));
    let validity = [limit(0).ok_or_else(malformed)?, limit(1).ok_or_else(malformed)?];
    let is_trusted = trust.map(|trust| {
        let others: Vec<Certificate> =
            sent().filter_map(|it| Certificate::from_der(it.raw).ok()).collect();
        let at = Moment(
            stamped_at
                .or(claimed_at)
                .unwrap_or(validity[0])
                .clamp(validity[0], validity[1].max(validity[0])),
        );
        Certificate::from_der(holder.0.raw).is_ok_and(|own| trust.check(&own, &others, at).is_ok())
    });
    Ok(Examined {
        signer: name(holder.field(Holder::SUBJECT)),
        issuer: name(holder.field(Holder::ISSUER)),
        hash: hash.name.to_owned(),
        is_intact: is_intact && (is_valid || attributes.is_some()),
        is_valid,
        is_timestamp,
        claimed_at,
        stamped_at,
        validity,
        has_broken_stamp,
        is_trusted,
    })
}
