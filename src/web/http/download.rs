//! Sends a stored file, whole or by range.

use std::sync::Arc;

use actix_web::http::{StatusCode, header};

use super::call::Call;
use super::reply::AnyFile;
use super::reply::Reply;
use super::stream::Stored;
use crate::infra::error::Result;
use crate::infra::storage::Key;
use crate::services::copies::files::MadeFile;

pub fn send(call: &Call, file: &MadeFile) -> Result<Reply<AnyFile>> {
    send_stored(call, file.key(), (file.size, &file.sha256), &file.media_type)
}

/// RFC 9110, 14. Several ranges, or a range of another version of the file, get the whole.
pub(crate) fn send_stored(
    call: &Call,
    key: Key,
    (size, sha256): (i64, &str),
    media_type: &str,
) -> Result<Reply<AnyFile>> {
    let (size, tag, [range, version]) = (size.unsigned_abs(), format!("\"{sha256}\""), &call.range);
    // A missing file should be an error, not a download that breaks off.
    call.archive().storage.get_range(&key, 0..1)?;
    let reply = Reply::bytes(media_type, [])
        .header("Accept-Ranges", "bytes")
        .header("Content-Encoding", "identity");
    let asked = match range.parse() {
        Ok(header::Range::Bytes(ranges))
            if ranges.len() == 1 && (version.is_empty() || *version == tag) =>
        {
            ranges.first().cloned()
        }
        _ => None,
    };
    let (reply, range) = match asked.map(|asked| asked.to_satisfiable_range(size)) {
        None => (reply, 0..size),
        Some(None) => {
            return Ok(reply
                .status(StatusCode::RANGE_NOT_SATISFIABLE)
                .header("Content-Range", format_args!("bytes */{size}")));
        }
        Some(Some((first, last))) => (
            reply
                .status(StatusCode::PARTIAL_CONTENT)
                .header("Content-Range", format_args!("bytes {first}-{last}/{size}")),
            first..last + 1,
        ),
    };
    Ok(reply.header("ETag", tag).streaming(Stored { app: Arc::clone(&call.app), key, range }))
}
