//! The records that someone has picked but not yet asked for.

use diesel::prelude::*;

use crate::domain::ids::{RecordId, UserId};
use crate::domain::time::DAY;
use crate::formats::hashing::sha256_hex;
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::{basket_entries, records};
use crate::infra::error::{Error, Kind, Result};
use crate::services::catalogue::{self, Record, is_visible};

pub(crate) const MAX_ENTRIES: i64 = 200;
const VISITOR_BASKET_LIFE: i64 = 30 * DAY;

#[derive(Clone, Debug)]
pub struct Basket(String);

impl Basket {
    pub fn of_user(id: UserId) -> Self {
        Self(format!("user:{id}"))
    }

    /// For a browser that is not signed in, known by a random cookie.
    pub fn of_visitor(cookie: &str) -> Self {
        Self(format!("visitor:{}", sha256_hex(cookie)))
    }

    pub fn records(&self, tx: &mut Tx) -> Result<Vec<Record>> {
        let entries = basket_entries::table
            .inner_join(records::table)
            .filter(basket_entries::owner.eq(&self.0));
        let mut all = entries.filter(is_visible()).select(Record::as_select()).load(tx.conn)?;
        catalogue::tree::sort(tx, &mut all).map(|()| all)
    }

    pub fn ids(&self, tx: &mut Tx) -> Result<Vec<RecordId>> {
        let entries = basket_entries::table
            .inner_join(records::table)
            .filter(basket_entries::owner.eq(&self.0));
        Ok(entries.filter(is_visible()).order(records::code).select(records::id).load(tx.conn)?)
    }

    pub fn add(&self, archive: &Archive, id: &RecordId) -> Result<()> {
        self.add_all(archive, std::slice::from_ref(id))
    }

    /// All or none.
    pub(crate) fn add_all(&self, archive: &Archive, ids: &[RecordId]) -> Result<()> {
        archive.db.write(|tx| {
            for id in ids {
                let record = catalogue::follow(tx, id)?;
                if !record.can_be_requested() {
                    return Err(Error::refused(Kind::Invalid, "fonds_not_requestable"));
                }
                self.put(tx, &record.id)?;
            }
            if self.ids(tx)?.len() as i64 > MAX_ENTRIES {
                return Err(Error::refused(Kind::Invalid, "basket_full").with("limit", MAX_ENTRIES));
            }
            Ok(())
        })
    }

    fn put(&self, tx: &mut Tx, id: &RecordId) -> Result<()> {
        self.take_out(tx, std::slice::from_ref(id))?;
        let entry = (
            basket_entries::owner.eq(&self.0),
            basket_entries::record_id.eq(id),
            basket_entries::added_at.eq(tx.now),
        );
        diesel::insert_into(basket_entries::table).values(entry).execute(tx.conn)?;
        Ok(())
    }

    pub fn remove(&self, archive: &Archive, id: &RecordId) -> Result<()> {
        archive.db.write(|tx| self.take_out(tx, std::slice::from_ref(id)))
    }

    pub(super) fn take_out(&self, tx: &mut Tx, ids: &[RecordId]) -> Result<()> {
        let own = basket_entries::table.filter(basket_entries::owner.eq(&self.0));
        diesel::delete(own.filter(basket_entries::record_id.eq_any(ids))).execute(tx.conn)?;
        Ok(())
    }

    pub fn clear(&self, tx: &mut Tx) -> Result<()> {
        diesel::delete(basket_entries::table.filter(basket_entries::owner.eq(&self.0)))
            .execute(tx.conn)?;
        Ok(())
    }

    /// On signing in, what was picked before joins the account's basket.
    pub fn empty_into(&self, archive: &Archive, other: &Self) -> Result<()> {
        archive.db.write(|tx| {
            let ids = self.ids(tx)?;
            ids.iter().try_for_each(|id| other.put(tx, id))?;
            self.take_out(tx, &ids)
        })
    }
}

pub fn delete_abandoned(tx: &mut Tx) -> Result<usize> {
    let old = basket_entries::table
        .filter(basket_entries::added_at.lt(tx.now.plus(-VISITOR_BASKET_LIFE)));
    Ok(diesel::delete(old.filter(basket_entries::owner.like("visitor:%"))).execute(tx.conn)?)
}
