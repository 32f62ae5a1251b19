//! Opens the archive's key when it is needed, and again when it was absent, has failed or has ended.

use std::path::Path;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use crate::domain::time::Moment;
use crate::formats::media::FileError;
use crate::formats::pdf::{long_term, signature};
use crate::formats::signing::{
    Authority, Evidence, Key, Service, Sha256, Signer, SigningError, Token, Trust,
};
use crate::infra::config::{SignatureLevel, Signing};

/// A try that fails after more than `SLOW` is not repeated for `REST`.
const SLOW: Duration = Duration::from_secs(1);
const REST: Duration = Duration::from_secs(30);

/// Callers borrow a signer, so one that was replaced is kept. That happens once for each renewal.
struct Link {
    signer: Signer,
    next: OnceLock<Box<Link>>,
}

#[derive(Default)]
pub struct Signers {
    first: OnceLock<Box<Link>>,
    /// Why the last try failed, and when the next may be made. After a refused PIN, none is.
    failure: Mutex<Option<(SigningError, Option<Instant>)>>,
}

impl Signers {
    fn latest(&self) -> Option<&Link> {
        std::iter::successors(self.first.get(), |it| it.next.get()).last().map(Box::as_ref)
    }

    pub fn current(&self, settings: &Signing, now: Moment) -> Result<&Signer, SigningError> {
        let working = || {
            self.latest()
                .map(|it| &it.signer)
                .filter(|it| it.key.failure().is_none() && it.check_validity(now).is_ok())
        };
        if let Some(signer) = working() {
            return Ok(signer);
        }
        let mut failure = self.failure.lock().unwrap_or_else(PoisonError::into_inner);
        match (working(), &*failure) {
            (Some(signer), _) => return Ok(signer),
            (None, Some((cause, next))) if next.is_none_or(|it| Instant::now() < it) => {
                return Err(cause.clone());
            }
            _ => {}
        }
        let started = Instant::now();
        let opened = match self
            .latest()
            .and_then(|it| it.signer.key.failure().filter(SigningError::is_refused_pin))
        {
            Some(cause) => Err(cause),
            None => open(settings, now).and_then(|it| it.check_validity(now).map(|()| it)),
        };
        *failure = opened.as_ref().err().map(|cause| {
            let rest = if started.elapsed() > SLOW { REST } else { Duration::ZERO };
            (cause.clone(), (!cause.is_refused_pin()).then(|| Instant::now() + rest))
        });
        let (signer, latest) = (opened?, self.latest());
        if let Some(Link { signer: same, .. }) =
            latest.filter(|it| it.signer.chain() == signer.chain())
        {
            same.key.failure().filter(SigningError::is_revocation).map_or(Ok(()), Err)?;
            same.key.set_failure(None);
            return Ok(same);
        }
        let place = latest.map_or(&self.first, |it| &it.next);
        Ok(&place.get_or_init(|| Box::new(Link { signer, next: OnceLock::new() })).signer)
    }
}

fn read(path: &Path) -> Result<Vec<u8>, SigningError> {
    std::fs::read(path)
        .map_err(|cause| SigningError(format!("cannot read {}: {cause}", path.display())))
}

fn certificates(path: Option<&Path>) -> Result<Option<Trust>, SigningError> {
    let parse = |path: &Path| {
        Trust::parse(&read(path)?)
            .map_err(|cause| SigningError(format!("{}: {cause}", path.display())))
    };
    path.map(parse).transpose()
}

pub fn open(settings: &Signing, now: Moment) -> Result<Signer, SigningError> {
    let pin = settings.password.clone().unwrap_or_default();
    let mut key = match (&settings.p12, settings.module.clone(), &settings.remote) {
        (Some(path), ..) => Key::from_pkcs12_at(&read(path)?, &pin, now)?,
        (None, Some(module), _) => Key::from_token_at(
            Token { module, label: settings.token.clone(), key: settings.key.clone(), pin },
            now,
        )?,
        (None, None, Some(it)) => {
            let client = [it.client_id.clone(), it.client_secret.clone()];
            Key::from_service(Service::new(&it.url, &it.token_url, client, &it.credential, pin))?
        }
        (None, None, None) => {
            return Err(SigningError(
                "neither signing.p12 nor signing.module is set, nor signing.remote".into(),
            ));
        }
    };
    if let Some(Trust(others)) = certificates(settings.chain.as_deref())? {
        key = key.with_chain(&others)?;
    }
    let trust = certificates(settings.timestamp_trust.as_deref())?;
    Ok(Signer {
        key,
        authority: settings.timestamp_url.clone().map(|url| Authority { url, trust }),
    })
}

/// Signs by the settings' rules.
pub struct Seal<'a> {
    pub signer: &'a Signer,
    pub settings: &'a Signing,
    pub now: Moment,
}

impl Seal<'_> {
    /// A signature, and the evidence that none of its certificates is revoked, if that is asked for.
    pub fn sign(
        &self,
        digest: &Sha256,
        time: Option<Moment>,
    ) -> Result<(Vec<u8>, Evidence), SigningError> {
        let (signature, allowed) =
            (self.signer.sign(digest, time)?, &self.settings.revocation_urls);
        if allowed.is_empty() {
            return Ok((signature, Evidence::default()));
        }
        let Trust(others) = certificates(self.settings.chain.as_deref())?.unwrap_or_default();
        self.signer.evidence(&signature, &others, allowed, self.now).map(|it| (signature, it))
    }

    /// Completes a PDF that was saved with room for a signature.
    pub fn sign_pdf(&self, path: &Path) -> Result<(), FileError> {
        let mut evidence = Evidence::default();
        signature::fill(path, |digest| {
            let signature;
            (signature, evidence) = self.sign(digest, None)?;
            Ok::<_, SigningError>(signature)
        })?;
        let Some(level) = self.settings.level else { return Ok(()) };
        long_term::append(path, &evidence, level == SignatureLevel::Archival)?;
        match level {
            SignatureLevel::LongTerm => Ok(()),
            SignatureLevel::Archival => {
                signature::fill(path, |digest| self.signer.stamp_document(digest))
            }
        }
    }
}
