//! Groups rows into dossiers. People repeat a dossier's cells on every row, fill them on its first
//! row only, or keep them on a sheet of their own.

use std::collections::HashMap;

use super::columns::{OF_A_DOCUMENT, Row, Sheet};
use super::headers::Side;
use super::scans::{Scans, name_parts};
use crate::domain::vietnamese::{self, fold};
use crate::formats::package::{Finding, Fonds, Place};

/// What tells one dossier from another. The first four stay in force until a row changes them.
const IDENTITY: [&str; 7] =
    ["fonds", "fondsCode", "inventory", "box", "arcFileCode", "number", "title"];
const NAMES: [&str; 3] = ["arcFileCode", "number", "title"];

pub struct Dossier<'a> {
    pub first: Row<'a>,
    identity: [&'a str; 7],
    /// What its files' names give as its code.
    named: Option<&'a str>,
    pub rows: Vec<Row<'a>>,
    /// Those of its rows that are no document.
    pub headings: Vec<Row<'a>>,
    pub documents: Vec<(Row<'a>, Vec<&'a str>)>,
    pub errors: Vec<Finding>,
}

/// `01` and `1` are the same number.
fn key(cell: &str) -> String {
    cell.parse::<u64>()
        .map_or_else(|_| fold(&crate::domain::vietnamese::tidy(cell)), |number| number.to_string())
}

/// A fonds's years, as `1945-1976` or `1976-nay`, often follow its name.
pub(crate) fn is_period(text: &str) -> bool {
    let is_year =
        |it: &str| it.len() == 4 && it.parse().is_ok_and(|year: u16| (1400..2100).contains(&year));
    let (first, last) = text.split_once(['-', '–', '—']).unwrap_or((text, ""));
    is_year(first)
        && (is_year(last)
            || ["", "nay", "?", "...", "…"].contains(&last)
            || (last.len() == 2 && last.parse::<u8>().is_ok()))
}

fn padded(cell: &str) -> String {
    cell.parse::<u64>()
        .map_or_else(|_| cell.split_whitespace().collect(), |number| format!("{number:02}"))
}

impl<'a> Dossier<'a> {
    fn agrees_with(&self, identity: [&str; 7]) -> bool {
        let mut pairs = self.identity.iter().zip(identity);
        let [fonds, ..] = self.identity;
        let [other_fonds, ..] = identity;
        pairs.all(|(own, other)| {
            own.is_empty() || other.is_empty() || *own == other || key(own) == key(other)
        }) && (fonds == other_fonds || !vietnamese::differ_in_accents(fonds, other_fonds))
    }

    fn names(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let [.., code, number, title] = self.identity;
        [code, number, title, self.named.unwrap_or_default()]
            .into_iter()
            .filter(|it| !it.is_empty())
    }

    pub fn place(&self) -> Place {
        self.first.place(Side::Dossier, &NAMES)
    }

    /// The cell holds a name, a code, or a name with the code in brackets.
    pub fn fonds(&self) -> Fonds {
        let [cell, code, ..] = self.identity;
        let is_code =
            |text: &str| !text.contains(' ') && text.contains(|it: char| it.is_ascii_digit());
        let bracketed = cell.strip_suffix(')').and_then(|it| it.rsplit_once('('));
        let bracketed = bracketed.filter(|(_, it)| is_code(it) && !is_period(it));
        let (name, own) = bracketed.unwrap_or(if is_code(cell) { ("", cell) } else { (cell, "") });
        let filled =
            |text: &str| Some(crate::domain::vietnamese::tidy(text)).filter(|it| !it.is_empty());
        Fonds::of(filled(name), filled(code).or(filled(own)).map(|code| padded(&code)))
    }

    /// Inventory, box and number.
    pub fn shelf(&self) -> Vec<String> {
        let [_, _, inventory, box_, _, number, _] = self.identity;
        [inventory, box_, number].into_iter().filter(|part| !part.is_empty()).map(padded).collect()
    }

    /// Its own, or that of its files' names, or one made of its place on the shelf.
    pub fn code(&self) -> Option<String> {
        let [.., code, number, _] = self.identity;
        let made = || {
            (!number.is_empty())
                .then(|| format!("{}.{}", self.fonds().code, self.shelf().join(".")))
        };
        Some(code)
            .filter(|code| !code.is_empty())
            .or(self.named)
            .map(crate::domain::vietnamese::tidy)
            .or_else(made)
    }
}

#[derive(Default)]
struct Gatherer<'a> {
    dossiers: Vec<Dossier<'a>>,
    /// By code, number or title, together with the place and the value of each part of their identity.
    /// Numbers may start anew in each box, so a number alone could stand for thousands.
    known: HashMap<(String, usize, String), Vec<usize>>,
    last: Option<usize>,
}

impl<'a> Gatherer<'a> {
    /// With the first four cells of the dossier before it, where it has none.
    fn carried(&self, mut identity: [&'a str; 7]) -> [&'a str; 7] {
        let before = self.last.and_then(|last| self.dossiers.get(last)).map(|it| it.identity);
        let is_same_fonds = identity.iter().take(2).all(|cell| cell.is_empty());
        let carried = identity
            .iter_mut()
            .zip(before.unwrap_or_default())
            .take(4)
            .skip(if is_same_fonds { 0 } else { 2 });
        carried.filter(|(own, _)| own.is_empty()).for_each(|(own, before)| *own = before);
        identity
    }

    /// The dossiers of a name that may agree with an identity, by the part of it that leaves the fewest.
    fn candidates(&self, name: &str, identity: [&str; 7]) -> impl Iterator<Item = usize> {
        let name = key(name);
        let having = |part: usize, value: String| {
            self.known.get(&(name.clone(), part, value)).map_or(&[][..], Vec::as_slice)
        };
        let stated = identity.iter().enumerate().filter(|(_, cell)| !cell.is_empty());
        let narrowed =
            stated.map(|(part, cell)| [having(part, key(cell)), having(part, String::new())]);
        let all = [having(IDENTITY.len(), String::new()), &[]];
        narrowed
            .chain([all])
            .min_by_key(|[one, other]| one.len() + other.len())
            .into_iter()
            .flatten()
            .flatten()
            .copied()
    }

    fn start(&mut self, row: Row<'a>, identity: [&'a str; 7], error: Option<Finding>) -> usize {
        let identity = self.carried(identity);
        let errors = error.into_iter().collect();
        self.dossiers.push(Dossier {
            first: row,
            identity,
            named: None,
            rows: Vec::new(),
            headings: Vec::new(),
            documents: Vec::new(),
            errors,
        });
        self.dossiers.len() - 1
    }

    /// The dossier of a row. `is_listed`: another sheet has all the dossiers.
    fn dossier_of(&mut self, row: Row<'a>, named: Option<&str>, is_listed: bool) -> usize {
        let mut identity = IDENTITY.map(|key| row.dossier(key));
        if !is_listed && !row.dossier("title").is_empty() && row.dossier("arcFileCode").is_empty() {
            identity = self.carried(identity);
        }
        let own = NAMES.into_iter().map(|key| row.dossier(key)).find(|cell| !cell.is_empty());
        let fits =
            |index: &usize| self.dossiers.get(*index).is_some_and(|it| it.agrees_with(identity));
        let goes_on = self.last.filter(fits).filter(|_| row.sheet.has_dossiers || named.is_none());
        let is_named = |last: &usize| {
            let Some((dossier, name)) = self.dossiers.get(*last).zip(own.or(named)) else {
                return false;
            };
            dossier.names().any(|it| it == name || key(it) == key(name))
        };
        if let Some(last) = self.last.filter(fits).filter(is_named) {
            return last;
        }
        let mut fitting: Vec<usize> = own
            .or(named)
            .into_iter()
            .flat_map(|name| self.candidates(name, identity))
            .filter(fits)
            .take(3)
            .collect();
        fitting.sort_unstable();
        fitting.dedup();
        let place = || row.place(Side::Dossier, &NAMES);
        let error = match (own, &fitting[..], goes_on) {
            (_, [only], _) => return *only,
            (_, [_, _, ..], _) => Some(Finding::new("several_dossiers", place())),
            (None, _, Some(last)) => return last,
            (None, ..) if is_listed && self.dossiers.len() == 1 => return 0,
            _ if is_listed || own.or(named).is_none() => Some(Finding::new("no_dossier", place())),
            _ => None,
        };
        self.start(row, identity, error)
    }

    fn add(&mut self, row: Row<'a>, scans: &Scans<'a>, is_listed: bool) {
        let place = || row.place(Side::Document, &["file"]);
        let files = match row.document("file") {
            "" => Ok(Vec::new()),
            cell => scans.find(cell, place),
        };
        let main =
            files.as_ref().map_or(Some(row.document("file")), |files| files.first().copied());
        let named = main.and_then(name_parts).map(|(code, _)| code);
        let index = self.dossier_of(row, named, is_listed);
        self.last = Some(index);
        let Some(dossier) = self.dossiers.get_mut(index) else { return };

        for (own, key) in
            dossier.identity.iter_mut().zip(IDENTITY).filter(|(own, _)| own.is_empty())
        {
            *own = row.dossier(key);
        }
        let [.., code, _, _] = dossier.identity;
        match (dossier.named, named) {
            (Some(own), Some(other)) if code.is_empty() && key(own) != key(other) => {
                dossier.errors.push(
                    Finding::new("other_dossiers_file", place())
                        .with("own", own)
                        .with("other", other),
                );
            }
            _ => dossier.named = dossier.named.or(named),
        }
        if dossier.rows.is_empty() || dossier.documents.is_empty() {
            for name in dossier.names().map(key) {
                for (part, cell) in dossier.identity.into_iter().chain([""]).enumerate() {
                    let known = self.known.entry((name.clone(), part, key(cell))).or_default();
                    known.extend((known.last() != Some(&index)).then_some(index));
                }
            }
        }
        dossier.rows.push(row);
        dossier.errors.extend(row.spoilt_cell());
        dossier.errors.extend(row.overflow().map(|place| Finding::new("slipped_row", place)));
        match files {
            Ok(files) if OF_A_DOCUMENT.iter().any(|key| !row.document(key).is_empty()) => {
                dossier.documents.push((row, files))
            }
            Ok(_) => dossier.headings.push(row),
            Err(error) => dossier.errors.push(error),
        }
    }
}

/// Refuses both of two dossiers with one code, both of two rows with one file, and a row whose
/// file is named for another dossier.
fn refuse_doubles(dossiers: &mut [Dossier]) {
    let (mut codes, mut files, mut errors) = (HashMap::new(), HashMap::new(), Vec::new());
    for (index, dossier) in dossiers.iter().enumerate() {
        let code = dossier.code().unwrap_or_default();
        // Two such names give one code here, and the catalogue then parts them.
        let is_of_other_fonds = |other: usize| {
            let names = dossiers
                .get(other)
                .map(|it| [it.identity, dossier.identity].map(|[name, ..]| name));
            names.is_some_and(|[one, other]| vietnamese::differ_in_accents(one, other))
        };
        if let Some((other, row)) = codes
            .insert(code.to_uppercase(), (index, dossier.first))
            .filter(|(other, _)| !code.is_empty() && !is_of_other_fonds(*other))
        {
            let error = Finding::new("same_dossier_code", dossier.place())
                .with("code", &code)
                .with("row", row.index + 1);
            errors.push(([index, other], error));
        }
        for (row, path) in
            dossier.documents.iter().flat_map(|(row, paths)| paths.iter().map(move |it| (row, it)))
        {
            if let Some((other, earlier)) = files.insert(*path, (index, row.index + 1)) {
                let error = Finding::new("same_scan", row.place(Side::Document, &["file"]))
                    .with("row", earlier);
                errors.push(([index, other], error));
            }
        }
    }
    for (index, dossier) in dossiers.iter().enumerate() {
        for (row, paths) in &dossier.documents {
            let named = paths.first().and_then(|path| name_parts(path)).map(|(code, _)| code);
            if let Some(other) = named.filter(|it| {
                codes.get(&it.to_uppercase()).is_some_and(|(owner, _)| *owner != index)
            }) {
                let error =
                    Finding::new("other_dossiers_file", row.place(Side::Document, &["file"]));
                errors.push((
                    [index; 2],
                    error.with("own", dossier.code().unwrap_or_default()).with("other", other),
                ));
            }
        }
    }
    for ([one, other], error) in errors {
        for index in [Some(one), (other != one).then_some(other)].into_iter().flatten() {
            dossiers
                .get_mut(index)
                .into_iter()
                .for_each(|dossier| dossier.errors.push(error.clone()));
        }
    }
}

pub fn gather<'a>(sheets: &'a [Sheet], scans: &Scans<'a>) -> Vec<Dossier<'a>> {
    let mut sheets: Vec<&Sheet> = sheets.iter().collect();
    sheets.sort_by_key(|sheet| sheet.has_documents);
    let has_list = sheets.iter().any(|sheet| !sheet.has_documents);
    let mut gatherer = Gatherer::default();
    for sheet in sheets {
        gatherer.last = None;
        sheet.rows().for_each(|row| gatherer.add(row, scans, has_list && !sheet.has_dossiers));
    }
    refuse_doubles(&mut gatherer.dossiers);
    gatherer.dossiers
}
