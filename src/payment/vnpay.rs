//! The signed parameters of VNPAY 2.1.0.

use std::collections::BTreeMap;

use aws_lc_rs::hmac::{self, HMAC_SHA512, Key};
use url::form_urlencoded;

const HASH: &str = "vnp_SecureHash";

/// Sorted, and without what the signature does not cover.
#[derive(Clone, Debug)]
pub struct Parameters(BTreeMap<String, String>);

impl<N: Into<String>, V: Into<String>> FromIterator<(N, V)> for Parameters {
    fn from_iter<I: IntoIterator<Item = (N, V)>>(pairs: I) -> Self {
        let pairs = pairs.into_iter().map(|(name, value)| (name.into(), value.into()));
        let is_signed = |(name, value): &(String, String)| {
            name.starts_with("vnp_") && !name.starts_with(HASH) && !value.is_empty()
        };
        Self(pairs.filter(is_signed).collect())
    }
}

impl Parameters {
    /// `None` unless the query is signed with the secret.
    pub fn verified(query: &str, secret: &str) -> Option<Self> {
        let pairs = form_urlencoded::parse(query.as_bytes());
        let tag = hex::decode(pairs.clone().find(|(name, _)| name == HASH)?.1.as_ref()).ok()?;
        let parameters: Self = pairs.collect();
        let key = Key::new(HMAC_SHA512, secret.as_bytes());
        hmac::verify(&key, parameters.text().as_bytes(), &tag).ok().map(|()| parameters)
    }

    pub fn get(&self, name: &str) -> &str {
        self.0.get(name).map_or("", String::as_str)
    }

    fn text(&self) -> String {
        form_urlencoded::Serializer::new(String::new()).extend_pairs(&self.0).finish()
    }

    /// As a query string.
    pub fn signed(&self, secret: &str) -> String {
        let text = self.text();
        let tag = hmac::sign(&Key::new(HMAC_SHA512, secret.as_bytes()), text.as_bytes());
        format!("{text}&{HASH}={}", hex::encode(tag))
    }

    /// In đồng: the gateway counts hundredths.
    pub fn amount(&self) -> Option<i64> {
        let hundredths: i64 = self.get("vnp_Amount").parse().ok()?;
        (hundredths > 0 && hundredths % 100 == 0).then_some(hundredths / 100)
    }

    pub fn is_success(&self) -> bool {
        self.get("vnp_ResponseCode") == "00" && self.get("vnp_TransactionStatus") == "00"
    }
}
