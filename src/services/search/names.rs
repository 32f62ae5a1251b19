//! The variants of the names of creators, people and places, which archivists give. Descriptions keep
//! their own spelling; facets, filters and the page of a name take all its spellings as one.

use std::collections::BTreeMap;

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::facets::Facet;
use crate::domain::people::Role;
use crate::domain::vietnamese::{folded_words, tidy};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::name_variants;
use crate::infra::error::{Error, Result};
use crate::infra::optimistic_lock::{self, Seen};
use crate::infra::validate::Checks;
use crate::services::accounts::User;

/// Each search reads them all.
const MOST_IN_ALL: i64 = 5000;
const MOST_OF_ONE: usize = 30;
const LONGEST: u16 = 200;
const LONGEST_LIST: u16 = 8000;

#[derive(Clone)]
pub struct Name {
    pub name: String,
    /// Each with its key. The name itself is one of them.
    spellings: Vec<(String, String)>,
}

#[derive(Default)]
pub struct Names(Vec<Name>);

impl Name {
    pub(super) fn keys(&self) -> impl Iterator<Item = &String> {
        self.spellings.iter().map(|(key, _)| key)
    }

    pub(crate) fn variants(&self) -> impl Iterator<Item = &String> {
        self.spellings.iter().map(|(_, it)| it).filter(|it| **it != self.name)
    }

    pub(crate) fn version(&self) -> String {
        optimistic_lock::of(&self.variants().collect::<Vec<_>>())
    }
}

impl Names {
    pub(super) fn load(tx: &mut Tx) -> Result<Self> {
        let columns = (
            name_variants::facet,
            name_variants::name,
            name_variants::variant_key,
            name_variants::variant,
        );
        let mut all: BTreeMap<(String, String), Vec<(String, String)>> = BTreeMap::new();
        for (facet, name, key, variant) in
            name_variants::table.order(name_variants::variant_key).select(columns).load(tx.conn)?
        {
            all.entry((facet, name)).or_default().push((key, variant));
        }
        Ok(Self(all.into_iter().map(|((_, name), spellings)| Name { name, spellings }).collect()))
    }

    pub(super) fn all(&self) -> &[Name] {
        &self.0
    }

    /// The name that has this spelling. One without variants is just that.
    pub(super) fn of(&self, facet: Facet, spelling: &str) -> Name {
        let key = facet.key(spelling);
        let known = self.0.iter().find(|it| it.keys().any(|own| *own == key));
        known.cloned().unwrap_or_else(|| Name {
            name: tidy(spelling),
            spellings: vec![(key, tidy(spelling))],
        })
    }
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "NameVariants", extend("required" = ["name"]))]
pub struct Variants {
    /// Under which all are shown. It may be one of the present variants.
    #[schemars(length(min = 1, max = LONGEST))]
    pub name: String,
    /// One on each line. They take the place of those that it had.
    #[schemars(length(max = LONGEST_LIST))]
    pub variants: String,
}

/// Returns the name as it is stored.
pub(crate) fn save(
    archive: &Archive,
    user: &User,
    facet: Facet,
    form: &Variants,
    seen: &Seen,
) -> Result<String> {
    user.require(&[Role::Archivist])?;
    let mut checks = Checks::default();
    let name = checks.required_line("name", &form.name, LONGEST);
    let list = checks.paragraph("variants", &form.variants, LONGEST_LIST).unwrap_or_default();
    let typed: Vec<String> =
        list.lines().filter_map(|it| checks.line("variants", it, LONGEST)).collect();
    let spellings =
        typed.into_iter().chain([name.clone()]).filter(|it| !folded_words(it).is_empty());
    let spellings: BTreeMap<String, String> = spellings.map(|it| (facet.key(&it), it)).collect();
    if spellings.len() > MOST_OF_ONE + 1 {
        checks.fail("variants", "too_many_lines", MOST_OF_ONE as i64);
    }
    checks.ensure(!folded_words(&name).is_empty(), "name", "required");
    checks.finish()?;
    archive.db.write(|tx| {
        let names = Names::load(tx)?;
        // Under a new heading, it is the name that its first variant belongs to.
        let mut known = [&name].into_iter().chain(spellings.values()).map(|it| names.of(facet, it));
        let before =
            known.find(|it| it.spellings.len() > 1).unwrap_or_else(|| names.of(facet, &name));
        seen.require(|| Ok(before.version()))?;
        diesel::delete(
            name_variants::table.filter(name_variants::variant_key.eq_any(before.keys())),
        )
        .execute(tx.conn)?;
        if name_variants::table
            .filter(name_variants::variant_key.eq_any(spellings.keys()))
            .count()
            .get_result::<i64>(tx.conn)?
            > 0
        {
            return Err(Error::invalid_field("variants", "variant_taken"));
        }
        for (key, variant) in spellings.iter().filter(|_| spellings.len() > 1) {
            let row = (
                name_variants::variant_key.eq(key),
                name_variants::facet.eq(facet.as_str()),
                name_variants::variant.eq(variant),
                name_variants::name.eq(&name),
            );
            diesel::insert_into(name_variants::table).values(row).execute(tx.conn)?;
        }
        let mut checks = Checks::default();
        if name_variants::table.count().get_result::<i64>(tx.conn)? > MOST_IN_ALL {
            checks.fail("variants", "too_many_lines", MOST_IN_ALL);
        }
        checks.finish()?;
        audit::record(
            tx,
            Some(user.id),
            "variants_changed",
            Subject::Archive,
            json!({ "facet": facet, "variants": spellings.len() - 1 }),
        )
    })?;
    Ok(name)
}
