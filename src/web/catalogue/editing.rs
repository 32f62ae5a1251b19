//! Archivists correct descriptions.

use askama::Template;

use crate::domain::access::Level;
use crate::domain::description::{FIELDS, Kind};
use crate::domain::ids::RecordId;
use crate::infra::error::Result;
use crate::infra::optimistic_lock::Seen;
use crate::services::catalogue::editing::{self, Correction};
use crate::services::catalogue::{self, Record};
use crate::services::search::Facet;
use crate::web::http::call::Call;
use crate::web::http::caller::Archivist;
use crate::web::http::fields::Fields;
use crate::web::http::input::{FromForm, MappedInput};
use crate::web::http::page::Page;
use crate::web::http::path::Path;
use crate::web::http::reply::{Json, Reply};

#[derive(Template)]
#[template(path = "desk/describe.html")]
struct Describe<'a> {
    page: Page<'a>,
    record: Record,
}

impl Describe<'_> {
    fn takes_names(&self, field: &str) -> bool {
        Facet::of_field(field).is_some()
    }

    fn fields(&self) -> Vec<(&'static str, Kind, String)> {
        let fields = editing::fields(&self.record);
        fields
            .map(|(name, kind)| {
                (name, kind, editing::in_words(&self.record, name, kind, self.page.language))
            })
            .collect()
    }
}

pub fn form(call: &Call, _: Archivist, Path(id): Path<RecordId>) -> Result<Reply> {
    Reply::html(&Describe {
        record: call.read(|tx| catalogue::find(tx, &id))?,
        page: Page::new(call)?,
    })
}

impl FromForm for Correction {
    fn from_form(form: &Fields) -> Result<Self> {
        let sent = FIELDS
            .iter()
            .filter(|(name, kind)| !matches!(kind, Kind::Internal) && form.is_sent(name));
        Ok(Self {
            title: Some(form.text("title")),
            fields: sent.map(|(name, _)| ((*name).to_owned(), form.text(name))).collect(),
            rare: Some(form.is_sent("rare")),
        })
    }
}

pub fn correct(
    call: &Call,
    user: Archivist,
    Path(id): Path<RecordId>,
    MappedInput(correction): MappedInput<Correction>,
    seen: Seen,
) -> Result<Reply<Json<Record>>> {
    let record = editing::correct_as_seen(call.archive(), &user, &id, &correction, &seen)?;
    call.reply(record, |record| Ok(Reply::done(format_args!("/records/{}", record.id), "saved")))
}
