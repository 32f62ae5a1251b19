//! The viewer, its pages and recordings. A reader reads under a grant, and staff preview what they
//! decide. Pages turn by plain links; `viewer.js` adds zoom, keys, touch and fetching ahead.

use askama::Template;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::domain::ids::RecordId;
use crate::formats::media::{self, Size};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::storage::Key;
use crate::services::catalogue::Record;
use crate::services::copies::files;
use crate::services::reading::audience::Audience;
use crate::services::reading::{self, Opened, Target, ViewPurpose};
use crate::services::search::Match;
use crate::services::search::in_document::{self, Pages};
use crate::web::http::call::Call;
use crate::web::http::caller::SignedIn;
use crate::web::http::download;
use crate::web::http::input::{Query, Words};
use crate::web::http::page::Page;
use crate::web::http::path::{PageNumber, Path, RequestCode};
use crate::web::http::reply::{AnyFile, Jpeg, Json, Reply};

#[derive(Template)]
#[template(path = "requests/viewer.html")]
pub(super) struct Viewer<'a> {
    page: Page<'a>,
    record: &'a Record,
    /// `None` for a published document.
    opened: Option<&'a Opened>,
    /// The address of any document's pages, less its id.
    base: String,
    number: i32,
    /// When words are looked for.
    found: Option<Pages>,
    boxes: Vec<[f32; 4]>,
}

impl Viewer<'_> {
    /// `admit` is called only if words are looked for.
    pub(super) fn reply(
        call: &Call,
        (record, opened): (&Record, Option<&Opened>),
        base: String,
        place: &Place,
        admit: impl FnOnce() -> Result<Audience>,
    ) -> Result<Reply> {
        let (archive, words) = (call.archive(), place.q.trim());
        let audience = (!words.is_empty()).then(admit).transpose()?;
        let found =
            audience.as_ref().map(|it| in_document::pages_for(archive, it, words)).transpose()?;
        let first_found = found.as_ref().and_then(|found| found.pages.first().copied());
        let number = place.page.or(first_found).unwrap_or(1);
        if !(1..=record.pages).contains(&number) {
            return Err(Error::not_found());
        }
        let boxes =
            first_found.and(audience).map(|it| in_document::boxes_for(archive, &it, number, words));
        let boxes = boxes.transpose()?.unwrap_or_default();
        Reply::html(&Viewer { page: Page::new(call)?, record, opened, base, number, found, boxes })
    }

    /// Staff who are deciding make no bookmarks.
    fn takes_notes(&self) -> bool {
        self.page.can_ask() && !self.base.ends_with("/preview")
    }
}

#[derive(Template)]
#[template(path = "requests/player.html")]
struct Player<'a> {
    page: Page<'a>,
    opened: Opened,
    ground: ViewPurpose,
    /// `None` while the reader's copy is being made.
    media_type: Option<String>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Place {
    page: Option<i32>,
    q: String,
}

fn show(call: &Call, target: &Target, place: &Place) -> Result<Reply> {
    let opened = call.read(|tx| reading::open(tx, target))?;
    let ground = target.ground;
    let is_read = ground == ViewPurpose::Read;
    if place.page.is_none()
        && if is_read { opened.item.plays() } else { opened.item.record.seconds > 0 }
    {
        let media_type = call.read(|tx| match is_read {
            true => Ok(files::playable(tx, target)?.1.map(|it| it.media_type)),
            false => Ok(Some(reading::previewed_recording(tx, target)?.1.media_type)),
        })?;
        return Reply::html(&Player { page: Page::new(call)?, opened, ground, media_type });
    }
    let base = format!("/requests/{}/{}", opened.request.code, target.ground);
    let admit = || Audience::of(call.archive(), target);
    Viewer::reply(call, (&opened.item.record, Some(&opened)), base, place, admit)
}

#[derive(Template)]
#[template(path = "requests/text.html")]
struct TextViewer<'a> {
    page: Page<'a>,
    opened: Opened,
    number: i32,
    text: String,
}

pub fn text_viewer(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
    Path(record): Path<RecordId>,
    Query(place): Query<Place>,
) -> Result<Reply> {
    let target = Target { user: &user, ground: ViewPurpose::Read, request: &code, record };
    let number = place.page.unwrap_or(1);
    let (opened, text) = reading::text(call.archive(), &target, number)?;
    Reply::html(&TextViewer { page: Page::new(call)?, opened, number, text })
}

#[derive(Serialize, JsonSchema)]
pub struct PageText {
    text: String,
}

pub fn text(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
    Path(record): Path<RecordId>,
    Path(PageNumber(number)): Path<PageNumber>,
) -> Result<Reply<Json<PageText>>> {
    let target = Target { user: &user, ground: ViewPurpose::Read, request: &code, record };
    Reply::json(&PageText { text: reading::text(call.archive(), &target, number)?.1 })
}

pub fn viewer(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
    Path(record): Path<RecordId>,
    Query(place): Query<Place>,
) -> Result<Reply> {
    let target = Target { user: &user, ground: ViewPurpose::Read, request: &code, record };
    show(call, &target, &place)
}

pub fn preview_viewer(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
    Path(record): Path<RecordId>,
    Query(place): Query<Place>,
) -> Result<Reply> {
    let target = Target { user: &user, ground: ViewPurpose::Preview, request: &code, record };
    show(call, &target, &place)
}

#[derive(Deserialize, JsonSchema)]
pub struct ImageSize {
    pub(super) size: Option<Size>,
}

fn image(call: &Call, target: &Target, number: i32, size: Option<Size>) -> Result<Reply<Jpeg>> {
    let bytes = reading::pages::page(call.archive(), target, number, size.unwrap_or(Size::Normal))?;
    Ok(Reply::bytes(media::JPEG, bytes))
}

pub fn page(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
    Path(record): Path<RecordId>,
    Path(PageNumber(number)): Path<PageNumber>,
    Query(ImageSize { size }): Query<ImageSize>,
) -> Result<Reply<Jpeg>> {
    let target = Target { user: &user, ground: ViewPurpose::Read, request: &code, record };
    image(call, &target, number, size)
}

pub fn preview_page(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
    Path(record): Path<RecordId>,
    Path(PageNumber(number)): Path<PageNumber>,
    Query(ImageSize { size }): Query<ImageSize>,
) -> Result<Reply<Jpeg>> {
    let target = Target { user: &user, ground: ViewPurpose::Preview, request: &code, record };
    image(call, &target, number, size)
}

pub fn boxes(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
    Path(record): Path<RecordId>,
    Path(PageNumber(number)): Path<PageNumber>,
    Query(Words { q }): Query<Words>,
) -> Result<Reply<Json<Vec<[f32; 4]>>>> {
    let target = Target { user: &user, ground: ViewPurpose::Read, request: &code, record };
    Reply::json(&in_document::boxes(call.archive(), &target, number, &q)?)
}

pub fn preview_boxes(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
    Path(record): Path<RecordId>,
    Path(PageNumber(number)): Path<PageNumber>,
    Query(Words { q }): Query<Words>,
) -> Result<Reply<Json<Vec<[f32; 4]>>>> {
    let target = Target { user: &user, ground: ViewPurpose::Preview, request: &code, record };
    Reply::json(&in_document::boxes(call.archive(), &target, number, &q)?)
}

pub fn find(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
    Path(record): Path<RecordId>,
    Query(Words { q }): Query<Words>,
) -> Result<Reply<Json<Pages>>> {
    let target = Target { user: &user, ground: ViewPurpose::Read, request: &code, record };
    Reply::json(&in_document::pages(call.archive(), &target, &q)?)
}

pub fn recording(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
    Path(record): Path<RecordId>,
) -> Result<Reply<AnyFile>> {
    let target = Target { user: &user, ground: ViewPurpose::Read, request: &code, record };
    let (request, file) = call.read(|tx| files::playable(tx, &target))?;
    let file = file.ok_or_else(|| Error::refused(Kind::Conflict, "being_made"))?;
    let detail = json!({ "record": target.record });
    reading::record_sitting(call.archive(), &user, &request, target.ground.as_str(), &detail)?;
    download::send(call, &file)
}

pub(crate) fn preview_recording(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
    Path(record): Path<RecordId>,
) -> Result<Reply<AnyFile>> {
    let target = Target { user: &user, ground: ViewPurpose::Preview, request: &code, record };
    let (request, file) = call.read(|tx| reading::previewed_recording(tx, &target))?;
    let detail = json!({ "record": target.record });
    reading::record_sitting(call.archive(), &user, &request, target.ground.as_str(), &detail)?;
    let key = Key::original(&file.sha256);
    download::send_stored(call, key, (file.size, &file.sha256), &file.media_type)
}
