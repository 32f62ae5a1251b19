//! Packages, spreadsheets and finding aids as they come in, and the circular's packages as they go
//! out. Each form has a reader, and all readers give a [`Package`]. No database.

pub mod alto;
mod arrange;
mod bag;
mod checksum;
mod circular;
pub(crate) mod conformance;
mod container;
mod describe;
mod descriptions;
mod detect;
mod finding;
mod foreign;
mod listing;
mod mets;
pub(crate) mod outline;
pub mod seal;
pub mod sheet;
pub(crate) mod supplement;
mod unit;
pub mod writer;
mod xml;

pub use self::checksum::{Checksum, Copied, copy_checked};
pub use self::container::Container;
pub(crate) use self::describe::code_of_name;
pub use self::detect::{Form, is_archive, is_finding_aid, is_package_folder, is_sheet, read};
pub use self::finding::{Cell, Finding, Place};
pub use self::listing::MAX_PACKAGE_BYTES;
use crate::domain::access::Mode;
use crate::domain::description::{Description, Medium};
use crate::domain::time::Moment;

/// The field that marks a record which its source hides. It is stored, and never shown.
pub(crate) const WITHHELD: &str = "withheld";

#[derive(Debug, Default)]
pub struct Package {
    /// The OBJID, or what stands in for it.
    pub id: String,
    /// Only a correction of this package can have the same id. Otherwise that may be chance.
    pub has_unique_id: bool,
    pub fonds: Fonds,
    /// All that holds other records, each after its parent. The circular's packages have one, or
    /// none for a document that stands alone.
    pub dossiers: Vec<Described>,
    pub documents: Vec<Document>,
}

#[derive(Clone, Debug, Default)]
pub struct Fonds {
    pub code: String,
    pub name: Option<String>,
    /// Only a finding aid has one.
    pub description: Option<Description>,
}

#[derive(Clone, Debug)]
pub struct Described {
    pub code: String,
    pub title: String,
    /// `None` when none is stated.
    pub mode: Option<Mode>,
    pub description: Description,
}

#[derive(Debug)]
pub struct Document {
    pub described: Described,
    /// Its index among the package's dossiers.
    pub dossier: Option<usize>,
    pub medium: Medium,
    /// The main file, then its attachments.
    pub files: Vec<ContentFile>,
    pub link: Option<Link>,
}

/// Stands in for the files of a document that another package holds.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Link {
    /// That document's code or `docId`.
    pub document: String,
    /// In an AIP, the UUID of that package, which is of the same fonds.
    pub package: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Shown,
    /// Shown, and together with its neighbours of this role one document.
    Page,
    /// Another form of the shown file before it.
    Spare,
    /// The text of the shown file before it.
    Words,
}

#[derive(Clone, Debug, Default)]
pub struct ContentFile {
    /// Its path in the container.
    pub path: String,
    pub checksum: Option<Checksum>,
    pub stated_size: Option<u64>,
    pub role: Role,
}

/// What reading one package, or one dossier of a spreadsheet, came to.
#[derive(Debug)]
pub struct Reading {
    pub package: Result<Package, Vec<Finding>>,
    pub warnings: Vec<Finding>,
}

impl From<Finding> for Reading {
    fn from(error: Finding) -> Self {
        Self { package: Err(vec![error]), warnings: Vec::new() }
    }
}

pub fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

pub(crate) fn stem(path: &str) -> &str {
    file_name(path).rsplit_once('.').map_or(file_name(path), |(stem, _)| stem)
}

pub(crate) fn has_extension(path: &str, among: &[&str]) -> bool {
    let extension = file_name(path).rsplit_once('.').map_or("", |(_, extension)| extension);
    among.iter().any(|it| it.eq_ignore_ascii_case(extension))
}

/// With its final slash.
fn folder_of(path: &str) -> &str {
    path.strip_suffix(file_name(path)).unwrap_or_default()
}

impl Described {
    pub(crate) fn is_withheld(&self) -> bool {
        self.description.get(WITHHELD).is_some()
    }
}

impl Role {
    pub fn is_shown(self) -> bool {
        matches!(self, Self::Shown | Self::Page)
    }
}

impl ContentFile {
    pub fn name(&self) -> &str {
        file_name(&self.path)
    }
}

impl Package {
    pub fn records(&self) -> impl Iterator<Item = &Described> {
        self.dossiers.iter().chain(self.documents.iter().map(|document| &document.described))
    }

    /// The records that stand directly in the fonds.
    pub fn tops(&self) -> impl Iterator<Item = &Described> {
        let alone = self.documents.iter().filter(|document| document.dossier.is_none());
        let outer = self.dossiers.iter().filter(|it| it.parent().is_none());
        outer.chain(alone.map(|document| &document.described))
    }

    /// The strictest of the document's own and those above it.
    pub fn mode_of(&self, document: &Document) -> Option<Mode> {
        self.above(document.dossier).map(|it| it.mode).fold(document.described.mode, Option::max)
    }

    /// What has a day of opening that is still to come is conditional until then.
    pub(crate) fn restrict_until_opening(&mut self, now: Moment, warnings: &mut Vec<Finding>) {
        let documents = self.documents.iter_mut().map(|it| &mut it.described);
        for record in self.dossiers.iter_mut().chain(documents) {
            let day = record.description.get("opensOn").and_then(Moment::of_day);
            if let Some(day) = day.filter(|it| *it > now && record.mode < Some(Mode::Conditional)) {
                warnings.push(Finding::new("not_open_yet", &record.code).with("text", day.date()));
                record.mode = Some(Mode::Conditional);
            }
        }
    }

    /// For dossiers and stand-alone documents that state no mode. Without one they are conditional.
    pub fn fill_blank_modes(&mut self, mode: Option<Mode>, warnings: &mut Vec<Finding>) {
        let alone = self.documents.iter_mut().filter(|document| document.dossier.is_none());
        let outer = self.dossiers.iter_mut().filter(|it| it.parent().is_none());
        let tops = outer.chain(alone.map(|document| &mut document.described));
        for top in tops.filter(|top| top.mode.is_none()) {
            warnings.extend(mode.is_none().then(|| Finding::new("blank_mode", &top.code)));
            top.mode = mode.or(Some(Mode::Conditional));
        }
    }
}
