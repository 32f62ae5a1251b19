//! The routes that other systems read: OAI-PMH, exports, the sitemap and IIIF.

use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::domain::ids::RecordId;
use crate::infra::error::Result;
use crate::services::accounts::throttle::{self, Limit};
use crate::services::catalogue;
use crate::services::publishing::dublin_core::DublinCore;
use crate::services::publishing::results::{self, Format};
use crate::services::publishing::{XML, as_xml, ead, iiif, oai, sitemap};
use crate::services::reading::{Target, ViewPurpose};
use crate::services::search::Search;
use crate::web::http::call::Call;
use crate::web::http::caller::{Anyone, SignedIn};
use crate::web::http::extract::{RawBody, RawQuery};
use crate::web::http::input::Query;
use crate::web::http::path::{Path, RequestCode, SitemapPart};
use crate::web::http::reply::{Manifest, Reply, ResultsFile, Xml};

/// Anyone may ask for an export, and a large one takes seconds.
fn count_export(call: &Call) -> Result<()> {
    let limit = Limit::new(60, format_args!("exports for {}", call.client));
    throttle::admit_read(call.archive(), limit)
}

pub fn oai(
    call: &Call,
    _: Anyone,
    RawQuery(query): RawQuery,
    RawBody(body): RawBody,
) -> Result<Reply<Xml>> {
    let arguments = if call.is_post { body.as_slice() } else { query.as_bytes() };
    Ok(Reply::bytes(XML, oai::answer(call.archive(), arguments)?))
}

#[derive(Template)]
#[template(path = "publishing/dc.xml")]
struct Described {
    metadata: DublinCore,
}

pub fn dublin_core(call: &Call, _: Anyone, Path(id): Path<RecordId>) -> Result<Reply<Xml>> {
    let record = call.read(|tx| catalogue::find(tx, &id))?;
    let metadata = call.read(|tx| DublinCore::read(&call.archive().config, tx, &record))?;
    let text = as_xml(&Described { metadata })?;
    Ok(Reply::bytes(XML, text).saved_as(&format!("{}.dc.xml", record.code)))
}

pub fn finding_aid(call: &Call, _: Anyone, Path(id): Path<RecordId>) -> Result<Reply<Xml>> {
    count_export(call)?;
    let (code, text) = ead::write(call.archive(), &id)?;
    Ok(Reply::bytes(XML, text).saved_as(&format!("{code}.ead.xml")))
}

#[derive(Deserialize, JsonSchema)]
pub struct Export {
    format: Option<Format>,
}

pub fn results(
    call: &Call,
    _: Anyone,
    search: Search,
    Query(export): Query<Export>,
) -> Result<Reply<ResultsFile>> {
    let format = export.format.unwrap_or(Format::Csv);
    count_export(call)?;
    let bytes = results::write(call.archive(), &call.app.index, &search, format, call.language)?;
    Ok(Reply::bytes(format.media_type(), bytes).saved_as(&format!("ket-qua.{format}")))
}

pub fn robots(call: &Call, _: Anyone) -> Result<Reply> {
    let sitemap = call.archive().config.link("/sitemap.xml")?;
    let closed = ["/search", "/api/", "/language/", "/verify/", "/*.xml$"]
        .map(|it| format!("Disallow: {it}\n"));
    let text =
        format!("User-agent: *\nAllow: /sitemap.xml\n{}Sitemap: {sitemap}\n", closed.concat());
    Ok(Reply::bytes("text/plain", text))
}

pub fn sitemap(call: &Call, _: Anyone) -> Result<Reply> {
    Ok(Reply::bytes(XML, sitemap::index(call.archive())?))
}

pub fn sitemap_part(call: &Call, _: Anyone, Path(part): Path<SitemapPart>) -> Result<Reply> {
    Ok(Reply::bytes(XML, sitemap::part(call.archive(), &part)?))
}

pub fn manifest(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
    Path(record): Path<RecordId>,
) -> Result<Reply<Manifest>> {
    let target = Target { user: &user, ground: ViewPurpose::Read, request: &code, record };
    let (code, id, config) = (code.trim().to_uppercase(), &target.record, &call.archive().config);
    let prefix = if call.is_api { "/api/v1" } else { "" };
    let address = format!("{prefix}/requests/{code}/records/{id}");
    let address = config.link(&format!("{address}/manifest"))?;
    let manifest = iiif::manifest(
        call.archive(),
        &target,
        &address,
        &super::zoom::pages_address(call, &target)?,
    )?;
    Ok(Reply::bytes(iiif::MEDIA_TYPE, manifest.to_string()))
}
