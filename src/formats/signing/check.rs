//! Checks a detached signature. A timestamp as a whole can be added or taken off by anyone, so it
//! counts only when its authority is trusted.

use der::{Decode, Encode};
use x509_cert::Certificate;

use super::certificates::{self, SHA256, Trust};
use super::revocation::Evidence;
use super::signed_data::{ALTERED, Sound, sound};
use super::{Sha256, SigningError, ensure, flaw, timestamp};
use crate::domain::time::Moment;

#[derive(Debug)]
pub struct Signature {
    pub signer: String,
    pub certificate: Certificate,
    pub timestamp: Option<Timestamp>,
}

#[derive(Debug)]
pub struct Timestamp {
    pub time: Moment,
    pub authority: String,
    pub is_trusted: bool,
}

impl Timestamp {
    fn of(stamp: &timestamp::Stamp, is_trusted: bool) -> Self {
        Self {
            time: stamp.time,
            authority: certificates::common_name(&stamp.sound.signer),
            is_trusted,
        }
    }
}

/// What a verifier goes by.
#[derive(Clone, Copy)]
pub(crate) struct Basis<'a> {
    pub trust: Option<&'a Trust>,
    pub evidence: &'a Evidence,
    pub now: Moment,
}

impl Basis<'_> {
    /// Fails if a certificate of the chain was revoked by then. Says whether there is current
    /// evidence that the first one was not.
    fn check_revocation(
        &self,
        own: &Certificate,
        sent: &[Certificate],
        time: Moment,
    ) -> Result<bool, SigningError> {
        let kept =
            self.evidence.certificates.iter().filter_map(|it| Certificate::from_der(it).ok());
        let others: Vec<_> = kept
            .chain(sent.iter().chain(self.trust.iter().flat_map(|it| &it.0)).cloned())
            .collect();
        let (chain, mut is_known) = (certificates::chain_above(own, &others), false);
        for (certificate, issuer) in [own].into_iter().chain(&chain).zip(&chain) {
            let statuses = self.evidence.statuses(certificate, issuer);
            if let Some(revoked) =
                statuses.iter().filter_map(|it| it.revoked_at).find(|it| *it <= time)
            {
                let name = certificates::common_name(certificate);
                return flaw(format!(
                    "the certificate of {name} was revoked on {}",
                    revoked.date_and_time()
                ));
            }
            is_known |= certificate == own && statuses.iter().any(|it| it.covers(time));
        }
        Ok(is_known)
    }

    fn trusts(&self, stamp: &timestamp::Stamp) -> bool {
        let kept =
            self.evidence.certificates.iter().filter_map(|it| Certificate::from_der(it).ok());
        let others: Vec<_> = kept.chain(stamp.sound.certificates.iter().cloned()).collect();
        self.trust.is_some_and(|it| it.check(&stamp.sound.signer, &others, stamp.time).is_ok())
            && self.check_revocation(&stamp.sound.signer, &others, stamp.time).is_ok()
    }

    /// A timestamp over a whole document.
    pub fn check_document_stamp(
        &self,
        token: &[u8],
        digest: &Sha256,
    ) -> Result<Timestamp, SigningError> {
        let stamp =
            timestamp::check_digest(token, digest, self.trust.unwrap_or(&Trust::default()))?;
        Ok(Timestamp::of(&stamp, self.trusts(&stamp)))
    }
}

/// Checks a detached signature of content with this digest. With `trust`, the signer must also be
/// trusted: at the time of the timestamp if its authority is trusted too, and otherwise `now`.
pub fn check(
    der: &[u8],
    digest: &Sha256,
    trust: Option<&Trust>,
    now: Moment,
) -> Result<Signature, SigningError> {
    Ok(check_on(der, digest, Basis { trust, evidence: &Evidence::default(), now })?.0)
}

/// Also says whether the signer's certificate is known not to have been revoked at that time.
pub(crate) fn check_on(
    der: &[u8],
    digest: &Sha256,
    basis: Basis,
) -> Result<(Signature, bool), SigningError> {
    let Basis { trust, now, .. } = basis;
    let nobody = Trust::default();
    let known = trust.unwrap_or(&nobody);
    let Sound { info, signer, certificates, .. } = sound(der, known, |signed, family| {
        ensure(
            family.digest == SHA256.digest && signed.encap_content_info.econtent.is_none(),
            ALTERED,
        )
        .map(|()| digest.to_vec())
    })?;
    let unsigned: Vec<_> = info
        .unsigned_attrs
        .iter()
        .flat_map(|all| all.iter())
        .map(|it| (it.oid, it.values.as_slice()))
        .collect();
    let stamp = match unsigned[..] {
        [] => None,
        [(timestamp::ATTRIBUTE, [token])] => {
            Some(timestamp::check(&token.to_der()?, info.signature.as_bytes(), known)?)
        }
        _ => return flaw(ALTERED),
    };
    let stampers = stamp.iter().flat_map(|it| &it.sound.certificates);
    basis.evidence.require_sound(
        &certificates.iter().chain(stampers).chain(&known.0).cloned().collect::<Vec<_>>(),
    )?;
    let timestamp = stamp.map(|stamp| Timestamp::of(&stamp, basis.trusts(&stamp)));
    let time = timestamp.as_ref().filter(|it| it.is_trusted).map_or(now, |it| it.time);
    if let Some(trust) = trust {
        certificates::check_usage(&signer)?;
        trust.check(&signer, &certificates, time)?;
    }
    let is_unrevoked = basis.check_revocation(&signer, &certificates, time)?;
    Ok((
        Signature { signer: certificates::common_name(&signer), certificate: signer, timestamp },
        is_unrevoked,
    ))
}
