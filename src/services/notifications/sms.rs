//! Notices by SMS, for people without e-mail. A message has the notice's subject and a link, so it
//! names no record.

use super::mailbox::wording;
use crate::domain::ids::NoticeId;
use crate::domain::time::DAY;
use crate::infra::archive::Archive;
use crate::infra::error::Result;
use crate::infra::sms;
use crate::services::{accounts, notifications};

/// A message that no gateway has taken by then is given up. Its notice stays in the portal.
const PATIENCE: i64 = 2 * DAY;

pub fn deliver(archive: &Archive, id: NoticeId) -> Result<()> {
    let Some(gateway) = &archive.config.sms else { return Ok(()) };
    let message = archive.db.read(|tx| {
        let notice =
            notifications::find(tx, id)?.filter(|it| tx.now < it.created_at.plus(PATIENCE));
        let Some(notice) = notice else { return Ok(None) };
        let user = accounts::get(tx, notice.user_id)?;
        let letter = wording::letter(&archive.config, tx, &notice, &user, user.language)?;
        let text = format!("{}. {}", letter.subject, archive.config.link(&letter.path)?);
        Ok(user.phone.map(|phone| (phone, text)))
    })?;
    let id = format!("{id}-{}", archive.instance);
    message.map_or(Ok(()), |(phone, text)| sms::send(gateway, &id, &phone, &text))
}
