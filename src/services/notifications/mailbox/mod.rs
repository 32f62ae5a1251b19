//! Notifications in words: the list in the portal, the e-mail, and the outbox that keeps e-mail
//! while no mail server is set.

pub(super) mod wording;

use schemars::JsonSchema;
use serde::Serialize;

use super::{MailState, News, Notification, NotificationKind};
use crate::domain::ids::NoticeId;
use crate::domain::people::Role;
use crate::domain::time::{DAY, Moment};
use crate::formats::hashing;
use crate::infra::archive::Archive;
use crate::infra::db::{Listing, Paging, Tx};
use crate::infra::error::{During, Result};
use crate::infra::i18n::Language;
use crate::infra::mail::Mail;
use crate::infra::notes::{self, Note};
use crate::services::accounts::{self, User};
use crate::services::copies::files::{self, MadeFile};
use crate::services::notifications;
use crate::services::preservation::quarantine;

/// So long a rejected mail is tried, in which the operator can correct a setting.
const PATIENCE: i64 = 3 * DAY;

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "Notice")]
pub struct RenderedNotification {
    pub id: NoticeId,
    pub created_at: Moment,
    pub seen: bool,
    pub subject: String,
    pub paragraphs: Vec<String>,
    /// The page where the matter goes on.
    pub path: String,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct KeptMail {
    pub created_at: Moment,
    pub to: String,
    pub subject: String,
    pub body: String,
    pub attachments: Vec<MadeFile>,
}

/// A person's notices, newest first.
pub(crate) fn listed(
    archive: &Archive,
    user: &User,
    language: Language,
    paging: Paging,
) -> Result<Listing<RenderedNotification>> {
    archive.db.read(|tx| {
        let Listing { total, entries } = notifications::of_user(tx, user.id, paging)?;
        let letters = entries
            .iter()
            .map(|notice| wording::letter(&archive.config, tx, notice, user, language));
        Ok(Listing { total, entries: letters.collect::<Result<_>>()? })
    })
}

/// The same, and those that are listed count as seen from then on.
pub fn inbox(
    archive: &Archive,
    user: &User,
    language: Language,
    paging: Paging,
) -> Result<Listing<RenderedNotification>> {
    let listing = listed(archive, user, language, paging)?;
    if let Some(newest) = listing.entries.iter().find(|letter: &&RenderedNotification| !letter.seen)
    {
        notes::leave(archive, &NoticesSeen(user.id, newest.id))?;
    }
    Ok(listing)
}

#[derive(Serialize, serde::Deserialize)]
pub(crate) struct NoticesSeen(crate::domain::ids::UserId, NoticeId);

impl Note for NoticesSeen {
    const FOLDER: &'static str = "notices";

    fn name(&self) -> Result<String> {
        Ok(format!("{} {}", self.0, self.1))
    }

    fn enter(&self, tx: &mut Tx) -> Result<()> {
        notifications::mark_seen(tx, self.0, self.1)
    }
}

fn as_mail(archive: &Archive, tx: &mut Tx, notice: &Notification) -> Result<(User, KeptMail)> {
    let config = &archive.config;
    let user = accounts::get(tx, notice.user_id)?;
    let language = user.language;
    let letter = wording::letter(config, tx, notice, &user, language)?;
    let mut body = vec![language.text("mail-greeting").with("name", &user.name).to_string()];
    body.extend(letter.paragraphs);
    let attachments = match &notice.matter {
        NotificationKind::Request { request, news: News::Copied | News::Answered, items }
            if user.is_active() =>
        {
            files::for_mail(tx, *request, items)?
        }
        _ => Vec::new(),
    };
    body.extend((!attachments.is_empty()).then(|| language.text("mail-attached").to_string()));
    body.push(config.link(&letter.path)?);
    body.push(language.text("mail-closing").with("archive", &config.name).to_string());
    body.extend(config.demo.then(|| language.text("demo-banner").to_string()));
    let to = notice.matter.address().or(user.email.as_ref()).cloned().unwrap_or_default();
    Ok((
        user,
        KeptMail {
            created_at: notice.created_at,
            to,
            subject: letter.subject,
            body: body.join("\n\n") + "\n",
            attachments,
        },
    ))
}

/// Sends a notice, or leaves it in the outbox. A crash right after sending sends it once more.
pub fn deliver(archive: &Archive, id: NoticeId) -> Result<()> {
    let notice = archive.db.read(|tx| notifications::find(tx, id))?;
    let Some(notice) = notice.filter(|notice| notice.mail == MailState::Queued) else {
        return Ok(());
    };
    let Some(mailer) = &archive.mailer else {
        return archive.db.write(|tx| notifications::mark_mailed(tx, &notice, MailState::Outbox));
    };
    let (user, mail) = archive.db.read(|tx| as_mail(archive, tx, &notice))?;
    if mail.to.is_empty() {
        return archive
            .db
            .write(|tx| notifications::mark_mailed(tx, &notice, MailState::NoAddress));
    }
    let id = format!("notice.{id}.{}", archive.instance);
    let mut attachments = Vec::new();
    for file in mail.attachments {
        let bytes = archive
            .storage
            .get(&file.key())?
            .filter(|bytes| hashing::sha256_hex(bytes) == file.sha256)
            .ok_or_else(|| quarantine::discovered(archive, &file.key()))?;
        attachments.push((file.name, file.media_type, bytes));
    }
    let rejection = mailer.offer(Mail {
        id: &id,
        name: &user.name,
        address: &mail.to,
        subject: &mail.subject,
        body: mail.body,
        attachments,
    })?;
    let state = match rejection {
        None => MailState::Sent,
        Some(it) if it.blames_address || archive.db.now() > notice.created_at.plus(PATIENCE) => {
            tracing::warn!(notice = %notice.id, cause = it.cause, "the mail server rejects a mail for good");
            MailState::Rejected
        }
        Some(it) => return Err(it.cause).during("send mail"),
    };
    archive.db.write(|tx| notifications::mark_mailed(tx, &notice, state))
}

pub fn outbox(archive: &Archive, admin: &User, paging: Paging) -> Result<Listing<KeptMail>> {
    admin.require(&[Role::Admin])?;
    archive.db.read(|tx| {
        let Listing { total, entries } = notifications::outbox(tx, paging)?;
        let mails = entries.iter().map(|notice| Ok(as_mail(archive, tx, notice)?.1));
        Ok(Listing { total, entries: mails.collect::<Result<_>>()? })
    })
}
