//! The converted-to-paper form (annex VI) of a paper copy. It names whoever signs it today, so
//! it is made when an archivist asks for it, and is not kept.

use std::collections::BTreeSet;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::render;
use crate::domain::copies::PARTIAL_COPY;
use crate::domain::description::Medium;
use crate::domain::ids::{RecordId, RequestId};
use crate::domain::people::Role;
use crate::formats::media::{self, Source};
use crate::formats::pdf::converted::{self, Attestation};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::error::{During, Error, Kind, Result};
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::catalogue::content::{self, File};
use crate::services::catalogue::{self, Record};
use crate::services::reading::redacted::Copied;
use crate::services::requests::Request;

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default)]
pub struct Conversion {
    #[schemars(length(min = 1, max = 60))]
    pub place: String,
    #[schemars(length(min = 1, max = 60))]
    pub post: String,
    #[schemars(length(min = 1, max = 60))]
    pub signer: String,
    /// The typed words of a recording.
    #[serde(default)]
    #[schemars(length(max = u16::MAX))]
    pub transcript: String,
    /// Which of the files that hold ordered pages, from 0.
    #[serde(default)]
    pub part: usize,
}

pub fn convert(
    archive: &Archive,
    archivist: &User,
    code: &str,
    record: &RecordId,
    form: &Conversion,
) -> Result<Vec<u8>> {
    let (request, item, files) = archive.db.read(|tx| {
        let (request, _) = Request::open_as(tx, archivist, &[Role::Archivist], code)?;
        let item = request.item_for(tx, record)?;
        if !item.is_paper() || !item.is_granted() {
            return Err(
                Error::refused(Kind::Conflict, "wrong_state").with("title", &item.record.title)
            );
        }
        let files = content::files(tx, &item.record)?;
        Ok((request, item, files))
    })?;
    let pages = item.ordered_pages();
    let pdf = write(archive, (&item.record, &files, &pages), Some(request.id), form)?;
    let detail = json!({ "record": record, "signer": form.signer, "part": form.part });
    archive.db.write(|tx| {
        audit::record(tx, Some(archivist.id), "converted", Subject::Request(request.id), detail)
    })?;
    Ok(pdf)
}

/// Art. 13-16, for the archive's own needs. Only the authority converts a conditional document.
pub(crate) fn convert_unordered(
    archive: &Archive,
    user: &User,
    id: &RecordId,
    form: &Conversion,
) -> Result<Vec<u8>> {
    user.require(&[Role::Archivist, Role::Authority])?;
    let (record, files) = archive.db.read(|tx| {
        let record = catalogue::find(tx, id)?;
        content::files(tx, &record).map(|files| (record, files))
    })?;
    if !record.access.honours_approval(user.role == Role::Authority) {
        return Err(Error::refused(Kind::Forbidden, "needs_authority").with("title", &record.title));
    }
    let pdf = write(archive, (&record, &files, &(1..=record.pages).collect()), None, form)?;
    let detail = json!({ "signer": form.signer, "part": form.part });
    archive
        .db
        .write(|tx| audit::record(tx, Some(user.id), "converted", Subject::Record(id), detail))?;
    Ok(pdf)
}

fn write(
    archive: &Archive,
    (record, files, pages): (&Record, &[File], &BTreeSet<i32>),
    request: Option<RequestId>,
    form: &Conversion,
) -> Result<Vec<u8>> {
    let mut checks = Checks::default();
    let today = archive.db.now().local().strftime("ngày %d tháng %m năm %Y");
    let block = Attestation {
        archival_code: record.code.clone(),
        archive: archive.config.name.clone(),
        place_and_date: format!("{}, {today}", checks.required_line("place", &form.place, 60)),
        post: checks.required_line("post", &form.post, 60),
        signer: checks.required_line("signer", &form.signer, 60),
        on_the_back: record.medium == Some(Medium::Photograph),
    };
    let transcript = checks.paragraph("transcript", &form.transcript, u16::MAX);
    let transcript = (record.medium == Some(Medium::Recording))
        .then(|| checks.required("transcript", transcript));
    checks.finish()?;

    let scratch = archive.scratch()?;
    let out = scratch.path().join("converted.pdf");
    if let Some(transcript) = transcript {
        let path = scratch.path().join("transcript.pdf");
        let page_count = converted::write_transcript(&record.title, &transcript, &path)?;
        archive.sandbox.convert(
            Source {
                path,
                media_type: media::PDF.into(),
                pages: (0..page_count).collect(),
                page_count,
            },
            block,
            &out,
        )??;
    } else {
        let part = render::parts(pages, files).into_iter().nth(form.part);
        let (file, pages) = part.ok_or_else(|| Error::refused(Kind::Invalid, "no_pages"))?;
        render::from_sound_original(archive, file, || {
            let copied = Copied::of(archive, (file, pages), request, scratch.path())?;
            let mut block = block;
            if copied.is_partial {
                block.archival_code += &format!(" ({})", PARTIAL_COPY.to_lowercase());
            }
            Ok(archive.sandbox.convert(copied.source, block, &out)??)
        })?;
    }
    std::fs::read(out).during("read the converted document")
}
