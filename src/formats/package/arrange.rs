//! Makes a package of a tree of units: gives each its code, its kind and its place.
//!
//! A unit with none below it has the level of a document, so that it can be requested.

use std::collections::{BTreeMap, HashMap};

use super::describe::{self, Codes, code_of_name};
use super::outline::{self, KIND, PARENT, POSITION, SOURCE_ID, SharedSeries};
use super::unit::{Agent, Unit};
use super::{Described, Document, Finding, Fonds, Package, Place, WITHHELD, has_extension};
use crate::domain::access::{Level, Mode};
use crate::domain::dates::Dating;
use crate::domain::description::{LINKS, Medium};
use crate::domain::tree::RecordKind;

const RECORDINGS: [&str; 12] =
    ["mp3", "wav", "wma", "aac", "m4a", "flac", "ogg", "mp4", "avi", "wmv", "mov", "mpg"];
const LONGEST_OWN_CODE: usize = 100;

pub enum Origin {
    /// Its codes are made of the units' own identifiers. The root's `source_id` is the finding aid's.
    FindingAid,
    /// Its codes are made of its id, since two packages may describe the same series.
    Package { id: String, creator: Agent },
}

struct Arranger<'a> {
    package: Package,
    codes: Codes,
    is_finding_aid: bool,
    /// How many records have their place so far.
    count: usize,
    place: &'a str,
    warnings: &'a mut Vec<Finding>,
}

/// What a unit takes from the units above it that are no records of this package.
#[derive(Clone, Default)]
struct Above {
    dossier: Option<usize>,
    mode: Option<Mode>,
    is_withheld: bool,
    /// The headings of a filing plan.
    headings: Vec<String>,
    series: Option<SharedSeries>,
}

/// Takes the restrictions that any text states, and tells what is not kept or not understood.
fn review(root: &mut Unit, place: &str, is_finding_aid: bool, warnings: &mut Vec<Finding>) {
    let mut left_out = BTreeMap::<String, usize>::new();
    root.each(&mut |unit| {
        let name =
            unit.identifier.as_ref().map_or(place.to_owned(), |own| format!("{place}: {own}"));
        let texts = unit.title.iter().chain(&unit.remarks).chain(unit.description.values());
        unit.mode = describe::restricted_by(
            texts.map(String::as_str),
            unit.mode,
            &Place::from(&name),
            warnings,
        );
        if unit.description.get("startDate").is_none() {
            for text in unit.description.all("issuedDate") {
                let is_understood = Dating::read(text).is_understood();
                warnings.extend(describe::date_finding(text, is_understood, || Place::from(&name)));
            }
        }
        // In a package, any other address names one of its own files.
        if !is_finding_aid {
            let links = unit.description.all(LINKS).to_vec();
            unit.description.set(LINKS, "");
            links
                .iter()
                .filter(|it| it.starts_with("http"))
                .for_each(|it| unit.description.add(LINKS, it));
        }
        unit.left_out.drain(..).for_each(|name| *left_out.entry(name).or_default() += 1);
    });
    let finding =
        |(name, count)| Finding::new("left_out", place).with("element", name).with("count", count);
    warnings.extend(left_out.into_iter().map(finding));
}

fn short(code: String) -> String {
    if code.len() > LONGEST_OWN_CODE { code_of_name(&code) } else { code }
}

pub fn arrange(
    mut root: Unit,
    origin: Origin,
    place: &str,
    warnings: &mut Vec<Finding>,
) -> Result<Package, Finding> {
    let is_finding_aid = matches!(origin, Origin::FindingAid);
    review(&mut root, place, is_finding_aid, warnings);
    warnings.extend(root.is_withheld.then(|| Finding::new("internal_withheld", place)));
    let is_fonds = is_finding_aid || (root.is_fonds && !root.children.is_empty());
    let own_fonds = is_fonds.then(|| {
        let name =
            root.title.clone().or_else(|| root.description.get("organName").map(str::to_owned));
        let description = Some(root.description.clone())
            .filter(|_| is_finding_aid && root.mode != Some(Mode::Secret) && !root.is_withheld);
        // The mode of a finding aid goes to its components, so its fonds is open whatever that is.
        let description = description.map(|mut it| {
            if root.mode == Some(Mode::Conditional) && it.get(LINKS).is_some() {
                it.set(LINKS, "");
                warnings
                    .push(Finding::new("left_out", place).with("element", "dao").with("count", 1));
            }
            it
        });
        let code =
            root.identifier.clone().map(|it| if it.chars().count() > 190 { short(it) } else { it });
        Fonds { description, ..Fonds::of(name, code) }
    });
    let (id, code, fonds) = match origin {
        Origin::FindingAid => {
            let fonds = own_fonds.unwrap_or_default();
            let own =
                root.source_id.take().filter(|it| !it.eq_ignore_ascii_case(&fonds.code)).map(short);
            (outline::finding_aid_id(&fonds.code, own.as_deref()), fonds.code.clone(), fonds)
        }
        Origin::Package { id, creator: (name, code) } => {
            (id.clone(), short(id), own_fonds.unwrap_or_else(|| Fonds::of(name, code)))
        }
    };
    let has_unique_id = !is_finding_aid
        && id.as_bytes().windows(36).any(|it| uuid::Uuid::try_parse_ascii(it).is_ok());
    let mut arranger = Arranger {
        codes: Codes::new(&fonds.code, place)?,
        package: Package { id, has_unique_id, fonds, ..Package::default() },
        is_finding_aid,
        count: 0,
        place,
        warnings,
    };

    let mut loose = root.documents_of_files();
    if root.children.is_empty() && loose.len() == 1 {
        root.files = loose.pop().map(|document| document.files).unwrap_or_default();
    }
    root.children.extend(loose);
    if is_fonds && root.children.is_empty() {
        root.children.push(Unit { identifier: None, kind: None, ..root.clone() });
    }
    let is_hidden = root.mode == Some(Mode::Secret) || root.is_withheld;
    if let Some(title) =
        root.title.as_ref().filter(|_| root.is_shared && !is_hidden && !root.children.is_empty())
    {
        let own = code_of_name(root.identifier.as_ref().unwrap_or(title));
        let own = outline::within_limit(format!("{}.{own}", arranger.package.fonds.code));
        let series = SharedSeries {
            key: crate::domain::tree::natural_key(&own),
            code: own,
            title: title.clone(),
            kind: RecordKind::Series,
            mode: None,
            description: root.description,
        };
        arranger.add_all(
            root.children,
            &code,
            &Above { mode: root.mode, series: Some(series), ..Above::default() },
        )?;
    } else if is_fonds
        || root.title.is_none() && root.children.iter().any(|it| !it.children.is_empty())
    {
        let above = Above { mode: root.mode, is_withheld: root.is_withheld, ..Above::default() };
        arranger.add_all(root.children, &code, &above)?;
    } else {
        arranger.add(root, code, &Above::default())?;
    }
    Ok(arranger.finish())
}

/// What its source calls it, or else what its place suggests.
fn kind_of(unit: &Unit) -> RecordKind {
    let holds_dossiers = unit
        .children
        .iter()
        .any(|it| !it.children.is_empty() || it.kind == Some(RecordKind::Dossier));
    match unit.kind {
        Some(RecordKind::Fonds) if !unit.children.is_empty() => RecordKind::Subfonds,
        Some(RecordKind::Document) if !unit.children.is_empty() => RecordKind::Dossier,
        Some(kind) if kind != RecordKind::Fonds => kind,
        _ if holds_dossiers => RecordKind::Series,
        _ if unit.children.is_empty() => RecordKind::Document,
        _ => RecordKind::Dossier,
    }
}

impl Arranger<'_> {
    fn add_all(&mut self, units: Vec<Unit>, parent: &str, above: &Above) -> Result<(), Finding> {
        for (unit, position) in units.into_iter().zip(1..) {
            let fonds = &self.package.fonds.code;
            let own = unit
                .identifier
                .as_ref()
                .filter(|it| self.is_finding_aid && it.len() <= LONGEST_OWN_CODE);
            let own = own
                .map(|it| if it.starts_with(fonds) { it.clone() } else { format!("{fonds}.{it}") });
            let placed = match unit.children.is_empty() {
                true => format!("{parent}.{position:07}"),
                false => format!("{parent}.{position:03}"),
            };
            let others = (2..).map(|count| format!("{placed}-{count}"));
            let mut codes =
                own.into_iter().chain([placed.clone()]).chain(others).map(outline::within_limit);
            let code = codes.find(|code| !self.codes.has(code)).unwrap_or_default();
            self.add(unit, code, above)?;
        }
        Ok(())
    }

    fn add(&mut self, mut unit: Unit, code: String, above: &Above) -> Result<(), Finding> {
        if unit.children.is_empty() {
            return self.add_document(unit, code, above);
        }
        let kind = kind_of(&unit);
        let mut children = std::mem::take(&mut unit.children);
        children.extend(unit.documents_of_files());
        if unit.is_heading {
            let below = Above {
                dossier: above.dossier,
                mode: above.mode.max(unit.mode),
                is_withheld: above.is_withheld || unit.is_withheld,
                headings: above.headings.iter().cloned().chain(unit.title).collect(),
                series: above.series.clone(),
            };
            return match <[Unit; 1]>::try_from(children) {
                Ok([only]) => self.add(only, code, &below),
                Err(children) => self.add_all(children, &code, &below),
            };
        }
        let below = Above { dossier: Some(self.package.dossiers.len()), ..Above::default() };
        let mut dossier = self.describe(unit, code.clone(), above, (Level::Dossier, kind))?;
        dossier
            .description
            .set(PARENT, &above.dossier.map(|it| it.to_string()).unwrap_or_default());
        self.package.dossiers.push(dossier);
        self.add_all(children, &code, &below)
    }

    fn add_document(&mut self, mut unit: Unit, code: String, above: &Above) -> Result<(), Finding> {
        let files = std::mem::take(&mut unit.files);
        let medium = match files.first() {
            Some(file) if has_extension(&file.path, &RECORDINGS) => Medium::Recording,
            _ if unit.is_picture => Medium::Photograph,
            _ => Medium::Text,
        };
        let kind = if files.is_empty() { kind_of(&unit) } else { RecordKind::Document };
        let described = self.describe(unit, code, above, (Level::Document, kind))?;
        self.package.documents.push(Document {
            described,
            dossier: above.dossier,
            medium,
            files,
            link: None,
        });
        Ok(())
    }

    fn describe(
        &mut self,
        mut unit: Unit,
        code: String,
        above: &Above,
        (level, kind): (Level, RecordKind),
    ) -> Result<Described, Finding> {
        self.codes.claim(&code, self.place)?;
        self.count += 1;
        unit.note("series", &above.headings.join(" › "));
        if let Some(identifier) = unit.identifier.take().filter(|it| !code.ends_with(it)) {
            unit.note(if level == Level::Dossier { "paperFileCode" } else { "docId" }, &identifier);
        }
        let mut description = unit.description;
        above.series.iter().for_each(|series| series.enter(&mut description));
        if above.is_withheld || unit.is_withheld {
            description.set(WITHHELD, "true");
            let is_own = unit.is_withheld && !above.is_withheld && self.is_finding_aid;
            self.warnings.extend(is_own.then(|| Finding::new("draft_withheld", &code)));
        }
        description.set(KIND, if kind == RecordKind::usual(level) { "" } else { kind.as_str() });
        description.set(SOURCE_ID, unit.source_id.as_deref().unwrap_or_default());
        if self.is_finding_aid {
            // A fonds's finding aids stand one after another, in the order of their ids.
            let name = self.package.finding_aid_name().filter(|_| above.dossier.is_none());
            description.set(POSITION, &format!("{} {}", name.unwrap_or_default(), self.count));
        }
        let title = unit.title.or_else(|| description.date()).unwrap_or_else(|| {
            self.warnings.push(Finding::new("no_title", self.place).with("title", &code));
            code.clone()
        });
        Ok(Described { code, title, mode: above.mode.max(unit.mode), description })
    }

    /// Documents that share a file all take the strictest of their modes. A blank dossier's is not
    /// known yet, so it counts as conditional.
    fn finish(self) -> Package {
        let mut package = self.package;
        let mut shared: HashMap<String, Vec<Option<Mode>>> = HashMap::new();
        for document in &package.documents {
            for file in &document.files {
                shared.entry(file.path.clone()).or_default().push(package.mode_of(document));
            }
        }
        shared.retain(|_, modes| modes.iter().any(|mode| Some(mode) != modes.first()));
        for document in &mut package.documents {
            let modes = document.files.iter().filter_map(|file| shared.get(&file.path)).flatten();
            let strictest = modes.map(|mode| mode.unwrap_or(Mode::Conditional)).max();
            document.described.mode = document.described.mode.max(strictest);
        }
        package
    }
}
