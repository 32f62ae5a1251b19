//! Published documents, for anyone: the viewer, and IIIF that other sites may show.

use super::reading::{ImageSize, Place, Viewer};
use super::zoom;
use crate::domain::ids::RecordId;
use crate::formats::media::{self, Size};
use crate::infra::error::{Error, Kind, Result};
use crate::services::catalogue::redactions;
use crate::services::publishing::iiif;
use crate::services::reading::audience::Audience;
use crate::services::reading::{pages, tiles};
use crate::services::search::in_document;
use crate::web::http::call::Call;
use crate::web::http::caller::Anyone;
use crate::web::http::input::{Query, Words};
use crate::web::http::path::{PageNumber, Path, Region, Scale};
use crate::web::http::reply::{Jpeg, Json, Manifest, Reply};

fn admit(call: &Call, id: &RecordId) -> Result<Audience> {
    Audience::public(call.archive(), id, &call.client)
}

/// Nothing here depends on who asks. It is still not cached, so that a withdrawal holds at once.
fn for_any_site<B>(reply: Reply<B>) -> Reply<B> {
    reply
        .header("Access-Control-Allow-Origin", "*")
        .header("Cross-Origin-Resource-Policy", "cross-origin")
}

pub fn viewer(
    call: &Call,
    _: Anyone,
    Path(id): Path<RecordId>,
    Query(place): Query<Place>,
) -> Result<Reply> {
    let audience = admit(call, &id)?;
    if call.read(|tx| redactions::awaits_review(tx, &id, None))? {
        return Err(Error::refused(Kind::Conflict, "redaction_review"));
    }
    Viewer::reply(call, (&audience.record.clone(), None), "/iiif".into(), &place, || Ok(audience))
}

pub fn manifest(call: &Call, _: Anyone, Path(id): Path<RecordId>) -> Result<Reply<Manifest>> {
    let (audience, pages) =
        (admit(call, &id)?, call.archive().config.link(&format!("/iiif/{id}"))?);
    let manifest =
        iiif::manifest_for(call.archive(), &audience, &format!("{pages}/manifest"), &pages)?;
    Ok(for_any_site(Reply::bytes(iiif::MEDIA_TYPE, manifest.to_string())))
}

pub fn page(
    call: &Call,
    _: Anyone,
    Path(id): Path<RecordId>,
    Path(PageNumber(number)): Path<PageNumber>,
    Query(ImageSize { size }): Query<ImageSize>,
) -> Result<Reply<Jpeg>> {
    let jpeg =
        pages::page_for(call.archive(), &admit(call, &id)?, number, size.unwrap_or(Size::Normal))?;
    Ok(for_any_site(Reply::bytes(media::JPEG, jpeg)))
}

pub fn boxes(
    call: &Call,
    _: Anyone,
    Path(id): Path<RecordId>,
    Path(PageNumber(number)): Path<PageNumber>,
    Query(Words { q }): Query<Words>,
) -> Result<Reply<Json<Vec<[f32; 4]>>>> {
    let audience = admit(call, &id)?;
    audience.admit_pace(call.archive(), 1)?;
    Reply::json(&in_document::boxes_for(call.archive(), &audience, number, &q)?)
}

pub fn info(
    call: &Call,
    _: Anyone,
    Path(id): Path<RecordId>,
    Path(PageNumber(number)): Path<PageNumber>,
) -> Result<Reply<Manifest>> {
    let pyramid = tiles::describe(call.archive(), &admit(call, &id)?, number)?;
    let page = call.archive().config.link(&format!("/iiif/{id}/{number}"))?;
    Ok(for_any_site(Reply::bytes(
        iiif::IMAGE_MEDIA_TYPE,
        iiif::image_service(&page, pyramid).to_string(),
    )))
}

pub fn image(
    call: &Call,
    _: Anyone,
    Path(id): Path<RecordId>,
    Path(PageNumber(number)): Path<PageNumber>,
    Path(region): Path<Region>,
    Path(scale): Path<Scale>,
) -> Result<Reply<Jpeg>> {
    zoom::part(call, &admit(call, &id)?, number, &region, &scale).map(for_any_site)
}
