//! The CSV in which AtoM exports descriptions by ISAD(G). Each row names its parent, and a bar parts
//! several values in a cell.

use std::collections::{BTreeSet, HashMap};

use super::Table;
use super::columns::letters;
use crate::domain::tree::{MAX_DEPTH, RecordKind};
use crate::formats::package::arrange::{Origin, arrange};
use crate::formats::package::unit::Unit;
use crate::formats::package::{Cell, Finding, Place, Reading};

/// Columns whose values are kept as they are, each with its field.
const NOTES: [(&str, &str); 34] = [
    ("extentAndMedium", "extent"),
    ("repository", "repository"),
    ("archivalHistory", "custody"),
    ("acquisition", "acquisition"),
    ("scopeAndContent", "description"),
    ("appraisal", "appraisal"),
    ("accruals", "accruals"),
    ("arrangement", "arrangement"),
    ("reproductionConditions", "terms"),
    ("language", "language"),
    ("languageNote", "generalNote"),
    ("physicalCharacteristics", "physicalNote"),
    ("findingAids", "findingAids"),
    ("locationOfOriginals", "originals"),
    ("locationOfCopies", "otherCopies"),
    ("relatedUnitsOfDescription", "related"),
    ("publicationNote", "bibliography"),
    ("generalNote", "generalNote"),
    ("subjectAccessPoints", "keyword"),
    ("genreAccessPoints", "keyword"),
    ("placeAccessPoints", "place"),
    ("nameAccessPoints", "person"),
    ("eventActors", "organName"),
    ("creators", "organName"),
    ("eventActorHistories", "history"),
    ("creatorHistories", "history"),
    ("physicalObjectName", "inforSign"),
    ("physicalObjectLocation", "location"),
    ("alternativeIdentifiers", "otherId"),
    ("accessionNumber", "otherId"),
    ("alternateTitle", "otherTitle"),
    ("rules", "processing"),
    ("revisionHistory", "processing"),
    ("sources", "processing"),
];
/// The wording, the start and the end of dates, in today's columns and in older ones.
const DATES: [[&str; 3]; 2] = [
    ["eventDates", "eventStartDates", "eventEndDates"],
    ["creationDates", "creationDatesStart", "creationDatesEnd"],
];
const STRUCTURE: [&str; 9] = [
    "legacyId",
    "parentId",
    "identifier",
    "title",
    "levelOfDescription",
    "accessConditions",
    "publicationStatus",
    "digitalObjectURI",
    "culture",
];

pub(crate) fn is_its_table(table: &Table) -> bool {
    let has = |name: &str| table.filled(0).any(|(_, cell)| cell.eq_ignore_ascii_case(name));
    has("title")
        && has("levelOfDescription")
        && (has("legacyId") || has("parentId") || has("identifier"))
}

struct Export<'a> {
    file: &'a str,
    table: &'a Table,
    columns: HashMap<String, usize>,
    /// The rows under each row.
    children: HashMap<usize, Vec<usize>>,
    /// The rows that repeat a row in another language.
    translations: HashMap<usize, Vec<usize>>,
}

impl Export<'_> {
    fn get(&self, row: usize, name: &str) -> &str {
        self.columns.get(&name.to_lowercase()).map_or("", |index| self.table.cell(row, *index))
    }

    /// `NULL` holds the place of a value that is not there.
    fn values(&self, row: usize, name: &str) -> Vec<&str> {
        self.get(row, name)
            .split('|')
            .map(|it| if it.trim() == "NULL" { "" } else { it.trim() })
            .collect()
    }

    fn place(&self, row: usize, name: &str) -> Place {
        let index = self.columns.get(&name.to_lowercase()).copied().unwrap_or_default();
        let cell = Cell {
            sheet: self.table.name.clone(),
            row: row + 1,
            column: format!("{} ({name})", letters(index)),
        };
        Place { name: self.file.to_owned(), cell: Some(cell.into()) }
    }

    fn describe(&self, row: usize, unit: &mut Unit) {
        match unit.title {
            None => unit.name(self.get(row, "title")),
            Some(_) => unit.note("otherTitle", self.get(row, "title")),
        }
        unit.identify(self.get(row, "identifier"));
        unit.restrict(self.get(row, "accessConditions"));
        let status = self.get(row, "publicationStatus").to_lowercase();
        unit.is_withheld |= !["", "published", "publié", "publie"].contains(&status.as_str())
            || self.table.hidden.has_row(row);
        for (name, field) in NOTES {
            self.values(row, name).iter().for_each(|value| unit.note(field, value));
        }
        self.values(row, "digitalObjectURI").iter().for_each(|address| unit.link(address, ""));
        for names in DATES {
            let [worded, starts, ends] = names.map(|name| self.values(row, name));
            for at in 0..worded.len().max(starts.len()) {
                let [worded, start, end] =
                    [&worded, &starts, &ends].map(|it| it.get(at).copied().unwrap_or_default());
                unit.dated(worded, format!("{start}/{end}").trim_matches('/'));
            }
        }
        let notes = NOTES.iter().map(|it| it.0);
        let kept: Vec<&str> = notes.chain(DATES.into_iter().flatten()).chain(STRUCTURE).collect();
        for (index, cell) in self.table.filled(row) {
            let header = self.table.cell(0, index);
            if !kept.iter().any(|it| it.eq_ignore_ascii_case(header)) {
                unit.remark(cell);
                unit.left_out.push(if header.is_empty() {
                    letters(index)
                } else {
                    header.to_owned()
                });
            }
        }
    }

    /// Takes each row that it reaches out of `left`.
    fn unit(&self, row: usize, depth: usize, left: &mut BTreeSet<usize>) -> Result<Unit, Finding> {
        if depth > MAX_DEPTH {
            return Err(
                Finding::new("too_deep", self.place(row, "parentId")).with("limit", MAX_DEPTH)
            );
        }
        left.remove(&row);
        let source_id =
            Some(self.get(row, "legacyId").to_owned()).filter(|it| !it.is_empty() && depth > 0);
        let mut unit = Unit {
            kind: RecordKind::recognise(self.get(row, "levelOfDescription")),
            source_id,
            ..Unit::default()
        };
        let rows =
            [row].into_iter().chain(self.translations.get(&row).into_iter().flatten().copied());
        rows.for_each(|row| self.describe(row, &mut unit));
        for child in self.children.get(&row).into_iter().flatten() {
            unit.children.push(self.unit(*child, depth + 1, left)?);
        }
        Ok(unit)
    }
}

/// A finding aid for each row without a parent. Those that are no fonds and hold nothing share one.
pub(crate) fn read(file: &str, table: &Table) -> Result<Vec<Reading>, Finding> {
    let columns = table.filled(0).map(|(index, cell)| (cell.to_lowercase(), index)).collect();
    let mut export =
        Export { file, table, columns, children: HashMap::new(), translations: HashMap::new() };
    let (mut ids, mut left, mut roots) =
        (HashMap::<String, usize>::new(), BTreeSet::new(), Vec::new());
    for row in (1..table.rows.len()).filter(|row| table.filled(*row).next().is_some()) {
        let id = export.get(row, "legacyId").to_owned();
        match ids.get(&id).filter(|_| !id.is_empty()) {
            Some(first) if export.get(*first, "culture") != export.get(row, "culture") => {
                export.translations.entry(*first).or_default().push(row);
            }
            Some(first) => {
                return Err(Finding::new("same_row_id", export.place(row, "legacyId"))
                    .with("row", first + 1));
            }
            None => {
                ids.insert(id, row);
                left.insert(row);
            }
        }
    }
    for row in &left {
        let (parent, slug) = (export.get(*row, "parentId"), export.get(*row, "qubitParentSlug"));
        match ids.get(parent).filter(|_| !parent.is_empty()) {
            Some(parent) => export.children.entry(*parent).or_default().push(*row),
            // AtoM's own root has the id 1.
            None if ["", "1"].contains(&parent) && slug.is_empty() => roots.push(*row),
            // Its parent may have restricted it.
            None => return Err(Finding::new("no_parent", export.place(*row, "parentId"))),
        }
    }
    let (mut aids, mut others) = (Vec::new(), Unit::default());
    for row in roots {
        let unit = export.unit(row, 0, &mut left)?;
        let stands_alone = unit.kind == Some(RecordKind::Fonds) || !unit.children.is_empty();
        if stands_alone { &mut aids } else { &mut others.children }.push(unit);
    }
    if let Some(row) = left.first() {
        return Err(Finding::new("no_parent", export.place(*row, "parentId")));
    }
    aids.extend((!others.children.is_empty()).then_some(others));
    let reading = |root| {
        let mut warnings = Vec::new();
        let package =
            arrange(root, Origin::FindingAid, file, &mut warnings).map_err(|error| vec![error]);
        Reading { package, warnings }
    };
    Ok(aids.into_iter().map(reading).collect())
}
