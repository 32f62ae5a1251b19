//! The files that were made for a request, and records converted to paper.

use schemars::JsonSchema;
use serde::Serialize;

use crate::domain::ids::{FileId, RecordId};
use crate::formats::media;
use crate::infra::error::Result;
use crate::services::copies::files::{self, MadeFile};
use crate::services::copies::paper::{self, Conversion};
use crate::services::copies::verification::Copy as IssuedCopy;
use crate::web::http::call::Call;
use crate::web::http::caller::{Archivist, DeskStaff, SignedIn};
use crate::web::http::fields::Fields;
use crate::web::http::input::{FromForm, MappedInput};
use crate::web::http::path::{Path, RequestCode};
use crate::web::http::reply::{AnyFile, Json, Pdf, Reply};

#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Download {
    #[serde(flatten)]
    file: MadeFile,
    url: String,
}

#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Downloads {
    ready: bool,
    being_made: usize,
    files: Vec<Download>,
    copies: Vec<IssuedCopy>,
    errors: Vec<String>,
}

pub fn list(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
) -> Result<Reply<Json<Downloads>>> {
    let files::Files { ready, being_made, files, copies, errors } =
        call.read(|tx| files::list(tx, &user, &code))?;
    let link = |file: MadeFile| Download {
        url: format!("/api/v1/requests/{}/files/{}", &*code, file.id),
        file,
    };
    let files = files.into_iter().map(link).collect();
    Reply::json(&Downloads { ready, being_made, files, copies, errors })
}

pub fn download(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
    Path(id): Path<FileId>,
) -> Result<Reply<AnyFile>> {
    let file = files::fetch(call.archive(), &user, &code, id)?;
    Ok(crate::web::http::download::send(call, &file)?.saved_as(&file.name))
}

/// The form counts parts from 1.
impl FromForm for Conversion {
    fn from_form(form: &Fields) -> Result<Self> {
        let [place, post, signer, transcript] =
            ["place", "post", "signer", "transcript"].map(|field| form.text(field));
        let part = form.count::<u8>("part").map_or(0, |part| usize::from(part).saturating_sub(1));
        Ok(Self { place, post, signer, transcript, part })
    }
}

pub fn convert(
    call: &Call,
    user: Archivist,
    Path(code): Path<RequestCode>,
    Path(id): Path<RecordId>,
    MappedInput(form): MappedInput<Conversion>,
) -> Result<Reply<Pdf>> {
    let pdf = paper::convert(call.archive(), &user, &code, &id, &form)?;
    Ok(Reply::bytes(media::PDF, pdf).saved_as("tai-lieu-chuyen-doi.pdf"))
}

pub fn convert_unordered(
    call: &Call,
    user: DeskStaff,
    Path(id): Path<RecordId>,
    MappedInput(form): MappedInput<Conversion>,
) -> Result<Reply<Pdf>> {
    let pdf = paper::convert_unordered(call.archive(), &user, &id, &form)?;
    Ok(Reply::bytes(media::PDF, pdf).saved_as("tai-lieu-chuyen-doi.pdf"))
}
