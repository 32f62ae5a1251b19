//! Transfers of records into the archive (art. 17-25). An office registers and delivers packages;
//! the archive checks, appraises and approves. Nothing enters the catalogue before that.

mod accession;
pub mod appraisal;
pub mod check;
pub mod completion;
pub mod downloads;
pub mod offices;
pub mod papers;
pub mod procedure;
pub mod registration;
pub mod stored;
pub mod uploads;
pub mod view;

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::domain::ids::{OfficeId, TransferId, UploadId, UserId};
use crate::domain::named_enum;
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::formats::package::conformance::Breach;
use crate::infra::config::Config;
use crate::infra::db::Tx;
use crate::infra::db::schema::{office_members, offices as office_rows, transfer_files, transfers};
use crate::infra::error::{Error, Kind, Result};
use crate::services::accounts::{self, User};
use crate::services::notifications::{self, NotificationKind};

/// Art. 19.1a, 19.3 and 25.6.
const DAYS_TO_ACT: i64 = 60;

named_enum! {
    TransferState {
        Registered = "registered",
        Refused = "refused",
        Withdrawn = "withdrawn",
        /// The office delivers.
        Agreed = "agreed",
        /// Chờ tiếp nhận.
        Delivered = "delivered",
        /// Its documents are being appraised.
        Received = "received",
        Appraised = "appraised",
        /// What passed is entering the catalogue.
        Approved = "approved",
        Completed = "completed",
    }
}

named_enum! {
    UploadState {
        Uploading = "uploading",
        Checking = "checking",
        Accepted = "accepted",
        Refused = "refused",
        Removed = "removed",
        /// Its documents have entered the catalogue or been returned.
        Settled = "settled",
    }
}

named_enum! {
    /// How a delivered document stands to others.
    Novelty {
        New = "new",
        /// It came with an earlier transfer of its dossier.
        Held = "held",
        /// An earlier document of this transfer has the same file.
        Repeated = "repeated",
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Party {
    Office,
    Archivist,
    Authority,
}

#[derive(Clone, Debug, Queryable, Serialize, JsonSchema)]
pub struct Office {
    pub id: OfficeId,
    pub code: String,
    pub name: String,
    pub fonds_code: String,
}

/// Art. 20.3.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "TransferRegistration")]
pub struct Registration {
    /// The contents and the dates of the records.
    #[schemars(length(min = 1, max = 2000))]
    pub contents: String,
    /// How many dossiers, or documents that lie in none. Without it, the lines of the list count.
    pub units: Option<u32>,
    pub page_total: Option<u32>,
    pub megabytes: Option<u32>,
    /// A line for each: its code, and then its title after a tab or a semicolon.
    pub list: String,
    /// The day of delivery. In an office's own archive, the day on which the work ended.
    pub expected_on: String,
    /// On media, and not online.
    pub on_media: bool,
    pub paper_delivered: bool,
    /// Art. 19.1b.
    pub keeps_access: bool,
    /// Name, post, telephone and e-mail.
    #[schemars(length(min = 1, max = 500))]
    pub contact: String,
    #[schemars(length(max = 2000))]
    pub scheme: String,
    #[schemars(length(max = 2000))]
    pub note: String,
}

impl TryFrom<String> for Registration {
    type Error = serde_json::Error;

    fn try_from(json: String) -> Result<Self, Self::Error> {
        serde_json::from_str(&json)
    }
}

impl Registration {
    pub fn listed_codes(&self) -> impl Iterator<Item = &str> {
        self.list
            .lines()
            .filter_map(|line| line.split([';', '\t']).next())
            .map(str::trim)
            .filter(|it| !it.is_empty())
    }
}

#[derive(Clone, Debug, Queryable, Selectable, Serialize, JsonSchema)]
#[diesel(table_name = transfers)]
pub struct Transfer {
    pub id: TransferId,
    /// Each SIP names it.
    pub code: String,
    #[serde(skip)]
    pub office_id: OfficeId,
    pub number: i32,
    pub fonds_code: String,
    pub state: TransferState,
    #[diesel(deserialize_as = String)]
    pub registration: Registration,
    pub created_at: Moment,
    /// When the archive must have answered or approved.
    pub due_at: Option<Moment>,
    #[serde(skip)]
    revision: i64,
}

#[derive(Clone, Debug, Default)]
pub struct Breaches(pub Vec<Breach>);

impl TryFrom<String> for Breaches {
    type Error = serde_json::Error;

    fn try_from(json: String) -> Result<Self, Self::Error> {
        serde_json::from_str(&json).map(Self)
    }
}

#[derive(Clone, Debug, Queryable, Selectable, Serialize, JsonSchema)]
#[diesel(table_name = transfer_files)]
#[schemars(rename = "TransferFile")]
pub struct Upload {
    pub id: UploadId,
    #[serde(skip)]
    transfer_id: TransferId,
    pub is_package: bool,
    pub name: String,
    #[serde(skip)]
    token: String,
    pub size: i64,
    /// The offset at which the next piece starts.
    pub received: i64,
    pub sha256: String,
    pub state: UploadState,
    pub uploaded_at: Moment,
    pub code: String,
    pub title: String,
    #[serde(skip)]
    units: i32,
    #[serde(skip)]
    #[diesel(deserialize_as = String)]
    breaches: Breaches,
}

/// An archive without transfers has no such pages.
pub fn require_enabled(config: &Config) -> Result<()> {
    if config.lifecycle.transfers { Ok(()) } else { Err(Error::not_found()) }
}

pub fn office_of(tx: &mut Tx, user: UserId) -> Result<Option<Office>> {
    let id: Option<OfficeId> = office_members::table
        .find(user)
        .select(office_members::office_id)
        .first(tx.conn)
        .optional()?;
    Ok(id.map(|id| office_rows::table.find(id).first(tx.conn)).transpose()?)
}

fn moved_on() -> Error {
    Error::refused(Kind::Conflict, "procedure_moved_on")
}

impl Transfer {
    fn get(tx: &mut Tx, id: TransferId) -> Result<Self> {
        transfers::table
            .find(id)
            .select(Self::as_select())
            .first(tx.conn)
            .optional()?
            .ok_or_else(Error::not_found)
    }

    /// Another office's is unknown. A member of its office is only ever that, whatever their role.
    fn open(tx: &mut Tx, config: &Config, user: &User, id: TransferId) -> Result<(Self, Party)> {
        require_enabled(config).and_then(|()| user.require_active())?;
        let transfer = Self::get(tx, id)?;
        let party = match user.role {
            _ if office_of(tx, user.id)?.is_some_and(|it| it.id == transfer.office_id) => {
                Party::Office
            }
            Role::Archivist => Party::Archivist,
            Role::Authority => Party::Authority,
            _ => return Err(Error::not_found()),
        };
        Ok((transfer, party))
    }

    fn office(&self, tx: &mut Tx) -> Result<Office> {
        Ok(office_rows::table.find(self.office_id).first(tx.conn)?)
    }

    /// All but those that were removed.
    fn uploads(&self, tx: &mut Tx) -> Result<Vec<Upload>> {
        let own = transfer_files::table.filter(transfer_files::transfer_id.eq(self.id));
        let own = own.filter(transfer_files::state.ne(UploadState::Removed));
        Ok(own.order(transfer_files::id).select(Upload::as_select()).load(tx.conn)?)
    }

    fn upload(&self, tx: &mut Tx, id: UploadId) -> Result<Upload> {
        let own = Some(Upload::get(tx, id)?)
            .filter(|it| it.transfer_id == self.id && it.state != UploadState::Removed);
        own.ok_or_else(Error::not_found)
    }

    /// Of what a decision rests on.
    pub fn version(&self) -> String {
        self.revision.to_string()
    }

    fn touch(&self, tx: &mut Tx) -> Result<()> {
        let row = diesel::update(transfers::table.find(self.id));
        Ok(row.set(transfers::revision.eq(transfers::revision + 1)).execute(tx.conn).map(drop)?)
    }

    fn move_to(&self, tx: &mut Tx, state: TransferState, due_at: Option<Moment>) -> Result<()> {
        let row = (transfers::state.eq(state), transfers::due_at.eq(due_at));
        diesel::update(transfers::table.find(self.id)).set(row).execute(tx.conn)?;
        if due_at != self.due_at {
            diesel::update(transfers::table.find(self.id))
                .set(transfers::reminded.eq(false))
                .execute(tx.conn)?;
        }
        self.touch(tx)
    }

    fn tell(&self, tx: &mut Tx, parties: &[Party], step: &str) -> Result<()> {
        let matter = NotificationKind::Procedure {
            code: self.code.clone(),
            step: step.to_owned(),
            path: format!("/transfers/{}", self.id),
        };
        for party in parties {
            match party {
                Party::Archivist => accounts::notify_role(tx, Role::Archivist, None, &matter)?,
                Party::Authority => accounts::notify_role(tx, Role::Authority, None, &matter)?,
                Party::Office => {
                    let members =
                        office_members::table.filter(office_members::office_id.eq(self.office_id));
                    for id in members.select(office_members::user_id).load(tx.conn)? {
                        let member = Some(accounts::get(tx, id)?).filter(User::is_active);
                        member
                            .map(|it| notifications::send(tx, it.recipient(), &matter))
                            .transpose()?;
                    }
                }
            }
        }
        Ok(())
    }
}

impl Upload {
    fn get(tx: &mut Tx, id: UploadId) -> Result<Self> {
        transfer_files::table
            .find(id)
            .select(Self::as_select())
            .first(tx.conn)
            .optional()?
            .ok_or_else(Error::not_found)
    }

    /// It passed the check, and counts as delivered.
    pub fn is_delivered(&self) -> bool {
        self.is_package && matches!(self.state, UploadState::Accepted | UploadState::Settled)
    }

    pub fn is_pending(&self) -> bool {
        matches!(self.state, UploadState::Uploading | UploadState::Checking)
    }
}
