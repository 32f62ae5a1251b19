//! The files of `static/`, compiled in.

use std::sync::LazyLock;

use super::call::Call;
use super::caller::Anyone;
use super::path::{AssetName, Path};
use super::reply::Reply;
use crate::formats::hashing::sha256_hex;
use crate::infra::error::{Error, Result};

const CSS: &str = "text/css; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";

const ASSETS: [(&str, &str, &str); 7] = [
    (
        "portal.css",
        CSS,
        concat!(
            include_str!("../../../static/base.css"),
            include_str!("../../../static/forms.css"),
            include_str!("../../../static/components.css"),
            include_str!("../../../static/search.css"),
            include_str!("../../../static/desk.css"),
            include_str!("../../../static/pictures.css"),
        ),
    ),
    ("viewer.css", CSS, include_str!("../../../static/viewer.css")),
    ("portal.js", SCRIPT, include_str!("../../../static/portal.js")),
    ("viewer.js", SCRIPT, include_str!("../../../static/viewer.js")),
    ("upload.js", SCRIPT, include_str!("../../../static/upload.js")),
    ("redact.js", SCRIPT, include_str!("../../../static/redact.js")),
    ("icon.svg", "image/svg+xml", include_str!("../../../static/icon.svg")),
];

static VERSION: LazyLock<String> = LazyLock::new(|| {
    sha256_hex(ASSETS.map(|(_, _, content)| content).concat()).chars().take(12).collect()
});

/// The address changes with the content, so browsers may keep it for ever.
pub fn address(name: &str) -> String {
    format!("/static/{name}?v={}", *VERSION)
}

pub fn serve(call: &Call, _: Anyone, Path(name): Path<AssetName>) -> Result<Reply> {
    let (reply, version) = match (&*name, &call.app.logo) {
        ("logo", Some(logo)) => (Reply::bytes(logo.media_type, logo.bytes.clone()), &logo.version),
        (wanted, _) => {
            let asset = ASSETS.iter().find(|(name, ..)| *name == wanted);
            let Some((_, media_type, content)) = asset else {
                return Ok(Reply::problem(&Error::not_found(), call.language));
            };
            (Reply::bytes(media_type, *content), &*VERSION)
        }
    };
    let is_named = call.query.get("v") == version;
    Ok(reply.header(
        "Cache-Control",
        if is_named { "public, max-age=31536000, immutable" } else { "no-cache" },
    ))
}
