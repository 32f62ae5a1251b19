//! Searches that people keep, and the notice that they get when one finds something new.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use super::{Index, Search, in_context};
use crate::domain::ids::{SavedSearchId, UserId};
use crate::domain::time::{DAY, Moment};
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::saved_searches;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::validate::Checks;
use crate::services::accounts::{self, User};
use crate::services::catalogue::changes;
use crate::services::notifications::{self, NotificationKind};

const MOST_PER_PERSON: usize = 50;
const LONGEST_QUERY: usize = 4000;

#[derive(Debug, Queryable, Selectable, Serialize, JsonSchema)]
#[schemars(rename = "SavedSearch")]
#[diesel(table_name = saved_searches)]
pub struct Saved {
    pub id: SavedSearchId,
    #[serde(skip)]
    user_id: UserId,
    pub name: String,
    /// The query string of the search.
    pub query: String,
    pub created_at: Moment,
    #[serde(skip)]
    revision: i64,
}

/// Newest first.
pub fn of_user(tx: &mut Tx, user: &User) -> Result<Vec<Saved>> {
    let own = saved_searches::table.filter(saved_searches::user_id.eq(user.id));
    Ok(own.order(saved_searches::id.desc()).select(Saved::as_select()).load(tx.conn)?)
}

/// Saving the same search again only renames it.
pub fn add(archive: &Archive, user: &User, name: &str, search: &Search) -> Result<Saved> {
    user.require_active()?;
    let (mut checks, query) = (Checks::default(), search.query_string());
    let name = checks.required_line("search_name", name, 100);
    checks.finish()?;
    if query.is_empty() {
        return Err(Error::refused(Kind::Invalid, "search_empty"));
    }
    if query.len() > LONGEST_QUERY {
        return Err(Error::refused(Kind::Invalid, "search_too_long"));
    }
    archive.db.write(|tx| {
        let own = of_user(tx, user)?;
        let id = match own.iter().find(|saved| saved.query == query) {
            Some(held) => {
                let row = saved_searches::table.find(held.id);
                diesel::update(row).set(saved_searches::name.eq(&name)).execute(tx.conn)?;
                held.id
            }
            None if own.len() >= MOST_PER_PERSON => {
                return Err(Error::refused(Kind::Conflict, "too_many_searches")
                    .with("limit", MOST_PER_PERSON));
            }
            None => diesel::insert_into(saved_searches::table)
                .values((
                    saved_searches::user_id.eq(user.id),
                    saved_searches::name.eq(&name),
                    saved_searches::query.eq(&query),
                    saved_searches::created_at.eq(tx.now),
                    saved_searches::revision.eq(changes::current_revision(tx)?),
                    saved_searches::quiet_until.eq(tx.now),
                ))
                .returning(saved_searches::id)
                .get_result(tx.conn)?,
        };
        Ok(saved_searches::table.find(id).select(Saved::as_select()).first(tx.conn)?)
    })
}

pub fn remove(archive: &Archive, user: &User, id: SavedSearchId) -> Result<()> {
    let own = saved_searches::table.find(id).filter(saved_searches::user_id.eq(user.id));
    archive.db.write(|tx| Ok(diesel::delete(own).execute(tx.conn).map(drop)?))
}

/// Tells each person of the searches that find something new, at most once a day for each search.
pub fn announce_new_matches(archive: &Archive, index: &Index) -> Result<()> {
    let Ok(snapshot) = index.snapshot() else { return Ok(()) };
    if !snapshot.whole {
        return Ok(());
    }
    let behind: Vec<Saved> = archive.db.read(|tx| {
        let due = saved_searches::table
            .filter(saved_searches::revision.lt(snapshot.revision))
            .filter(saved_searches::quiet_until.le(tx.now));
        Ok(due.select(Saved::as_select()).load(tx.conn)?)
    })?;
    for saved in behind {
        let search = Search { since: Some(saved.revision), ..Search::parse(&saved.query)? };
        let (has_news, revision) = in_context(archive, index, &search, |_, context| {
            Ok((context.best(&context.search)?.is_some(), context.revision))
        })?;
        archive.db.write(|tx| {
            // Another node may have been here, or the search may be gone.
            let row = saved_searches::table
                .find(saved.id)
                .filter(saved_searches::revision.eq(saved.revision));
            let quiet_until =
                saved_searches::quiet_until.eq(tx.now.plus(if has_news { DAY } else { 0 }));
            let changed =
                diesel::update(row).set((saved_searches::revision.eq(revision), quiet_until));
            let user = accounts::get(tx, saved.user_id)?;
            if changed.execute(tx.conn)? == 0 || !has_news || !user.is_active() {
                return Ok(());
            }
            let matter = NotificationKind::NewMatches {
                name: saved.name,
                query: saved.query,
                since: saved.revision,
            };
            notifications::send(tx, user.recipient(), &matter)
        })?;
    }
    Ok(())
}
