//! The IIIF Image API of a page. With `PREVIEW`, it is for staff who are deciding.

use crate::domain::ids::RecordId;
use crate::formats::media::{self, Size};
use crate::infra::error::{Error, Result};
use crate::services::accounts::User;
use crate::services::publishing::iiif;
use crate::services::reading::audience::Audience;
use crate::services::reading::tiles::{self, Tile};
use crate::services::reading::{self, Target, ViewPurpose};
use crate::web::http::call::Call;
use crate::web::http::caller::SignedIn;
use crate::web::http::path::{PageNumber, Path, Region, RequestCode, Scale};
use crate::web::http::reply::{Jpeg, Manifest, Reply};

fn target<'a>(is_preview: bool, user: &'a User, request: &'a str, record: RecordId) -> Target<'a> {
    Target {
        user,
        ground: if is_preview { ViewPurpose::Preview } else { ViewPurpose::Read },
        request,
        record,
    }
}

pub fn info<const PREVIEW: bool>(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
    Path(record): Path<RecordId>,
    Path(PageNumber(number)): Path<PageNumber>,
) -> Result<Reply<Manifest>> {
    let target = target(PREVIEW, &user, &code, record);
    let pyramid = tiles::describe(call.archive(), &Audience::of(call.archive(), &target)?, number)?;
    let page = format!("{}/{number}", pages_address(call, &target)?);
    Ok(Reply::bytes(iiif::IMAGE_MEDIA_TYPE, iiif::image_service(&page, pyramid).to_string()))
}

/// The address of any page, less its number: the API's for the API and the viewer's otherwise, so
/// that the token or the cookie that made this call also fetches it.
pub fn pages_address(call: &Call, target: &Target) -> Result<String> {
    let (code, id) = (target.request.trim().to_uppercase(), &target.record);
    call.archive().config.link(&match call.is_api {
        true => format!("/api/v1/requests/{code}/records/{id}/pages"),
        false => format!("/requests/{code}/{}/{id}", target.ground),
    })
}

fn parse(region: &str, scale: &str) -> Option<Tile> {
    let numbers = || {
        region.split(',').map(|it| it.parse().ok()).collect::<Option<Vec<u32>>>()?.try_into().ok()
    };
    let (width, height) = scale.split_once(',')?;
    Some(Tile {
        region: if region == "full" { None } else { Some(numbers()?) },
        width: width.parse().ok()?,
        height: if height.is_empty() { None } else { Some(height.parse().ok()?) },
    })
}

pub fn image<const PREVIEW: bool>(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
    Path(record): Path<RecordId>,
    Path(PageNumber(number)): Path<PageNumber>,
    Path(region): Path<Region>,
    Path(scale): Path<Scale>,
) -> Result<Reply<Jpeg>> {
    let audience = Audience::of(call.archive(), &target(PREVIEW, &user, &code, record))?;
    part(call, &audience, number, &region, &scale)
}

pub(super) fn part(
    call: &Call,
    audience: &Audience,
    number: i32,
    region: &str,
    scale: &str,
) -> Result<Reply<Jpeg>> {
    let jpeg = match (region, scale, parse(region, scale)) {
        ("full", "max", _) => {
            reading::pages::page_for(call.archive(), audience, number, Size::Large)?
        }
        (.., Some(tile)) => tiles::tile(call.archive(), audience, number, &tile)?,
        _ => return Err(Error::bad_parameter("region")),
    };
    Ok(Reply::bytes(media::JPEG, jpeg))
}
