//! Reads request bodies, within limits.

use actix_multipart::Multipart;
use actix_web::http::header::CONTENT_LENGTH;
use actix_web::{HttpMessage, HttpRequest, web};
use futures_util::TryStreamExt;

use super::call::Call;
use super::fields::Fields;
use crate::error::{Error, Kind, Result};
use crate::requests::priority::{MAX_PROOF_MEGABYTES, MAX_PROOFS, Upload};

const PLAIN_MEGABYTES: usize = 1;
const UPLOAD_MEGABYTES: usize = MAX_PROOFS * MAX_PROOF_MEGABYTES + PLAIN_MEGABYTES;
const MAX_PARTS: usize = 1000;

fn too_large(megabytes: usize) -> Error {
    Error::refused(Kind::TooLarge, "too_large").with("limit", megabytes)
}

fn broken<E>(_: E) -> Error {
    Error::refused(Kind::Malformed, "broken_body")
}

/// Files are taken only where they are expected, and only from someone who is signed in.
pub async fn read(
    request: &HttpRequest,
    payload: web::Payload,
    takes_files: bool,
    call: &mut Call,
) -> Result<()> {
    let has_files =
        takes_files && request.content_type().eq_ignore_ascii_case("multipart/form-data");
    if has_files {
        call.user()?.require_active()?;
    }
    let megabytes = if has_files { UPLOAD_MEGABYTES } else { PLAIN_MEGABYTES };
    let stated = request
        .headers()
        .get(CONTENT_LENGTH)
        .and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    if stated.is_some_and(|length| length > (megabytes as u64) << 20) {
        return Err(too_large(megabytes));
    }
    if has_files {
        return read_parts(Multipart::new(request.headers(), payload), call).await;
    }
    call.body = payload
        .to_bytes_limited(megabytes << 20)
        .await
        .map_err(|_| too_large(megabytes))?
        .map_err(broken)?
        .into();
    call.form = Fields::decode(&call.body);
    Ok(())
}

async fn read_parts(mut parts: Multipart, call: &mut Call) -> Result<()> {
    let mut texts = Vec::new();
    let mut room = UPLOAD_MEGABYTES << 20;
    for _ in 0..MAX_PARTS {
        let Some(mut part) = parts.try_next().await.map_err(broken)? else {
            call.form = texts.into_iter().collect();
            return Ok(());
        };
        let mut bytes = Vec::new();
        while let Some(piece) = part.try_next().await.map_err(broken)? {
            room = room.checked_sub(piece.len()).ok_or_else(|| too_large(UPLOAD_MEGABYTES))?;
            bytes.extend_from_slice(&piece);
        }
        match part.content_disposition().and_then(|disposition| disposition.get_filename()) {
            // What a browser sends for a file field that was left empty.
            Some("") if bytes.is_empty() => {}
            Some(name) => call.uploads.push(Upload { name: name.to_owned(), bytes }),
            None => texts.push((
                part.name().unwrap_or_default().to_owned(),
                String::from_utf8_lossy(&bytes).into_owned(),
            )),
        }
    }
    Err(too_large(UPLOAD_MEGABYTES))
}
