//! Reads request bodies, within limits.

use std::fs::File;
use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use actix_multipart::{Field, Multipart};
use actix_web::body::{BodyStream, to_bytes_limited};
use actix_web::error::PayloadError;
use actix_web::http::header::CONTENT_LENGTH;
use actix_web::{HttpMessage, HttpRequest, web};
use futures_util::{Stream, StreamExt, TryStreamExt};
use sha2::{Digest, Sha256};

use super::call::Call;
use super::fields::Fields;
use super::operation::Files;
use crate::domain::copies::{MARKER_BYTES, find_marker};
use crate::domain::people::Role;
use crate::formats::package::MAX_PACKAGE_BYTES;
use crate::infra::error::{During, Error, Kind, Result};
use crate::services::copies::verification::Fingerprint;
use crate::services::ingest::deliveries::Received;
use crate::services::requests::attachments::{MAX_PROOF_MEGABYTES, MAX_PROOFS, Upload};
use crate::services::transfers;

const PLAIN_MEGABYTES: usize = 1;
const UPLOAD_MEGABYTES: usize = MAX_PROOFS * MAX_PROOF_MEGABYTES + PLAIN_MEGABYTES;
const FINGERPRINT_MEGABYTES: usize = 4096;
const DELIVERY_MEGABYTES: usize = (MAX_PACKAGE_BYTES >> 20) as usize;
const MAX_PARTS: usize = 1000;
const MAX_DELIVERED_PARTS: usize = 20_000;
const WRITTEN_AT_ONCE: usize = 1 << 20;

const LONGEST_SILENCE: Duration = Duration::from_secs(60);

/// Ends in an error when the client stops sending.
fn impatient(payload: web::Payload) -> impl Stream<Item = Result<web::Bytes, PayloadError>> {
    futures_util::stream::try_unfold(payload, async |mut payload| {
        let piece = tokio::time::timeout(LONGEST_SILENCE, payload.next()).await;
        let piece = piece.map_err(|_| PayloadError::Io(io::ErrorKind::TimedOut.into()))?;
        Ok(piece.transpose()?.map(|piece| (piece, payload)))
    })
}

fn too_large(megabytes: usize) -> Error {
    Error::refused(Kind::TooLarge, "too_large").with("limit", megabytes)
}

fn broken<E>(_: E) -> Error {
    Error::refused(Kind::Malformed, "broken_body")
}

/// An archivist, or someone who delivers a transfer for an office.
async fn require_deliverer(request: &HttpRequest, call: &Call) -> Result<()> {
    let (user, app) = (call.user()?, Arc::clone(&call.app));
    let (id, is_transfer) =
        (user.id, request.path().trim_start_matches("/api/v1").starts_with("/transfers/"));
    let office = move || app.archive.db.read(|tx| transfers::office_of(tx, id));
    match is_transfer && web::block(office).await.during("look up an office")??.is_some() {
        true => user.require_active(),
        false => user.require(&[Role::Archivist]),
    }
}

pub async fn read(
    request: &HttpRequest,
    payload: web::Payload,
    files: Files,
    call: &mut Call,
) -> Result<()> {
    let takes_files = files != Files::None;
    let files = if request.content_type().eq_ignore_ascii_case("multipart/form-data") {
        files
    } else {
        Files::None
    };
    let megabytes = match files {
        Files::None => PLAIN_MEGABYTES,
        Files::Kept => call.user()?.require_active().map(|()| UPLOAD_MEGABYTES)?,
        Files::Fingerprinted => FINGERPRINT_MEGABYTES,
        Files::Delivered => require_deliverer(request, call).await.map(|()| DELIVERY_MEGABYTES)?,
    };
    let stated = request
        .headers()
        .get(CONTENT_LENGTH)
        .and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    if stated.is_some_and(|length| length > (megabytes as u64) << 20) {
        return Err(too_large(megabytes));
    }
    if files != Files::None {
        return read_parts(
            Multipart::new(request.headers(), impatient(payload).fuse()),
            files,
            call,
        )
        .await;
    }
    call.body = to_bytes_limited(BodyStream::new(impatient(payload)), megabytes << 20)
        .await
        .map_err(|_| too_large(megabytes))?
        .map_err(broken)?
        .into();
    call.form = Fields::decode(&call.body);
    // A route for files takes its other fields as a form, also when no file comes with them.
    call.is_json = call.is_api && (!takes_files || call.body.trim_ascii_start().starts_with(b"{"));
    Ok(())
}

async fn read_parts(mut parts: Multipart, files: Files, call: &mut Call) -> Result<()> {
    let megabytes = if files == Files::Kept { UPLOAD_MEGABYTES } else { PLAIN_MEGABYTES };
    let (mut texts, mut room) = (Vec::new(), megabytes << 20);
    let mut disk_room = MAX_PACKAGE_BYTES;
    let (mut uploads, mut received) = (Vec::new(), None);
    for _ in 0..if files == Files::Delivered { MAX_DELIVERED_PARTS } else { MAX_PARTS } {
        let Some(mut part) = parts.try_next().await.map_err(broken)? else {
            call.form = texts.into_iter().collect();
            call.uploads = uploads.into();
            call.received = received.map(Arc::new);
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
        if let Some(name) =
            file_name.as_ref().filter(|name| files == Files::Delivered && !name.is_empty())
        {
            let so_far = match received.take() {
                Some(so_far) => so_far,
                None => Received { folder: call.archive().scratch()?, files: Vec::new() },
            };
            receive(&mut part, name, &mut disk_room, received.insert(so_far)).await?;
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
            Some(name) => uploads.push(Upload { name, bytes }),
            None => texts.push((
                part.name().unwrap_or_default().to_owned(),
                String::from_utf8_lossy(&bytes).into_owned(),
            )),
        }
    }
    Err(too_large(megabytes))
}

async fn receive(
    part: &mut Field,
    name: &str,
    room: &mut u64,
    received: &mut Received,
) -> Result<()> {
    let path = received.folder.path().join(received.files.len().to_string());
    let (mut file, mut is_whole) = (File::create(&path).during("keep an upload")?, false);
    received.files.push((name.to_owned(), path));
    while !is_whole {
        let mut bytes = Vec::new();
        while !is_whole && bytes.len() < WRITTEN_AT_ONCE {
            let piece = part.try_next().await.map_err(broken)?;
            is_whole = piece.is_none();
            bytes.extend_from_slice(&piece.unwrap_or_default());
        }
        *room =
            room.checked_sub(bytes.len() as u64).ok_or_else(|| too_large(DELIVERY_MEGABYTES))?;
        let written = web::block(move || file.write_all(&bytes).map(|()| file)).await;
        file = written.during("keep an upload")?.during("keep an upload")?;
    }
    Ok(())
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
