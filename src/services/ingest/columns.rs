//! The headers of spreadsheets whose meaning staff have given.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::domain::people::Role;
use crate::formats::package::sheet::headers::{self, Headers};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::column_headers;
use crate::infra::error::Result;
use crate::infra::validate::Checks;
use crate::services::accounts::User;

#[derive(Debug, Default, Queryable, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "ColumnMapping", extend("required" = ["header"]))]
pub struct Mapping {
    #[schemars(length(min = 1, max = 200))]
    pub header: String,
    /// The known column that it stands for. Blank makes the header unknown again.
    #[schemars(extend("enum" = headers::choices().map(|it| it.id).chain([String::new()]).collect::<std::collections::BTreeSet<_>>()))]
    pub meaning: String,
}

pub(crate) fn all(tx: &mut Tx) -> Result<Vec<Mapping>> {
    let rows = column_headers::table.order(column_headers::spelling);
    Ok(rows.select((column_headers::header, column_headers::meaning)).load(tx.conn)?)
}

pub(super) fn load(tx: &mut Tx) -> Result<Headers> {
    Ok(Headers::with(all(tx)?.into_iter().map(|it| (it.header, it.meaning))))
}

/// `then` runs in the same transaction.
pub(super) fn save(
    archive: &Archive,
    user: &User,
    mapping: &Mapping,
    then: impl FnOnce(&mut Tx) -> Result<()>,
) -> Result<()> {
    user.require(&[Role::Archivist])?;
    let (mut checks, meaning) = (Checks::default(), &mapping.meaning);
    let header = checks.required_line("header", &mapping.header, 200);
    let spelling = headers::spelling(&header);
    checks.ensure(!spelling.is_empty(), "header", "required");
    checks.ensure(meaning.is_empty() || headers::find(&header).is_none(), "header", "header_known");
    checks.ensure(
        meaning.is_empty() || headers::choices().any(|it| it.id == *meaning),
        "meaning",
        "choice",
    );
    checks.finish()?;
    archive.db.write(|tx| {
        diesel::delete(column_headers::table.find(&spelling)).execute(tx.conn)?;
        if !meaning.is_empty() {
            let row = (
                column_headers::spelling.eq(&spelling),
                column_headers::header.eq(&header),
                column_headers::meaning.eq(meaning),
            );
            diesel::insert_into(column_headers::table).values(row).execute(tx.conn)?;
        }
        audit::record(
            tx,
            Some(user.id),
            "column_mapped",
            Subject::Archive,
            json!({ "header": header, "meaning": meaning }),
        )?;
        then(tx)
    })
}
