//! A transfer as its office and staff see it. A document that has entered the catalogue and been
//! hidden since is counted, and never named.

use std::collections::HashSet;

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use super::{
    Breaches, DAYS_TO_ACT, Novelty, Office, Party, Transfer, TransferState, Upload, UploadState,
    office_of, procedure, require_enabled,
};
use crate::domain::access::Access;
use crate::domain::ids::{RecordId, TransferDocumentId, TransferId, UploadId};
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::infra::config::Config;
use crate::infra::db::schema::{
    records, transfer_documents as documents, transfer_files, transfers,
};
use crate::infra::db::{Listing, Paging, Tx};
use crate::infra::error::Result;
use crate::infra::i18n::Language;
use crate::services::accounts::User;
use crate::services::catalogue::effective;
use crate::services::catalogue::{self, Record};
use crate::services::ingest::validation::wording::Worded;
use crate::services::steps::{self, Next, Step};

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "TransferRow")]
pub struct Row {
    pub id: TransferId,
    pub code: String,
    pub office: String,
    pub state: TransferState,
    pub created_at: Moment,
    pub due_at: Option<Moment>,
    /// The next step is the caller's.
    pub is_waiting: bool,
}

#[derive(Queryable, Selectable, Serialize, JsonSchema)]
#[diesel(table_name = documents)]
pub struct Delivered {
    pub id: TransferDocumentId,
    #[serde(rename = "file")]
    pub file_id: UploadId,
    pub code: String,
    pub title: String,
    #[serde(skip)]
    pub path: String,
    pub pages: i32,
    pub retention: String,
    pub conditional: bool,
    /// Those whose signatures on it are sound.
    pub signers: String,
    pub standing: Novelty,
    /// Absent until it is appraised, and for its office until the result is sent.
    pub passed: Option<bool>,
    pub reason: String,
    #[serde(rename = "record")]
    pub record_id: Option<RecordId>,
    #[serde(skip)]
    twin_id: Option<RecordId>,
    #[serde(skip)]
    #[diesel(deserialize_as = String)]
    breaches: Breaches,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "TransferDocument")]
pub struct Document {
    #[serde(flatten)]
    pub own: Delivered,
    /// A record of the archive that has the same file.
    pub duplicate_of: Option<Record>,
    pub findings: Vec<Worded>,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "CheckedTransferFile")]
pub struct File {
    #[serde(flatten)]
    pub own: Upload,
    pub findings: Vec<Worded>,
    /// The caller can download it.
    pub is_available: bool,
}

#[derive(Default, Serialize, JsonSchema)]
#[schemars(rename = "TransferTotals")]
pub struct Totals {
    /// Dossiers, or documents that lie in none, like the next two.
    pub registered: i64,
    pub delivered: i64,
    pub missing: i64,
    pub packages: i64,
    pub bytes: i64,
    pub documents: i64,
    pub pages: i64,
    pub passed: i64,
    pub returned: i64,
    /// The codes of the list that have not come, and those that came and are not on it.
    pub absent: Vec<String>,
    pub unlisted: Vec<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct TransferView {
    #[serde(flatten)]
    pub transfer: Transfer,
    pub version: String,
    pub office: Office,
    #[serde(skip)]
    pub party: Party,
    /// Art. 19.1a: it was submitted more than 60 days after the work ended.
    pub is_late: bool,
    pub totals: Totals,
    pub papers: Vec<File>,
    /// Those that were refused or are unfinished come first.
    pub packages: Listing<File>,
    pub documents: Listing<Document>,
    pub history: Vec<Step>,
    pub next: Vec<Next>,
    /// Some file is still being checked.
    pub is_checking: bool,
}

fn party_of(tx: &mut Tx, config: &Config, user: &User) -> Result<(Party, Option<Office>)> {
    require_enabled(config).and_then(|()| user.require_active())?;
    match (user.role, office_of(tx, user.id)?) {
        (Role::Archivist, _) => Ok((Party::Archivist, None)),
        (Role::Authority, _) => Ok((Party::Authority, None)),
        (_, Some(office)) => Ok((Party::Office, Some(office))),
        (_, None) => Err(crate::infra::error::Error::forbidden()),
    }
}

/// How many wait for a member of staff.
pub fn waiting(tx: &mut Tx, user: &User) -> Result<i64> {
    let party = if user.role == Role::Authority { Party::Authority } else { Party::Archivist };
    Ok(transfers::table
        .filter(transfers::state.eq_any(procedure::waiting_for(party)))
        .count()
        .get_result(tx.conn)?)
}

/// Those that wait for the caller come first, and then the newest.
pub fn list(tx: &mut Tx, config: &Config, user: &User, paging: Paging) -> Result<Listing<Row>> {
    let (party, office) = party_of(tx, config, user)?;
    let own = || {
        let all = transfers::table.into_boxed();
        if let Some(office) = &office {
            all.filter(transfers::office_id.eq(office.id))
        } else {
            all
        }
    };
    let waits = transfers::state.eq_any(procedure::waiting_for(party));
    let page = own()
        .order((waits.desc(), transfers::id.desc()))
        .limit(paging.limit())
        .offset(paging.offset());
    let mut entries = Vec::new();
    for transfer in page.select(Transfer::as_select()).load::<Transfer>(tx.conn)? {
        let (office, Transfer { id, code, state, created_at, due_at, .. }) =
            (transfer.office(tx)?.name, transfer);
        entries.push(Row {
            id,
            code,
            office,
            state,
            created_at,
            due_at,
            is_waiting: procedure::waiting_for(party).contains(&state),
        });
    }
    Ok(Listing { total: own().count().get_result(tx.conn)?, entries })
}

/// The records of a transfer that are hidden now, and the packages that they came in.
pub(super) struct Hidden {
    records: HashSet<RecordId>,
    /// Whose dossier is hidden.
    dossiers: HashSet<UploadId>,
    pub packages: HashSet<UploadId>,
}

impl Hidden {
    pub fn of(tx: &mut Tx, transfer: &Transfer) -> Result<Self> {
        let own = documents::table
            .inner_join(records::table.on(records::id.nullable().eq(documents::record_id)));
        let own = own.filter(
            documents::transfer_id.eq(transfer.id).and(effective::access().eq(Access::Hidden)),
        );
        let rows: Vec<(RecordId, UploadId)> =
            own.select((records::id, documents::file_id)).load(tx.conn)?;
        let tops = transfer_files::table
            .inner_join(records::table.on(records::id.nullable().eq(transfer_files::record_id)));
        let tops = tops.filter(
            transfer_files::transfer_id.eq(transfer.id).and(effective::access().eq(Access::Hidden)),
        );
        let dossiers: HashSet<UploadId> =
            tops.select(transfer_files::id).load(tx.conn)?.into_iter().collect();
        let (records, mut packages): (_, HashSet<_>) = rows.into_iter().unzip();
        packages.extend(&dossiers);
        Ok(Self { records, dossiers, packages })
    }

    pub fn has(&self, document: &Delivered) -> bool {
        self.dossiers.contains(&document.file_id)
            || document.record_id.as_ref().is_some_and(|it| self.records.contains(it))
    }
}

/// Staff see a package only to appraise it. The papers of a transfer list its records, so they
/// close when any of those is hidden.
pub(super) fn is_available(
    tx: &mut Tx,
    upload: &Upload,
    party: Party,
    hidden: &Hidden,
) -> Result<bool> {
    let is_open = match upload.state {
        UploadState::Accepted if !upload.is_package => hidden.packages.is_empty(),
        UploadState::Accepted => !hidden.packages.contains(&upload.id),
        UploadState::Settled => party == Party::Office && !hidden.packages.contains(&upload.id),
        _ => false,
    };
    Ok(is_open && !upload.pieces(tx)?.is_empty())
}

fn worded(Breaches(all): &Breaches, language: Language) -> Vec<Worded> {
    all.iter().map(|it| Worded::of(it.finding.place.name.clone(), it, language)).collect()
}

fn totals(tx: &mut Tx, config: &Config, transfer: &Transfer, uploads: &[Upload]) -> Result<Totals> {
    let delivered = || uploads.iter().filter(|it| it.is_delivered());
    let own = documents::table.filter(documents::transfer_id.eq(transfer.id));
    let rows: Vec<(String, i32, Option<bool>)> =
        own.select((documents::code, documents::pages, documents::passed)).load(tx.conn)?;
    let count = |verdict| rows.iter().filter(|it| it.2 == Some(verdict)).count() as i64;
    let start = format!("{}.", config.code.to_uppercase());
    let bare = |code: &str| {
        code.to_uppercase().strip_prefix(&start).map_or(code.to_uppercase(), str::to_owned)
    };
    let listed: HashSet<String> = transfer.registration.listed_codes().map(bare).collect();
    let came: HashSet<String> = delivered()
        .map(|it| &it.code)
        .chain(rows.iter().map(|it| &it.0))
        .map(|it| bare(it))
        .collect();
    let (registered, units) = (
        transfer.registration.units.map_or(0, i64::from),
        delivered().map(|it| i64::from(it.units)).sum(),
    );
    let absent: Vec<String> = transfer
        .registration
        .listed_codes()
        .filter(|it| !came.contains(&bare(it)))
        .map(str::to_owned)
        .collect();
    Ok(Totals {
        registered,
        delivered: units,
        missing: (registered - units).max(absent.len() as i64),
        packages: delivered().count() as i64,
        bytes: delivered().map(|it| it.size).sum(),
        documents: rows.len() as i64,
        pages: rows.iter().map(|it| i64::from(it.1)).sum(),
        passed: count(true),
        returned: count(false),
        absent,
        unlisted: delivered()
            .filter(|it| !listed.is_empty() && !listed.contains(&bare(&it.code)))
            .map(|it| it.code.clone())
            .collect(),
    })
}

/// The paging counts for packages and for documents alike.
pub fn get(
    tx: &mut Tx,
    config: &Config,
    user: &User,
    id: TransferId,
    (paging, language): (Paging, Language),
) -> Result<TransferView> {
    let (mut transfer, party) = Transfer::open(tx, config, user, id)?;
    let (mut uploads, hidden, unnamed) = (
        transfer.uploads(tx)?,
        Hidden::of(tx, &transfer)?,
        language.text("transfer-hidden").to_string(),
    );
    let (mut totals, mut history) =
        (totals(tx, config, &transfer, &uploads)?, steps::of(tx, &transfer.code)?);
    let shows_verdicts = party != Party::Office
        || matches!(transfer.state, TransferState::Agreed | TransferState::Completed);
    if !shows_verdicts {
        (totals.passed, totals.returned) = (0, 0);
    }
    if party == Party::Office {
        // The report and the authority's remarks on it are the archive's own until the decision.
        history.retain(|it| {
            it.step != "transfer_reopened"
                && (it.step != "transfer_reported" || transfer.state == TransferState::Completed)
        });
    }
    if !hidden.packages.is_empty() {
        (transfer.registration.list, totals.absent, totals.unlisted) = Default::default();
    }
    let is_checking = uploads.iter().any(|it| it.state == UploadState::Checking)
        || transfer.state == TransferState::Approved;
    uploads.sort_by_key(Upload::is_delivered);
    let (packages, papers): (Vec<_>, Vec<_>) = uploads.into_iter().partition(|it| it.is_package);
    let mut file = |mut own: Upload| {
        let findings = if hidden.packages.contains(&own.id) {
            Vec::new()
        } else {
            worded(&own.breaches, language)
        };
        if hidden.dossiers.contains(&own.id) {
            (own.name, own.code, own.title) = (unnamed.clone(), String::new(), String::new());
        }
        Ok(File { is_available: is_available(tx, &own, party, &hidden)?, findings, own })
    };
    let total = packages.len() as i64;
    let packages =
        packages.into_iter().skip(paging.offset() as usize).take(paging.limit() as usize);
    let packages = Listing { total, entries: packages.map(&mut file).collect::<Result<_>>()? };
    let papers = papers.into_iter().map(file).collect::<Result<_>>()?;

    let page = documents::table
        .filter(documents::transfer_id.eq(id))
        .order(documents::id)
        .limit(paging.limit())
        .offset(paging.offset());
    let page: Vec<Delivered> = page.select(Delivered::as_select()).load(tx.conn)?;
    let twins = catalogue::find_all(tx, page.iter().filter_map(|it| it.twin_id.as_ref()))?;
    let document = |mut own: Delivered| {
        if hidden.has(&own) {
            (
                own.code,
                own.path,
                own.signers,
                own.reason,
                own.retention,
                own.record_id,
                own.twin_id,
                own.breaches,
                own.pages,
            ) = Default::default();
            own.title.clone_from(&unnamed);
        }
        if !shows_verdicts {
            (own.passed, own.reason) = Default::default();
        }
        Document {
            duplicate_of: own.twin_id.as_ref().and_then(|it| twins.get(it)).cloned(),
            findings: worded(&own.breaches, language),
            own,
        }
    };
    let ended = Moment::of_day(&transfer.registration.expected_on)
        .filter(|_| config.lifecycle.current_archive);
    let submitted =
        history.iter().find(|it| it.step == "transfer_delivered").map_or(tx.now, |it| it.at);
    Ok(TransferView {
        documents: Listing {
            total: totals.documents,
            entries: page.into_iter().map(document).collect(),
        },
        is_late: ended.is_some_and(|it| submitted > it.end_of_day_after(DAYS_TO_ACT)),
        next: procedure::next(config, &transfer, party),
        office: transfer.office(tx)?,
        version: transfer.version(),
        transfer,
        party,
        totals,
        papers,
        packages,
        history,
        is_checking,
    })
}
