//! Figures on some fonds: what they hold, how that is kept, and who uses it. No person is named.

use std::collections::{BTreeMap, BTreeSet};

use diesel::dsl::count_star;
use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use crate::domain::access::{Access, Level};
use crate::domain::codes;
use crate::domain::description::Medium;
use crate::domain::ids::{RecordId, RequestId, UserId};
use crate::domain::workflow::ItemState;
use crate::infra::db::Tx;
use crate::infra::db::schema::{inquiry_records, items, records, requests};
use crate::infra::error::Result;
use crate::infra::i18n::Language;
use crate::services::catalogue::{Record, browse, is_visible};

#[derive(Debug, Serialize, JsonSchema)]
pub struct Chart {
    pub title: String,
    pub bars: Vec<(String, i64)>,
}

impl Chart {
    pub fn highest(&self) -> i64 {
        self.bars.iter().map(|(_, value)| *value).fold(1, i64::max)
    }
}

type Group = (RecordId, Level, Access, Option<Medium>, bool, i64);

pub fn of(tx: &mut Tx, fonds: &[&Record], language: Language) -> Result<Vec<Chart>> {
    narrowed(tx, fonds, None, language)
}

/// With a request, of the records that were found for its subject and period.
pub(super) fn narrowed(
    tx: &mut Tx,
    fonds: &[&Record],
    to: Option<RequestId>,
    language: Language,
) -> Result<Vec<Chart>> {
    let found = inquiry_records::table.filter(inquiry_records::request_id.nullable().eq(to));
    let is_counted = || {
        to.is_none()
            .into_sql::<diesel::sql_types::Bool>()
            .or(records::id.eq_any(found.select(inquiry_records::record_id)))
    };
    let within = || {
        records::fonds_id.eq_any(fonds.iter().map(|it| &it.id)).and(is_visible()).and(is_counted())
    };
    let key =
        (records::fonds_id, records::level, records::access, records::medium, records::digitised);
    let columns = (key.0, key.1, key.2, key.3, key.4, count_star());
    let groups: Vec<Group> = records::table
        .filter(within())
        .filter(browse::is_counted())
        .group_by(key)
        .select(columns)
        .load(tx.conn)?;
    let opened =
        items::table.inner_join(records::table).inner_join(requests::table).filter(within());
    let opened = opened
        .filter(items::state.eq_any(ItemState::OPENED))
        .filter(records::level.eq(Level::Document));
    let uses: Vec<(RecordId, String, UserId)> =
        opened.select((records::fonds_id, requests::purpose, requests::reader_id)).load(tx.conn)?;

    let count = |level, holds: &dyn Fn(&Group) -> bool| {
        groups.iter().filter(|it| it.1 == level && holds(it)).map(|it| it.5).sum::<i64>()
    };
    let by_fonds = |value: &dyn Fn(&RecordId) -> i64| {
        fonds.iter().map(|it| (format!("{} ({})", it.title, it.code), value(&it.id))).collect()
    };
    let named =
        |family: &str, name: &dyn std::fmt::Display| language.named(family, name).to_string();
    let mut readers = BTreeMap::<&str, BTreeSet<UserId>>::new();
    for (_, purpose, reader) in &uses {
        readers.entry(purpose).or_default().insert(*reader);
    }
    let charts: [(&str, Vec<(String, i64)>); 7] = [
        ("dossiers", by_fonds(&|id| count(Level::Dossier, &|it| it.0 == *id))),
        ("documents", by_fonds(&|id| count(Level::Document, &|it| it.0 == *id))),
        (
            "media",
            Medium::ALL
                .iter()
                .map(|kind| {
                    (named("medium", kind), count(Level::Document, &|it| it.3 == Some(*kind)))
                })
                .collect(),
        ),
        (
            "access",
            [Access::Open, Access::Conditional]
                .map(|mode| (named("access", &mode), count(Level::Document, &|it| it.2 == mode)))
                .into(),
        ),
        (
            "digitised",
            [true, false]
                .map(|is| (named("digitised", &is), count(Level::Document, &|it| it.4 == is)))
                .into(),
        ),
        ("uses", by_fonds(&|id| uses.iter().filter(|it| it.0 == *id).count() as i64)),
        (
            "readers",
            codes::PURPOSE
                .0
                .iter()
                .map(|it| {
                    (
                        language.label(codes::PURPOSE, it.code).to_owned(),
                        readers.get(it.code).map_or(0, |all| all.len() as i64),
                    )
                })
                .collect(),
        ),
    ];
    Ok(charts
        .into_iter()
        .map(|(name, bars)| Chart { title: named("figures", &name), bars })
        .collect())
}
