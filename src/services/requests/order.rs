//! What exactly is asked for (art. 38.2): reading, or which kind of copy, of which pages, how many,
//! and how they are to arrive. Nothing is taken on that the portal could not make.

use std::collections::HashMap;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::domain::copies::{CopyType, Delivery, MAX_COPIES, parse_pages, write_pages};
use crate::domain::fees::{Charge, Extent, Unit};
use crate::domain::ids::{RecordId, RequestId};
use crate::domain::inquiry::Inquiry;
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::catalogue::{Record, content};

/// The default is to read.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Order {
    pub copy_type: Option<CopyType>,
    #[schemars(range(min = 1, max = MAX_COPIES))]
    pub copies: Option<i32>,
    /// By document, as typed; all pages where there is none.
    pub pages: HashMap<RecordId, String>,
    pub delivery: Option<Delivery>,
    #[schemars(length(max = 300))]
    pub address: String,
    #[serde(skip)]
    pub inquiry: Option<Inquiry>,
}

/// The rest of an order.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct Extras {
    /// Of paper copies: signed and sealed by the archive.
    pub certified: bool,
    #[schemars(length(max = 300))]
    pub research_topic: String,
    /// The full name of the person whose papers staff are to find. With it, `records` may be empty.
    #[schemars(length(max = 100))]
    pub person: String,
    /// The years that a request for information is about, both included.
    #[schemars(range(min = 1, max = 9999))]
    pub from_year: Option<u16>,
    #[schemars(range(min = 1, max = 9999))]
    pub to_year: Option<u16>,
    /// All that its statistics count, if not all of their fonds.
    #[serde(skip)]
    pub counted: Option<Vec<RecordId>>,
    #[serde(skip)]
    pub renews: Option<RequestId>,
}

pub(super) struct Wanted {
    pub record: Record,
    pub pages: i32,
    pub page_range: Option<String>,
    pub on_site: bool,
}

/// What a request is for, as far as its fees depend on that.
#[derive(Clone, Copy)]
pub(super) struct Service {
    pub is_information: bool,
    pub copy_type: Option<CopyType>,
    pub copies: i32,
    pub delivery: Option<Delivery>,
    pub certified: bool,
}

impl Service {
    pub fn charges(self, record: &Record, pages: i32, is_rare: bool) -> Vec<Charge> {
        let postage = (self.delivery == Some(Delivery::Post)).then(|| Charge::flat(Unit::Postage));
        if self.is_information {
            return [Charge::flat(Unit::Information)].into_iter().chain(postage).collect();
        }
        let mut usual: Vec<Charge> = match self.copy_type {
            None => record.extent().reading_charge().into_iter().collect(),
            Some(kind) => Extent { pages, ..record.extent() }.copy_charges(kind, self.copies),
        };
        if self.certified && self.copy_type == Some(CopyType::Paper) {
            // Each set is signed and sealed.
            usual.push(Charge::new(&record.id, Unit::Certification, self.copies.into()));
        }
        let surcharges = usual.iter().filter(|_| is_rare).filter_map(Charge::surcharge).collect();
        let postage = postage.filter(|_| self.copy_type == Some(CopyType::Paper));
        [usual, surcharges, postage.into_iter().collect()].concat()
    }
}

impl Order {
    pub fn copies(&self) -> i32 {
        self.copies.filter(|_| self.copy_type.is_some()).unwrap_or(1)
    }

    pub(super) fn checked_delivery(
        &self,
        checks: &mut Checks,
        reader: &User,
    ) -> (Option<Delivery>, Option<String>) {
        let ways = match (self.copy_type, &self.inquiry) {
            (Some(kind), _) => kind.deliveries().to_vec(),
            // Art. 45.4.
            (None, Some(_)) => Delivery::ALL.to_vec(),
            (None, None) => Vec::new(),
        };
        let Some(usual) = ways.first() else { return (None, None) };
        let delivery = self.delivery.unwrap_or(*usual);
        checks.ensure(ways.contains(&delivery), "delivery", "delivery");
        checks.ensure(
            delivery != Delivery::Email || reader.email.is_some(),
            "delivery",
            "no_email",
        );
        let address = (delivery == Delivery::Post)
            .then(|| checks.required_line("address", &self.address, 300));
        (Some(delivery), address)
    }

    pub(super) fn apply_to(
        &self,
        archive: &Archive,
        tx: &mut Tx,
        documents: Vec<Record>,
    ) -> Result<Vec<Wanted>> {
        let mut checks = Checks::default();
        if !(1..=MAX_COPIES).contains(&self.copies()) {
            checks.fail("copies", "range", MAX_COPIES.into());
        }
        let is_chosen = |id: &RecordId| documents.iter().any(|document| document.id == *id);
        let may_choose_pages = self.copy_type.is_some_and(|kind| kind != CopyType::Dip);
        let typed = self.pages.iter().filter(|(_, typed)| !typed.trim().is_empty());
        checks.ensure(
            typed.into_iter().all(|(id, _)| may_choose_pages && is_chosen(id)),
            "pages",
            "pages_not_offered",
        );
        checks.finish()?;
        if self.copy_type.is_some_and(CopyType::is_signed) && archive.signer().is_err() {
            return Err(Error::refused(Kind::Conflict, "cannot_certify"));
        }
        documents.into_iter().map(|record| self.wanted(archive, tx, record)).collect()
    }

    fn wanted(&self, archive: &Archive, tx: &mut Tx, record: Record) -> Result<Wanted> {
        let refuse = |code| {
            Error::refused(Kind::Invalid, code)
                .with("title", &record.title)
                .with("pages", record.pages)
        };
        let can_be_shown =
            if record.seconds > 0 { archive.programs.has_ffmpeg() } else { record.pages > 0 };
        let on_site = match self.copy_type {
            None => !can_be_shown && self.inquiry.is_none(),
            Some(CopyType::Paper) => true,
            Some(CopyType::Dip) if content::files(tx, &record)?.is_empty() => {
                return Err(refuse("not_digitised"));
            }
            Some(CopyType::Plain | CopyType::Certified) if !can_be_shown => {
                return Err(refuse("cannot_copy"));
            }
            Some(_) => false,
        };
        let typed = self.pages.get(&record.id).filter(|typed| !typed.trim().is_empty());
        let chosen = typed
            .map(|typed| parse_pages(typed, record.pages).ok_or_else(|| refuse("bad_pages")))
            .transpose()?;
        let pages = chosen.as_ref().map_or(record.pages, |chosen| chosen.len() as i32);
        let page_range = chosen.filter(|_| pages < record.pages).map(|chosen| write_pages(&chosen));
        Ok(Wanted { record, pages, page_range, on_site })
    }
}
