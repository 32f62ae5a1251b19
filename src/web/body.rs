//! Reads request bodies, within limits.

use actix_multipart::{Field, Multipart};
use actix_web::http::header::CONTENT_LENGTH;
use actix_web::{HttpMessage, HttpRequest, web};
use futures_util::TryStreamExt;
use sha2::{Digest, Sha256};

use super::call::Call;
use super::fields::Fields;
use crate::copies::register::Fingerprint;
use crate::domain::copies::{MARKER_BYTES, find_marker};
use crate::error::{Error, Kind, Result};
use crate::requests::priority::{MAX_PROOF_MEGABYTES, MAX_PROOFS, Upload};

const PLAIN_MEGABYTES: usize = 1;
const UPLOAD_MEGABYTES: usize = MAX_PROOFS * MAX_PROOF_MEGABYTES + PLAIN_MEGABYTES;
const FINGERPRINT_MEGABYTES: usize = 4096;
const MAX_PARTS: usize = 1000;

fn too_large(megabytes: usize) -> Error {
    Error::refused(Kind::TooLarge, "too_large").with("limit", megabytes)
}

fn broken<E>(_: E) -> Error {
    Error::refused(Kind::Malformed, "broken_body")
}

/// What a route does with uploaded files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Files {
    None,
    /// Only from someone whose account is issued.
    Kept,
    /// Hashed as they arrive, and never held or parsed.
    Fingerprinted,
}

pub async fn read(
    request: &HttpRequest,
    payload: web::Payload,
    files: Files,
    call: &mut Call,
) -> Result<()> {
    let files = if request.content_type().eq_ignore_ascii_case("multipart/form-data") {
        files
    } else {
        Files::None
    };
    let megabytes = match files {
        Files::None => PLAIN_MEGABYTES,
        Files::Kept => call.user()?.require_active().map(|()| UPLOAD_MEGABYTES)?,
        Files::Fingerprinted => FINGERPRINT_MEGABYTES,
    };
    let stated = request
        .headers()
        .get(CONTENT_LENGTH)
        .and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    if stated.is_some_and(|length| length > (megabytes as u64) << 20) {
        return Err(too_large(megabytes));
    }
    if files != Files::None {
        return read_parts(Multipart::new(request.headers(), payload), files, call).await;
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

async fn read_parts(mut parts: Multipart, files: Files, call: &mut Call) -> Result<()> {
    let megabytes = if files == Files::Kept { UPLOAD_MEGABYTES } else { PLAIN_MEGABYTES };
    let (mut texts, mut room) = (Vec::new(), megabytes << 20);
    for _ in 0..MAX_PARTS {
        let Some(mut part) = parts.try_next().await.map_err(broken)? else {
            call.form = texts.into_iter().collect();
            return Ok(());
        };
        let file_name =
            part.content_disposition().and_then(|it| it.get_filename()).map(str::to_owned);
        if files == Files::Fingerprinted
            && call.fingerprint.is_none()
            && file_name.as_ref().is_some_and(|name| !name.is_empty())
        {
            call.fingerprint = Some(fingerprint(&mut part).await?);
            continue;
        }
        let mut bytes = Vec::new();
        while let Some(piece) = part.try_next().await.map_err(broken)? {
            room = room.checked_sub(piece.len()).ok_or_else(|| too_large(megabytes))?;
            bytes.extend_from_slice(&piece);
        }
        match file_name {
            // What a browser sends for a file field that was left empty.
            Some(name) if name.is_empty() && bytes.is_empty() => {}
            Some(name) => call.uploads.push(Upload { name, bytes }),
            None => texts.push((
                part.name().unwrap_or_default().to_owned(),
                String::from_utf8_lossy(&bytes).into_owned(),
            )),
        }
    }
    Err(too_large(megabytes))
}

async fn fingerprint(part: &mut Field) -> Result<Fingerprint> {
    let (mut hash, mut code, mut recent) = (Sha256::new(), None, Vec::new());
    let mut room = (FINGERPRINT_MEGABYTES as u64) << 20;
    while let Some(piece) = part.try_next().await.map_err(broken)? {
        room =
            room.checked_sub(piece.len() as u64).ok_or_else(|| too_large(FINGERPRINT_MEGABYTES))?;
        hash.update(&piece);
        if code.is_none() {
            // A marker may lie across two pieces.
            recent.drain(..recent.len().saturating_sub(MARKER_BYTES));
            recent.extend_from_slice(&piece);
            code = find_marker(&recent);
        }
    }
    Ok(Fingerprint { sha256: hex::encode(hash.finalize()), code })
}
