//! Sends a text message through the HTTP gateway of the settings.

use std::time::Duration;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use unicode_normalization::UnicodeNormalization;

use crate::formats::http_client;
use crate::infra::config::Sms;
use crate::infra::error::{Error, Result};

const PATIENCE: Duration = Duration::from_secs(30);
const MOST_REPLY: u64 = 1 << 16;

fn without_accents(text: &str) -> String {
    let letters = text.nfd().filter(|it| !unicode_normalization::char::is_combining_mark(*it));
    letters.collect::<String>().replace('đ', "d").replace('Đ', "D")
}

/// In one pass, so that braces in a value are never taken for another name.
fn fill(template: &str, values: &[(&str, &str)], escape: fn(&str) -> String) -> String {
    let mut parts = template.split('{');
    let mut filled = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let named = part
            .split_once('}')
            .and_then(|(name, rest)| Some((values.iter().find(|it| it.0 == name)?.1, rest)));
        filled += &named.map_or_else(|| format!("{{{part}"), |(value, rest)| escape(value) + rest);
    }
    filled
}

fn in_url(value: &str) -> String {
    utf8_percent_encode(value, NON_ALPHANUMERIC).to_string()
}

fn in_json(value: &str) -> String {
    let quoted = serde_json::Value::from(value).to_string();
    quoted.get(1..quoted.len() - 1).unwrap_or_default().to_owned()
}

/// `id` is the same on every attempt, so that a gateway can drop a repeat.
pub fn send(gateway: &Sms, id: &str, phone: &str, text: &str) -> Result<()> {
    let text = if gateway.accents { text.to_owned() } else { without_accents(text) };
    let abroad = phone
        .strip_prefix('0')
        .map_or(phone.trim_start_matches('+').to_owned(), |it| format!("84{it}"));
    let values = [
        ("phone", phone),
        ("phone84", &abroad),
        ("text", &text),
        ("id", id),
        ("secret", &gateway.secret),
    ];
    let is_json = gateway
        .body
        .trim_start()
        .strip_prefix('{')
        .is_some_and(|it| it.trim_start().starts_with('"'));
    let mut request = ureq::http::Request::builder().uri(fill(&gateway.url, &values, in_url));
    for (name, value) in &gateway.headers {
        request = request.header(name, fill(value, &values, str::to_owned));
    }
    let agent = http_client::agent(PATIENCE);
    let sent = if gateway.body.is_empty() {
        request.body(()).map_err(Into::into).and_then(|it| agent.run(it))
    } else {
        let (kind, escape): (_, fn(&str) -> String) = if is_json {
            ("application/json", in_json)
        } else {
            ("application/x-www-form-urlencoded", in_url)
        };
        if !gateway.headers.keys().any(|it| it.eq_ignore_ascii_case("content-type")) {
            request = request.header("Content-Type", kind);
        }
        let request = request.method("POST").body(fill(&gateway.body, &values, escape));
        request.map_err(Into::into).and_then(|it| agent.run(it))
    };
    // The address and the reply may hold the secret and the number, and the cause goes into logs.
    let cause = match sent.and_then(|it| {
        it.into_body().into_with_config().limit(MOST_REPLY).lossy_utf8(true).read_to_string()
    }) {
        Ok(reply) if reply.contains(&gateway.success) => return Ok(()),
        Ok(_) => "its reply lacks the text of sms.success".to_owned(),
        Err(ureq::Error::StatusCode(status)) => format!("it answered with status {status}"),
        Err(ureq::Error::Io(cause)) => cause.to_string(),
        Err(ureq::Error::Timeout(_)) => "it did not answer in time".to_owned(),
        Err(_) => "it cannot be called with these settings".to_owned(),
    };
    Err(Error::Failed(format!("the SMS gateway took no message: {cause}")))
}
