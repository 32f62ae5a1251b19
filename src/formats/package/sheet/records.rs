//! Makes a package of one dossier's rows, in the elements of the circular, so that it comes back
//! the same from an AIP.

use crate::domain::dates::Dating;
use std::collections::HashMap;

use sha2::{Digest, Sha256};

use super::columns::{Column, Row};
use super::dates;
use super::dossiers::Dossier;
use super::headers::Side;
use super::scans::name_parts;
use crate::domain::access::Mode;
use crate::domain::dates::RecordDate;
use crate::domain::description::{Description, FIELDS};
use crate::domain::restriction::{self, Field, Stated};
use crate::domain::tree::natural_key;
use crate::formats::package::Place;
use crate::formats::package::describe::{self, Codes, Parent};
use crate::formats::package::outline::{FOR_PACKING, HEADINGS, NUMBER, OBJID, STATUS};
use crate::formats::package::{
    Checksum, ContentFile, Described, Document, Finding, Package, WITHHELD,
};

/// Columns without an element of their own, and how a note words them.
const NOTED: [(&str, &str); 6] = [
    ("compiler", "Người lập hồ sơ"),
    ("term", "Nhiệm kỳ"),
    ("fondsNumber", "Phông số"),
    ("leaf", "Tờ số"),
    ("kind", "Loại tài liệu"),
    ("creator", "Đơn vị hình thành"),
];
const DIGITISED: &str = "02";

/// Adds the cells of one side. Of a dossier's rows the first that fills a column counts, but every
/// mode does.
fn take(
    row: Row,
    side: Side,
    description: &mut Description,
    warnings: &mut Vec<Finding>,
) -> Result<(), Finding> {
    let mut own = Description::default();
    for (column, cell) in row.cells().filter(|(column, _)| column.side == side) {
        let place = || row.place_of(column);
        let is_element = FIELDS.iter().any(|(name, _)| *name == column.key);
        match (
            column.key,
            dates::field(column.key),
            NOTED.iter().find(|(key, _)| *key == column.key),
        ) {
            (_, Some(field), _) if own.get(field).is_none() => {
                describe::enter(&mut own, field, &date_of(row, side, field), place, warnings)?;
            }
            (_, Some(_), _) => {}
            (.., Some((_, label))) => own
                .add("description", &format!("{label}: {}", crate::domain::vietnamese::tidy(cell))),
            ("period", ..) => take_period(&mut own, &dates::whole(cell), place, warnings)?,
            ("mode", ..) => {
                let Stated { mode, is_doubtful } = stated_mode(column, cell);
                warnings.extend(is_doubtful.then(|| match mode {
                    Some(Mode::Secret) => Finding::new("unknown_grade", place()).with("text", cell),
                    _ => Finding::new("unknown_mode", place()).with("text", cell),
                }));
                own.add("mode", mode.map_or("", Mode::code));
            }
            (key, ..) if is_element => describe::enter(&mut own, key, cell, place, warnings)?,
            _ => {}
        }
    }
    for (name, _) in FIELDS.iter().filter(|(name, _)| own.get(name).is_some()) {
        if description.get(name).is_none() {
            description.copy(name, &own);
        } else if description.all(name) != own.all(name) && *name != "arcFileCode" {
            let place = row.place(side, &[name, &format!("{name}.day")]);
            warnings.push(match *name {
                "mode" => Finding::new("modes_differ", place),
                _ => Finding::new("rows_differ", place),
            });
        }
    }
    own.all("mode").iter().for_each(|mode| description.add("mode", mode));
    Ok(())
}

/// `02/01/2020 - 28/12/2020` is a start and an end date. Any other wording is kept whole.
fn take_period(
    description: &mut Description,
    cell: &str,
    place: impl Fn() -> Place,
    warnings: &mut Vec<Finding>,
) -> Result<(), Finding> {
    let mut halves =
        [" - ", "–", "-", "đến", "\n"].into_iter().filter_map(|mark| cell.split_once(mark));
    match halves.find_map(|(first, last)| RecordDate::parse(first).zip(RecordDate::parse(last))) {
        Some(period) => description.widen(period),
        None => describe::enter(description, "startDate", cell, place, warnings)?,
    }
    Ok(())
}

fn document_mode(row: Row) -> Option<Mode> {
    let cells =
        row.cells().filter(|(column, _)| column.side == Side::Document && column.key == "mode");
    cells.filter_map(|(column, cell)| stated_mode(column, cell).mode).max()
}

/// What the documents' column says of the dossier: on a row that is no document, it is the dossier's.
/// And where that is the only such column and each document fills it, the mildest is the dossier's.
fn add_modes(dossier: &Dossier, description: &mut Description, warnings: &mut Vec<Finding>) {
    let mut columns = dossier.rows.iter().flat_map(|row| &row.sheet.columns);
    let has_own = columns.any(|column| column.side == Side::Dossier && column.key == "mode");
    for row in &dossier.headings {
        let mode = document_mode(*row).filter(|mode| !has_own || *mode != Mode::Open);
        description.add("mode", mode.map_or("", Mode::code));
        let unused =
            row.cells().find(|(column, _)| column.side == Side::Document && column.key != "mode");
        warnings
            .extend(unused.map(|(column, _)| Finding::new("no_document", row.place_of(column))));
    }
    if !has_own && description.get("mode").is_none() {
        let mildest = dossier.documents.iter().map(|(row, _)| document_mode(*row)).min();
        description.add("mode", mildest.flatten().map_or("", Mode::code));
    }
}

/// What is stated of the dossier outside the columns for modes. Its cells may repeat on every row,
/// so only the strictest is reported.
fn remarked_mode(dossier: &Dossier, warnings: &mut Vec<Finding>) -> Option<Mode> {
    let own = dossier.rows.iter().map(|row| (row, Side::Dossier));
    let (mut strictest, mut told) = (None, Vec::new());
    for (row, side) in own.chain(dossier.headings.iter().map(|row| (row, Side::Document))) {
        let mut found = Vec::new();
        let mode = row.remarked_mode(side, &mut found);
        if mode > strictest {
            (strictest, told) = (mode, found);
        }
    }
    warnings.extend(told);
    strictest.max(dossier.first.inherited_mode())
}

/// Whether no row that is shown has the dossier, or its title.
fn is_hidden(dossier: &Dossier) -> bool {
    let (hidden, shown): (Vec<&Row>, Vec<&Row>) =
        dossier.rows.iter().partition(|row| row.is_hidden());
    let has_title = |rows: &[&Row]| rows.iter().any(|row| !row.dossier("title").is_empty());
    shown.is_empty() || (has_title(&hidden) && !has_title(&shown))
}

/// Whether a dossier that is refused would have had hidden records.
fn holds_secrets(dossier: &Dossier) -> bool {
    dossier.rows.iter().any(|row| {
        let stated = row
            .cells()
            .filter(|(column, _)| column.key == "mode")
            .map(|(column, cell)| stated_mode(column, cell).mode);
        let remarked =
            [Side::Dossier, Side::Document].map(|side| row.remarked_mode(side, &mut Vec::new()));
        row.is_hidden()
            || stated
                .chain(remarked)
                .chain([row.inherited_mode()])
                .any(|it| it == Some(Mode::Secret))
    })
}

fn top(dossier: &Dossier, warnings: &mut Vec<Finding>) -> Result<Described, Finding> {
    let mut description = Description::default();
    let is_withheld = is_hidden(dossier);
    for row in &dossier.rows {
        if is_withheld || !row.is_hidden() {
            take(*row, Side::Dossier, &mut description, warnings)?;
        } else {
            // Of a hidden row, only a restriction reaches a dossier that is shown.
            let mut unshown = Description::default();
            take(*row, Side::Dossier, &mut unshown, warnings)?;
            let limits = unshown.all("mode").iter().filter(|it| *it != Mode::Open.code());
            limits.for_each(|mode| description.add("mode", mode));
        }
    }
    if is_withheld {
        description.set(WITHHELD, "true");
        warnings.push(Finding::new("hidden_withheld", dossier.place()));
    }
    description.set(
        "arcFileCode",
        &dossier.code().ok_or_else(|| Finding::new("no_dossier_code", dossier.place()))?,
    );
    if description.get("title").is_none() {
        description.enter("title", dossier.first.dossier("title"));
    }
    let headings = dossier.first.section().into_iter().flat_map(|it| &it.headings);
    headings.for_each(|heading| description.add(HEADINGS, heading));
    if dossier.first.sheet.column(Side::Dossier, "number").is_none()
        && !dossier.first.dossier("number").is_empty()
    {
        description.add(NUMBER, &dossier.shelf().join("."));
    }
    for (column, cell) in
        dossier.first.cells().filter(|(column, _)| FOR_PACKING.contains(&column.key))
    {
        let is_time = cell.contains(':') || [OBJID, STATUS].contains(&column.key);
        description.add(column.key, &if is_time { cell.to_owned() } else { dates::whole(cell) });
    }
    let of = |row: &Row| row.section().map(|it| it.headings.last().cloned());
    if let Some((row, _)) = dossier.documents.iter().find(|(row, _)| {
        std::ptr::eq(row.sheet, dossier.first.sheet) && of(row) != of(&dossier.first)
    }) {
        warnings.push(Finding::new("heading_in_dossier", row.place(Side::Document, &["subject"])));
    }
    if description.get("paperFileCode").is_none() {
        description.add("paperFileCode", &dossier.shelf().join("-"));
    }
    if description.get("confidenceLevel").is_none()
        && dossier.documents.iter().any(|(_, files)| !files.is_empty())
    {
        description.add("confidenceLevel", DIGITISED);
    }
    // Beside a list of documents, a count could betray a hidden one.
    let leaves = description.get("numberOfPaper").filter(|_| dossier.documents.is_empty());
    let extent =
        leaves.map(|it| if it.parse::<u32>().is_ok() { format!("{it} tờ") } else { it.to_owned() });
    description.add("extent", &extent.unwrap_or_default());
    // A form states the year of all its dossiers.
    let year = dossier.first.section().and_then(|it| it.labels.get("inventory"));
    if description.date().is_none()
        && dossier.first.sheet.is_form()
        && !dossier.first.sheet.has_documents
    {
        description.add(
            "startDate",
            year.filter(|it| it.len() == 4 && Dating::read(it).is_understood())
                .map_or("", String::as_str),
        );
    }
    add_modes(dossier, &mut description, warnings);
    description.add("mode", remarked_mode(dossier, warnings).map_or("", Mode::code));
    let (place, count) =
        (dossier.first.place(Side::Dossier, &["totalDoc", "title"]), dossier.documents.len());
    let stated = description.get("totalDoc").and_then(|it| it.parse().ok()).filter(|_| count == 0);
    let mut top = describe::top(&place, description, stated.unwrap_or(count), true, warnings)?;
    top.description.set("totalDoc", &count.max(1).to_string());
    Ok(top)
}

fn document(
    (row, paths): &(Row, Vec<&str>),
    top: &Described,
    next: usize,
    warnings: &mut Vec<Finding>,
) -> Result<(usize, Document), Finding> {
    let place = || row.place(Side::Document, &["position", "file"]);
    let named = paths.first().and_then(|path| name_parts(path)).map(|(_, position)| position);
    let position = match row.document("position") {
        "" => named.unwrap_or(next),
        cell => {
            cell.parse().map_err(|_| Finding::new("bad_position", place()).with("text", cell))?
        }
    };
    if let Some(named) = named.filter(|named| *named != position) {
        warnings.push(Finding::new("other_position", place()).with("named", named));
    }
    let mut description = Description::default();
    take(*row, Side::Document, &mut description, warnings)?;
    let remarked = row.remarked_mode(Side::Document, warnings).max(row.inherited_mode());
    description.add("mode", remarked.map_or("", Mode::code));
    if row.is_hidden() && !top.is_withheld() {
        description.set(WITHHELD, "true");
        warnings.push(Finding::new("hidden_withheld", row.place(Side::Document, &["subject"])));
    }
    if description.get("arcDocCode").is_none() {
        description.add("arcDocCode", &format!("{}.{position:07}", top.code));
    }
    if description.get("confidenceLevel").is_none() && !paths.is_empty() {
        description.add("confidenceLevel", DIGITISED);
    }
    let (place, parent) =
        (row.place(Side::Document, &["subject"]), Parent { top, is_dossier: true });
    let mut document = describe::document(&place, description, parent, position, warnings);
    let mut checksum = Checksum::new(None, row.document("sha256"));
    let file = |path: &&str| ContentFile {
        path: (*path).to_owned(),
        checksum: checksum.take(),
        ..ContentFile::default()
    };
    document.files = paths.iter().map(file).collect();
    Ok((position, document))
}

/// A dossier that is listed without its documents gets one for all of them, which can be requested.
fn stand_in(dossier: &Dossier, top: &Described) -> Document {
    let mut description = Description::default();
    description.add("arcDocCode", &format!("{}.0000001", top.code));
    description.add("subject", &top.title);
    describe::document(
        &dossier.place(),
        description,
        Parent { top, is_dossier: true },
        1,
        &mut Vec::new(),
    )
}

/// It follows from the code, so that a corrected sheet, and an AIP made of it, replace the dossier.
pub(crate) fn id(fonds: &str, code: &str) -> String {
    let hash = Sha256::digest(code.to_uppercase());
    let uuid = uuid::Builder::from_custom_bytes(hash.first_chunk().copied().unwrap_or_default())
        .into_uuid();
    format!("urn:{fonds}:uuid:{uuid:X}")
}

pub fn package(dossier: Dossier, warnings: &mut Vec<Finding>) -> Result<Package, Vec<Finding>> {
    assemble(&dossier, warnings).inspect_err(|_| {
        warnings.extend(
            holds_secrets(&dossier).then(|| Finding::new("refused_secret", dossier.place())),
        );
    })
}

fn assemble(dossier: &Dossier, warnings: &mut Vec<Finding>) -> Result<Package, Vec<Finding>> {
    let mut errors = dossier.errors.clone();
    let fonds = dossier.fonds();
    let started = top(dossier, warnings).and_then(|top| {
        let mut codes = Codes::new(&fonds.code, dossier.place())?;
        codes.claim(&top.code, dossier.place()).map(|()| (top, codes))
    });
    let (top, mut codes) = match started {
        Ok(started) => started,
        Err(error) if errors.is_empty() => return Err(vec![error]),
        Err(_) => return Err(errors),
    };

    let (mut documents, mut rows, mut next) = (Vec::new(), HashMap::new(), 1);
    for entry in &dossier.documents {
        let made = document(entry, &top, next, warnings).and_then(|(position, document)| {
            let (code, place) = (
                &document.described.code,
                entry.0.place(Side::Document, &["arcDocCode", "position", "file"]),
            );
            next = next.max(position.saturating_add(1));
            match rows.insert(code.to_uppercase(), entry.0.index + 1) {
                Some(row) => Err(Finding::new("same_document_code", place)
                    .with("code", code)
                    .with("row", row)),
                None => codes.claim(code, place).map(|()| document),
            }
        });
        made.map(|it| documents.push(it)).unwrap_or_else(|error| errors.push(error));
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    documents.extend(documents.is_empty().then(|| stand_in(dossier, &top)));
    documents.sort_by_cached_key(|it| natural_key(&it.described.code));
    Ok(Package {
        id: id(&fonds.code, &top.code),
        has_unique_id: false,
        fonds,
        dossiers: vec![top],
        documents,
    })
}

/// As text that `RecordDate` reads, if it is a date.
fn date_of(row: Row, side: Side, field: &str) -> String {
    let [day, month, year] =
        ["day", "month", "year"].map(|part| row.get(side, &format!("{field}.{part}")));
    match row.get(side, field) {
        "" if day.len() > 2 || (month.is_empty() && year.is_empty()) => dates::whole(day),
        "" if day.is_empty() && month.is_empty() => year.to_owned(),
        "" => format!("{day:0>2}/{month:0>2}/{year}"),
        cell => dates::whole(cell),
    }
}

/// Of a cell in a column for modes or grades.
fn stated_mode(column: &Column, cell: &str) -> Stated {
    let is_grade = column.name.to_lowercase().ends_with("mật");
    restriction::read(cell, if is_grade { Field::Grade } else { Field::Access })
}
