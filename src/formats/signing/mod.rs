//! Digital signatures: keys, CMS (RFC 5652) in the CAdES baseline form, and RFC 3161 timestamps.

mod authorities;
mod ber;
mod certificates;
mod check;
pub(crate) mod foreign;
mod key;
mod key_file;
mod make;
mod remote;
mod revocation;
mod signed_data;
pub mod test_key;
mod timestamp;
mod token;

use der::{Decode, Encode};
use x509_cert::Certificate;

pub use self::certificates::{Trust, common_name};
pub(crate) use self::check::{Basis, Timestamp, check_on};
pub use self::check::{Signature, check};
pub use self::key::Key;
pub(crate) use self::remote::Service;
pub(crate) use self::revocation::Evidence;
pub use self::signed_data::ALTERED;
pub use self::timestamp::Authority;
pub use self::token::Token;
use crate::domain::time::Moment;

pub type Sha256 = [u8; 32];

/// Ends the one error after which a key must not be tried again.
const PIN_REFUSED: &str = "refused the PIN";
const REVOKED: &str = "was revoked on";

#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct SigningError(pub String);

impl SigningError {
    pub(crate) fn is_refused_pin(&self) -> bool {
        self.0.ends_with(PIN_REFUSED)
    }

    pub(crate) fn is_revocation(&self) -> bool {
        self.0.contains(REVOKED)
    }
}

impl From<der::Error> for SigningError {
    fn from(cause: der::Error) -> Self {
        Self(format!("the signature or a certificate is malformed ({cause})"))
    }
}

fn flaw<T>(text: impl Into<String>) -> Result<T, SigningError> {
    Err(SigningError(text.into()))
}

fn ensure(holds: bool, otherwise: &str) -> Result<(), SigningError> {
    if holds { Ok(()) } else { flaw(otherwise) }
}

/// The archive's key, and the authority that timestamps its signatures, if any.
pub struct Signer {
    pub key: Key,
    pub authority: Option<Authority>,
}

impl Signer {
    pub fn certificate(&self) -> &Certificate {
        &self.key.certificate
    }

    pub fn valid_until(&self) -> Moment {
        certificates::validity(self.certificate()).1
    }

    pub fn check_validity(&self, now: Moment) -> Result<(), SigningError> {
        let has_ended =
            |it: &&Certificate| !certificates::is_root(it) && certificates::validity(it).1 < now;
        if let Some(above) =
            self.key.chain.iter().find(has_ended).filter(|_| now <= self.valid_until())
        {
            let (name, end) = (common_name(above), certificates::validity(above).1.date());
            return flaw(format!(
                "the certificate of {name}, who stands above the key, ended on {end}"
            ));
        }
        match certificates::validity(self.certificate()) {
            (from, _) if now < from => {
                flaw(format!("the certificate is not valid before {}", from.date()))
            }
            (_, until) if now > until => flaw(format!("the certificate ended on {}", until.date())),
            _ => Ok(()),
        }
    }

    /// A detached signature of content with this digest. A PDF states the time itself, and PAdES
    /// forbids repeating it; other content passes it here.
    pub fn sign(&self, digest: &Sha256, time: Option<Moment>) -> Result<Vec<u8>, SigningError> {
        make::signed_data(self, digest, time)
    }

    /// The key's certificate and those above it.
    pub(crate) fn chain(&self) -> Vec<Certificate> {
        [self.certificate()].into_iter().chain(&self.key.chain).cloned().collect()
    }

    /// Who issued the top of the chain, unless that is a root.
    pub(crate) fn missing_issuer(&self) -> Option<String> {
        let top = self.key.chain.last().unwrap_or(self.certificate());
        (!certificates::is_root(top)).then(|| top.tbs_certificate().issuer().to_string())
    }

    /// Asks the `allowed` addresses about the chains of the key and of the timestamp in `signature`.
    /// It fails if one is revoked. `others` may complete the timestamp's chain.
    pub(crate) fn evidence(
        &self,
        signature: &[u8],
        others: &[Certificate],
        allowed: &[String],
        now: Moment,
    ) -> Result<Evidence, SigningError> {
        let (mut evidence, own) = (Evidence::default(), self.chain());
        authorities::gather(&own, allowed, now, &mut evidence).inspect_err(|cause| {
            if cause.is_revocation() {
                self.key.set_failure(Some(cause.clone()));
            }
        })?;
        let signed = ber::Node::parse(signature);
        let token = signed.as_ref().and_then(|it| {
            it.at(&[1, 0])?.parts.last()?.at(&[0])?.numbered(1)?.at(&[0, 1, 0, 1, 0])
        });
        let sent = token.and_then(|it| it.numbered(0)).into_iter().flat_map(|it| &it.parts);
        let sent = sent.map(|it| Certificate::from_der(it.raw)).collect::<Result<Vec<_>, _>>()?;
        let trusted = self.authority.iter().flat_map(|it| &it.trust).flat_map(|it| &it.0);
        let known: Vec<_> = sent.iter().chain(others).chain(&own).chain(trusted).cloned().collect();
        for stamper in
            sent.iter().filter(|it| !certificates::is_authority(it) && !certificates::is_root(it))
        {
            let chain =
                [vec![stamper.clone()], certificates::chain_above(stamper, &known)].concat();
            authorities::gather(&chain, allowed, now, &mut evidence)?;
        }
        Ok(evidence)
    }

    /// A timestamp token over a whole document.
    pub(crate) fn stamp_document(&self, digest: &Sha256) -> Result<Vec<u8>, SigningError> {
        let Some(authority) = &self.authority else {
            return flaw("signing.timestamp_url is not set");
        };
        Ok(authority.stamp_digest(digest)?.to_der()?)
    }
}
