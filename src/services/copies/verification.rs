//! The register of issued copies: verifying one, and revoking one.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::domain::copies::{CopyType, mask_name, read_code};
use crate::domain::ids::{ItemId, RoundId};
use crate::domain::inquiry::Form;
use crate::domain::named_enum;
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::{copies, made_files, redacted_copies};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::queue::{self, JobKind};
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::catalogue::content;
use crate::services::notifications::News;
use crate::services::requests::{Request, settle};

pub(super) const DETACHED_SIGNATURE: &str = "application/pkcs7-signature";

named_enum! {
    /// Mildest first.
    Status {
        Valid = "valid",
        Expired = "expired",
        Revoked = "revoked",
        /// The file bears the code, but is not the file that was issued.
        Changed = "changed",
    }
}

#[derive(Clone, Debug, Queryable, Insertable, Serialize, JsonSchema)]
#[schemars(rename = "IssuedCopy")]
#[diesel(table_name = copies, treat_none_as_default_value = false)]
pub struct Copy {
    #[serde(rename = "verification_code")]
    pub code: String,
    #[diesel(column_name = item_id)]
    pub item: ItemId,
    #[diesel(column_name = round_id)]
    #[serde(skip)]
    pub round: RoundId,
    pub issuer: String,
    pub recipient: String,
    pub issued_at: Moment,
    pub valid_until: Moment,
    pub revoked_at: Option<Moment>,
    pub revoked_reason: Option<String>,
}

impl Copy {
    fn status(&self, now: Moment) -> Status {
        match self.revoked_at {
            Some(_) => Status::Revoked,
            None if now > self.valid_until => Status::Expired,
            None => Status::Valid,
        }
    }
}

/// What anyone who holds a copy or its code is told.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Verification {
    pub status: Status,
    pub verification_code: String,
    pub copy_type: Option<CopyType>,
    /// Of the result of a request for information.
    pub form: Option<Form>,
    pub issuer: String,
    pub issued_at: Moment,
    pub valid_until: Moment,
    pub revoked_at: Option<Moment>,
    pub recipient: String,
    /// Only of an open document.
    pub document: Option<Document>,
    /// Whether a file was sent, and is byte for byte the one that was issued.
    pub file_matches: bool,
    /// Parts of its pages are withheld.
    pub(crate) redacted: bool,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Document {
    pub code: String,
    pub title: String,
    pub page_range: Option<String>,
}

/// What is kept of a file that was sent for verifying.
#[derive(Clone, Debug)]
pub struct Fingerprint {
    pub sha256: String,
    /// The code that the file itself bears.
    pub code: Option<String>,
}

pub(super) fn of_rounds(tx: &mut Tx, rounds: &[RoundId]) -> Result<Vec<Copy>> {
    Ok(copies::table
        .filter(copies::round_id.eq_any(rounds))
        .order((copies::item_id, copies::issued_at))
        .load(tx.conn)?)
}

fn find(tx: &mut Tx, typed: &str) -> Result<Copy> {
    let found = read_code(typed)
        .map(|code| copies::table.find(code).first(tx.conn).optional())
        .transpose()?;
    found.flatten().ok_or_else(|| Error::refused(Kind::NotFound, "unknown_copy"))
}

/// By a code, a file or both. A package of several documents is as good as the worst of them.
pub fn verify(tx: &mut Tx, typed: &str, file: Option<&Fingerprint>) -> Result<Verification> {
    let issued = made_files::table
        .filter(made_files::sha256.eq(file.map_or("", |file| &file.sha256)))
        .filter(made_files::media_type.ne(DETACHED_SIGNATURE))
        .select(made_files::code);
    let issued: Vec<Option<String>> = issued.load(tx.conn)?;
    let issued: Vec<Copy> =
        issued.iter().flatten().map(|code| find(tx, code)).collect::<Result<_>>()?;
    let copy = match issued.iter().max_by_key(|copy| copy.status(tx.now)) {
        _ if !typed.trim().is_empty() => find(tx, typed)?,
        Some(worst) => worst.clone(),
        None => find(tx, file.and_then(|file| file.code.as_deref()).unwrap_or_default())?,
    };
    let request = Request::of_round(tx, copy.round)?;
    let item = request.items(tx)?.into_iter().find(|item| item.id == copy.item);
    // With the code of its certificate, the original that came in a DIP counts too.
    let originals = item
        .as_ref()
        .filter(|_| request.copy_type == Some(CopyType::Dip))
        .map(|item| content::files(tx, &item.record));
    let is_original = originals
        .transpose()?
        .iter()
        .flatten()
        .any(|it| file.is_some_and(|file| file.sha256 == it.sha256));
    let file_matches = is_original || issued.iter().any(|it| it.code == copy.code);
    let worst = issued
        .iter()
        .chain([&copy])
        .map(|copy| copy.status(tx.now))
        .max()
        .unwrap_or(Status::Changed);
    let item = item.filter(|item| item.record.access.shows_text() && !item.is_source());
    Ok(Verification {
        status: if file.is_some() && !file_matches { Status::Changed } else { worst },
        redacted: redacted_copies::table.find(&copy.code).count().get_result::<i64>(tx.conn)? > 0,
        copy_type: request.copy_type,
        form: request.inquiry()?.map(|it| it.form),
        recipient: mask_name(&copy.recipient),
        document: item.map(|item| Document {
            code: item.record.code,
            title: item.record.title,
            page_range: item.page_range,
        }),
        verification_code: copy.code,
        issuer: copy.issuer,
        issued_at: copy.issued_at,
        valid_until: copy.valid_until,
        revoked_at: copy.revoked_at,
        file_matches,
    })
}

#[derive(Debug, Deserialize, JsonSchema)]
pub struct Revocation {
    #[serde(default)]
    #[schemars(!default, length(min = 1, max = 1000))]
    pub reason: String,
}

/// By its code alone, so that the copy of a record that is hidden by now can be revoked too.
pub fn revoke(
    archive: &Archive,
    user: &User,
    code: &str,
    revocation: &Revocation,
) -> Result<Verification> {
    user.require(&[Role::Archivist, Role::Authority])?;
    let mut checks = Checks::default();
    let reason = checks.paragraph("reason", &revocation.reason, 1000);
    let reason = checks.required("reason", reason);
    checks.finish()?;
    archive.db.write(|tx| {
        let copy = find(tx, code)?;
        if copy.revoked_at.is_some() {
            return Err(Error::refused(Kind::Conflict, "already_revoked"));
        }
        // A DIP that was made again gave the same document a second code.
        let same = copies::table
            .filter(copies::item_id.eq(copy.item))
            .filter(copies::round_id.eq(copy.round));
        diesel::update(same.filter(copies::revoked_at.is_null()))
            .set((copies::revoked_at.eq(tx.now), copies::revoked_reason.eq(&reason)))
            .execute(tx.conn)?;
        let request = Request::of_round(tx, copy.round)?;
        let detail = json!({ "items": [copy.item], "code": copy.code, "reason": reason });
        audit::record(tx, Some(user.id), "revoked", Subject::Request(request.id), detail)?;
        // The other documents of its DIP get a new one, and paper that has not left is printed anew.
        queue::add(tx, JobKind::MakeCopies, copy.round.0, tx.now)?;
        settle::settle(tx, &request)?;
        request.tell_reader(tx, News::Revoked, &[])?;
        verify(tx, &copy.code, None)
    })
}
