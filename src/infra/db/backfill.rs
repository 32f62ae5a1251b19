//! Fills the columns of a migration whose values SQL cannot work out, in that migration's transaction.

use diesel::prelude::*;
use serde_json::{Value, json};

use super::Tx;
use super::schema::{dropped_records, finding_aids, outdated_packages, records};
use crate::domain::ids::RecordId;
use crate::domain::tree::{natural_key, title_key};
use crate::infra::error::Result;

const BATCH: i64 = 5000;

pub fn after(tx: &mut Tx, versions: &[String]) -> Result<()> {
    if versions.iter().any(|it| it == "0004") {
        positions(tx)?;
        dropped(tx)?;
        finding_aids(tx)?;
    }
    Ok(())
}

fn positions(tx: &mut Tx) -> Result<()> {
    let mut last = RecordId(String::new());
    loop {
        let next = records::table.filter(records::id.gt(&last)).order(records::id).limit(BATCH);
        let rows: Vec<(RecordId, String)> =
            next.select((records::id, records::code)).load(tx.conn)?;
        if rows.is_empty() {
            return Ok(());
        }
        for (id, code) in rows {
            diesel::update(records::table.find(&id))
                .set(records::position.eq(natural_key(&code)))
                .execute(tx.conn)?;
            last = id;
        }
    }
}

fn dropped(tx: &mut Tx) -> Result<()> {
    let rows = records::table.filter(records::dropped.eq(true)).select((
        records::id,
        records::fonds_id,
        records::title,
    ));
    for (id, fonds, title) in rows.load::<(RecordId, RecordId, String)>(tx.conn)? {
        let row = (
            dropped_records::record_id.eq(id),
            dropped_records::fonds_id.eq(fonds),
            dropped_records::title_key.eq(title_key(&title)),
        );
        diesel::insert_into(dropped_records::table).values(row).execute(tx.conn)?;
    }
    Ok(())
}

/// A fonds had one at most, and its description was that one's.
fn finding_aids(tx: &mut Tx) -> Result<()> {
    let own =
        records::table.filter(records::package_id.like("ead:%")).filter(records::dropped.eq(false));
    let own = own.select((records::package_id.assume_not_null(), records::fonds_id)).distinct();
    let aids: std::collections::BTreeMap<String, RecordId> =
        own.load(tx.conn)?.into_iter().collect();
    for (package, fonds) in aids {
        let row = records::table.find(&fonds).select((
            records::title,
            records::description,
            records::as_delivered,
        ));
        let (title, description, delivered): (String, String, Option<String>) =
            row.first(tx.conn)?;
        let present =
            json!({ "title": title, "description": serde_json::from_str::<Value>(&description)? });
        let row = (
            finding_aids::package_id.eq(&package),
            finding_aids::fonds_id.eq(fonds),
            finding_aids::wording.eq(delivered.unwrap_or_else(|| present.to_string())),
        );
        diesel::insert_into(finding_aids::table).values(row).execute(tx.conn)?;
        diesel::insert_into(outdated_packages::table)
            .values(outdated_packages::package_id.eq(package))
            .execute(tx.conn)?;
    }
    Ok(())
}
