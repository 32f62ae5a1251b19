//! A key that a signing service holds, by the Cloud Signature Consortium's API, version 1 or 2.

use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use const_oid::db::rfc5912::RSA_ENCRYPTION;
use der::Decode;
use serde_json::{Value, json};
use sha2::Digest;
use x509_cert::Certificate;

use super::certificates::{self, Kind, SHA256};
use super::{PIN_REFUSED, SigningError, ensure, flaw};
use crate::formats::http_client;

const PATIENCE: Duration = Duration::from_secs(20);
const MAX_REPLY: u64 = 1 << 20;

pub(crate) struct Service {
    /// Up to `/csc/v1` or `/csc/v2`.
    url: String,
    token_url: String,
    /// For OAuth 2.0's grant of client credentials.
    client: [String; 2],
    credential: String,
    pin: String,
    /// Those that the service lists for the key.
    algorithms: Vec<Value>,
}

type Sent = Result<ureq::http::Response<ureq::Body>, ureq::Error>;

fn read(step: &str, sent: Sent) -> Result<Value, SigningError> {
    let failed = |cause: &dyn std::fmt::Display| {
        SigningError(format!("the signing service failed at {step}: {cause}"))
    };
    let mut reply = sent.map_err(|cause| failed(&cause))?;
    let bytes = reply
        .body_mut()
        .with_config()
        .limit(MAX_REPLY)
        .read_to_vec()
        .map_err(|cause| failed(&cause))?;
    let body: Value = serde_json::from_slice(&bytes).unwrap_or_default();
    if reply.status().is_success() {
        return Ok(body);
    }
    let said = ["error", "error_description"]
        .map(|key| body.get(key).and_then(Value::as_str).unwrap_or_default());
    let said: String = crate::domain::vietnamese::tidy(&said.join(" ")).chars().take(300).collect();
    Err(failed(&format_args!("{} {said}", reply.status().as_u16())))
}

fn text<'a>(reply: &'a Value, pointer: &str) -> Result<&'a str, SigningError> {
    let found = reply.pointer(pointer).and_then(Value::as_str);
    found.ok_or_else(|| SigningError(format!("the signing service's reply lacks {pointer}")))
}

fn decode(text: &str) -> Result<Vec<u8>, SigningError> {
    let decoded = BASE64.decode(text.split_whitespace().collect::<String>());
    decoded.map_err(|_| SigningError("the signing service's reply is not in Base64".into()))
}

fn post(url: &str) -> ureq::RequestBuilder<ureq::typestate::WithBody> {
    http_client::agent(PATIENCE).post(url).config().http_status_as_error(false).build()
}

impl Service {
    pub fn new(
        url: &str,
        token_url: &str,
        client: [String; 2],
        credential: &str,
        pin: String,
    ) -> Self {
        let (url, token_url) = (url.trim_end_matches('/').to_owned(), token_url.to_owned());
        Self {
            url,
            token_url,
            client,
            credential: credential.to_owned(),
            pin,
            algorithms: Vec::new(),
        }
    }

    fn sign_in(&self) -> Result<String, SigningError> {
        let [id, secret] = &self.client;
        let form = [
            ("grant_type", "client_credentials"),
            ("client_id", id),
            ("client_secret", secret),
            ("scope", "service"),
        ];
        Ok(text(&read("oauth2/token", post(&self.token_url).send_form(form))?, "/access_token")?
            .to_owned())
    }

    fn call(&self, token: &str, method: &str, parts: [Value; 2]) -> Result<Value, SigningError> {
        let mut body = serde_json::Map::from_iter([(
            "credentialID".to_owned(),
            self.credential.as_str().into(),
        )]);
        body.extend(
            parts
                .iter()
                .filter_map(Value::as_object)
                .flatten()
                .map(|(key, it)| (key.clone(), it.clone())),
        );
        let request = post(&format!("{}/{method}", self.url))
            .header("Authorization", format!("Bearer {token}"));
        read(method, request.content_type("application/json").send(Value::from(body).to_string()))
    }

    /// The key's certificate, and then those of its authorities.
    pub(super) fn open(&mut self) -> Result<Vec<Certificate>, SigningError> {
        let about = self.call(
            &self.sign_in()?,
            "credentials/info",
            [json!({ "certificates": "chain" }), Value::Null],
        )?;
        ensure(
            text(&about, "/key/status")? == "enabled",
            "the signing service has disabled the key",
        )?;
        self.algorithms =
            about.pointer("/key/algo").and_then(Value::as_array).cloned().unwrap_or_default();
        let listed =
            about.pointer("/cert/certificates").and_then(Value::as_array).into_iter().flatten();
        listed
            .filter_map(Value::as_str)
            .map(|it| Ok(Certificate::from_der(&decode(it)?)?))
            .collect()
    }

    pub(super) fn sign(&self, kind: Kind, message: &[u8]) -> Result<Vec<u8>, SigningError> {
        let (token, hashes, digest) = (
            self.sign_in()?,
            [BASE64.encode(sha2::Sha256::digest(message))],
            SHA256.digest.to_string(),
        );
        let (hashes, mut permission) = match self.url.ends_with("/v1") {
            true => (json!({ "hash": hashes, "hashAlgo": digest }), json!({ "PIN": self.pin })),
            false => (
                json!({ "hashes": hashes, "hashAlgorithmOID": digest }),
                json!({ "authData": [{ "id": "PIN", "value": self.pin }] }),
            ),
        };
        if self.pin.is_empty() {
            permission = json!({});
        }
        permission.as_object_mut().map(|it| it.insert("numSignatures".into(), 1.into()));
        let permit = match self.call(&token, "credentials/authorize", [hashes.clone(), permission])
        {
            Err(cause)
                if ["invalid_pin", "invalid_authentication_data"]
                    .iter()
                    .any(|it| cause.0.contains(it)) =>
            {
                return flaw(format!("the signing service {PIN_REFUSED}"));
            }
            other => other?,
        };
        // A service may name RSA with its digest or without.
        let [whole, bare] =
            [SHA256.algorithm_for(kind), RSA_ENCRYPTION].map(|it| Value::from(it.to_string()));
        let algorithm = if !self.algorithms.contains(&whole) && self.algorithms.contains(&bare) {
            bare
        } else {
            whole
        };
        let order = json!({ "SAD": text(&permit, "/SAD")?, "signAlgo": algorithm });
        let signature = decode(text(
            &self.call(&token, "signatures/signHash", [hashes, order])?,
            "/signatures/0",
        )?)?;
        match (kind, signature.len()) {
            (Kind::P256, 64) | (Kind::P384, 96) => Ok(certificates::ecdsa_sequence(&signature)?),
            _ => Ok(signature),
        }
    }
}
