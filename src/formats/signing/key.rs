//! A private key with its certificates: from a PKCS#12 file, a PKCS#11 token or a signing service.

use std::sync::{Mutex, PoisonError};

use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{
    ECDSA_P256_SHA256_ASN1_SIGNING, EcdsaKeyPair, KeyPair, RSA_PKCS1_SHA256, RsaKeyPair,
};
use x509_cert::Certificate;

use super::certificates::{self, Kind};
use super::key_file::Contents;
use super::remote::Service;
use super::token::{Opened, Token};
use super::{SigningError, ensure, flaw};
use crate::domain::time::Moment;

enum Secret {
    Rsa(RsaKeyPair),
    Ecdsa(EcdsaKeyPair),
    Token(Opened),
    Remote(Service),
}

pub struct Key {
    pub(super) certificate: Certificate,
    /// Those of the authorities above it.
    pub(super) chain: Vec<Certificate>,
    pub(super) kind: Kind,
    secret: Secret,
    /// Why its last signature failed. The token or the service may hold another key by now.
    failure: Mutex<Option<SigningError>>,
}

impl Secret {
    /// With its public key.
    fn parse(pkcs8: &[u8]) -> Result<(Self, Vec<u8>), SigningError> {
        if let Ok(key) = EcdsaKeyPair::from_pkcs8(&ECDSA_P256_SHA256_ASN1_SIGNING, pkcs8) {
            let public = key.public_key().as_ref().to_vec();
            return Ok((Self::Ecdsa(key), public));
        }
        let key = RsaKeyPair::from_pkcs8(pkcs8).map_err(|cause| {
            SigningError(format!(
                "the key cannot be used ({cause}); it must be P-256, or RSA of 2048 bits or more"
            ))
        })?;
        let public = key.public_key().as_ref().to_vec();
        Ok((Self::Rsa(key), public))
    }
}

impl Key {
    pub fn from_pkcs12(bytes: &[u8], password: &str) -> Result<Self, SigningError> {
        Self::from_pkcs12_at(bytes, password, certificates::system_time())
    }

    /// Of several certificates, one that is valid `now` is taken.
    pub(crate) fn from_pkcs12_at(
        bytes: &[u8],
        password: &str,
        now: Moment,
    ) -> Result<Self, SigningError> {
        let Contents { keys, certificates: all } = Contents::read(bytes, password)?;
        let (mut pairs, mut cause) =
            (Vec::new(), "the PKCS#12 file holds no key with a certificate".to_owned());
        for key in &keys {
            let Ok((_, public)) = Secret::parse(key).map_err(|it| cause = it.0) else { continue };
            pairs.extend(
                all.iter()
                    .filter(|it| certificates::public_key(it) == public)
                    .map(|it| (it.clone(), key)),
            );
        }
        let Some((certificate, key)) = certificates::best(pairs, now)?.into_iter().next() else {
            return flaw(cause);
        };
        Self::new(certificate, &all, Secret::parse(key)?.0)
    }

    pub fn from_token(token: Token) -> Result<Self, SigningError> {
        Self::from_token_at(token, certificates::system_time())
    }

    /// Signs once, so that a key that does not fit its certificate is found before any order is taken.
    pub(crate) fn from_token_at(token: Token, now: Moment) -> Result<Self, SigningError> {
        let (opened, certificate, others) = token.open(now)?;
        let key = Self::new(certificate, &others, Secret::Token(opened))?;
        key.sign(b"trial").map(|_| key)
    }

    /// No trial signature is made, because a service may charge for each.
    pub(crate) fn from_service(mut service: Service) -> Result<Self, SigningError> {
        let all = service.open()?;
        let Some(certificate) = all.first() else {
            return flaw("the signing service gave no certificate");
        };
        Self::new(certificate.clone(), &all, Secret::Remote(service))
    }

    fn new(
        certificate: Certificate,
        others: &[Certificate],
        secret: Secret,
    ) -> Result<Self, SigningError> {
        certificates::check_usage(&certificate)?;
        let (kind, chain) =
            (certificates::kind(&certificate)?, certificates::chain_above(&certificate, others));
        Ok(Self { certificate, chain, kind, secret, failure: Mutex::default() })
    }

    /// Completes the chain from other certificates.
    pub(crate) fn with_chain(self, others: &[Certificate]) -> Result<Self, SigningError> {
        let chain = certificates::chain_above(&self.certificate, &[others, &self.chain].concat());
        let issuer = self.certificate.tbs_certificate().issuer();
        let is_own_issuer = issuer == self.certificate.tbs_certificate().subject();
        let lacks =
            format!("signing.chain lacks the certificate of {issuer}, who issued the key's");
        ensure(!chain.is_empty() || is_own_issuer, &lacks).map(|()| Self { chain, ..self })
    }

    pub(crate) fn failure(&self) -> Option<SigningError> {
        self.failure.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn set_failure(&self, cause: Option<SigningError>) {
        *self.failure.lock().unwrap_or_else(PoisonError::into_inner) = cause;
    }

    /// Always over SHA-256.
    pub(super) fn sign(&self, message: &[u8]) -> Result<Vec<u8>, SigningError> {
        // A token or a service locks the key after a few more tries.
        self.failure()
            .filter(|it| it.is_refused_pin() || it.is_revocation())
            .map_or(Ok(()), Err)?;
        let failed = |_| SigningError("the key failed to sign".into());
        let signature = match &self.secret {
            Secret::Rsa(key) => {
                let mut signature = vec![0; key.public_modulus_len()];
                key.sign(&RSA_PKCS1_SHA256, &SystemRandom::new(), message, &mut signature)
                    .map_err(failed)
                    .map(|()| signature)
            }
            Secret::Ecdsa(key) => key
                .sign(&SystemRandom::new(), message)
                .map_err(failed)
                .map(|it| it.as_ref().to_vec()),
            Secret::Token(token) => token.sign(self.kind, message),
            Secret::Remote(service) => service.sign(self.kind, message),
        };
        let checked = signature.and_then(|signature| {
            let fits = certificates::SHA256.verifies(&self.certificate, message, &signature);
            ensure(fits, "the key does not belong to its certificate").map(|()| signature)
        });
        self.set_failure(checked.as_ref().err().cloned());
        checked
    }
}
