//! The reader withdraws items, or staff record that an item was used on site.

use super::{Request, settle};
use crate::accounts::User;
use crate::archive::Archive;
use crate::domain::ids::ItemId;
use crate::domain::people::Role;
use crate::domain::workflow::{Action, Party};
use crate::error::{Error, Kind, Result};
use crate::notices::News;

/// Cancels the named items or, with `None`, all that are undecided or unpaid.
pub fn cancel(archive: &Archive, reader: &User, code: &str, ids: Option<&[ItemId]>) -> Result<()> {
    archive.db.write(|tx| {
        let (request, Party::Owner) = Request::open(tx, reader, code)? else {
            return Err(Error::forbidden());
        };
        let mut items = match ids {
            Some(ids) => request.pick(tx, ids)?,
            None => request.items(tx)?,
        };
        items.retain(|item| ids.is_some() || item.check(Action::Cancel, Party::Owner).is_ok());
        if items.is_empty() {
            return Err(Error::refused(Kind::Conflict, "nothing_to_cancel"));
        }
        items.iter_mut().try_for_each(|item| item.advance(tx, Action::Cancel, Party::Owner))?;
        let ids: Vec<ItemId> = items.iter().map(|item| item.id).collect();
        request.log(tx, Some(reader.id), "cancelled", &ids)?;
        settle::settle(tx, &request)?;
        request.tell_reader(tx, News::Cancelled, &ids)
    })
}

/// Art. 32.5: what has no pages to show is handed over in the archive's own reading room.
pub fn record_hand_over(
    archive: &Archive,
    archivist: &User,
    code: &str,
    ids: &[ItemId],
) -> Result<()> {
    archive.db.write(|tx| {
        let (request, party) = Request::open_as(tx, archivist, &[Role::Archivist], code)?;
        request
            .pick(tx, ids)?
            .iter_mut()
            .try_for_each(|item| item.advance(tx, Action::Serve, party))?;
        request.log(tx, Some(archivist.id), "served", ids)?;
        request.tell_reader(tx, News::Served, ids)
    })
}
