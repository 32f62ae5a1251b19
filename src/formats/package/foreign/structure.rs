//! Follows a structural map, and hangs descriptions and files on its divisions.

use std::collections::{HashMap, HashSet};

use super::pages::{self, Listed};
use crate::domain::access::Mode;
use crate::formats::package::mets::{Division, Mets, Reference};
use crate::formats::package::unit::Unit;
use crate::formats::package::{ContentFile, Finding, Role, has_extension};

pub struct Structure<'a> {
    mets: &'a Mets,
    /// Each with whether a division has used it.
    units: Vec<(Unit, bool)>,
    unit_ids: HashMap<String, usize>,
    files: HashMap<&'a str, Listed<'a>>,
    placed: HashSet<&'a str>,
}

fn is_page(division: &Division) -> bool {
    division
        .kind
        .split([' ', '_', '-'])
        .any(|word| ["page", "cover", "strana", "stránka"].contains(&word))
}

impl<'a> Structure<'a> {
    pub fn new(mets: &'a Mets) -> Self {
        Self {
            mets,
            units: Vec::new(),
            unit_ids: HashMap::new(),
            files: HashMap::new(),
            placed: HashSet::new(),
        }
    }

    pub fn describe(&mut self, ids: Vec<String>, unit: Unit) {
        self.unit_ids.extend(ids.into_iter().map(|id| (id, self.units.len())));
        self.units.push((unit, false));
    }

    pub fn list(&mut self, reference: &'a Reference, file: ContentFile) -> Result<(), Finding> {
        match self.files.insert(&reference.id, (reference, file)) {
            None => Ok(()),
            Some(_) => Err(Finding::new("same_file_id", &self.mets.path).with("id", &reference.id)),
        }
    }

    pub fn is_infected(&self, reference: &Reference) -> bool {
        reference.history.iter().any(|id| self.mets.infected.contains(id))
    }

    fn described(&mut self, ids: &[String]) -> Unit {
        let mut unit = Unit::default();
        for index in ids.iter().filter_map(|id| self.unit_ids.get(id)) {
            if let Some((described, is_used)) = self.units.get_mut(*index) {
                // Its parts go to one division only.
                let children = std::mem::take(&mut described.children);
                unit.merge(Unit { children, ..described.clone() });
                *is_used = true;
            }
        }
        unit
    }

    fn place(&mut self, ids: impl Iterator<Item = &'a String>, unit: &mut Unit, is_page: bool) {
        let listed: Vec<Listed> =
            ids.filter_map(|id| self.files.get(id.as_str())).cloned().collect();
        for (reference, _) in &listed {
            self.placed.insert(&reference.id);
            unit.mode = unit.mode.max(self.is_infected(reference).then_some(Mode::Conditional));
            let own = self.described(&reference.descriptions);
            unit.mode = unit.mode.max(own.mode.filter(|mode| *mode != Mode::Open));
        }
        let mut files = pages::grouped(listed);
        files
            .iter_mut()
            .filter(|it| is_page && it.role.is_shown())
            .for_each(|it| it.role = Role::Page);
        unit.files.extend(files);
    }

    fn walk(&mut self, division: &'a Division) -> Unit {
        let mut unit = self.described(&division.descriptions);
        if unit.title.is_none() && ["soubor", "adresář"].contains(&division.kind.as_str()) {
            unit.name(&division.label);
        }
        self.place(division.files.iter(), &mut unit, is_page(division));
        let is_photograph =
            |file: &ContentFile| has_extension(&file.path, &["jpg", "jpeg", "png", "webp"]);
        unit.is_picture |=
            division.kind == "soubor" && unit.files.first().is_some_and(is_photograph);
        for inner in &division.children {
            let mut part = self.walk(inner);
            if inner.label.to_lowercase().starts_with("metadata") && inner.files.is_empty() {
                unit.merge(part);
            } else if part.title.is_none() || is_page(inner) || inner.kind == "komponenta" {
                // A part that is open does not open the whole.
                part.mode = part.mode.filter(|mode| *mode != Mode::Open);
                unit.absorb(part);
            } else {
                unit.children.push(part);
            }
        }
        unit
    }

    pub fn into_unit(mut self) -> Unit {
        let mets = self.mets;
        // The first of the maps that place the most files, and among those the most descriptions.
        let size = |map: &&Division| {
            let count = |of: fn(&Division) -> usize| map.all().into_iter().map(of).sum::<usize>();
            (count(|it| it.files.len()), count(|it| it.descriptions.len()))
        };
        let mut unit = match mets.maps.iter().rev().max_by_key(size).map(|map| &map.children[..]) {
            Some([top]) => self.walk(top),
            Some(tops) => {
                let mut unit = Unit::default();
                tops.iter().for_each(|top| unit.children.push(self.walk(top)));
                unit
            }
            None => Unit::default(),
        };
        let unplaced: Vec<_> = mets
            .files
            .iter()
            .map(|it| &it.id)
            .filter(|id| !self.placed.contains(id.as_str()))
            .collect();
        self.place(unplaced.into_iter(), &mut unit, false);

        for (mut unused, _) in self.units.into_iter().filter(|(_, is_used)| !is_used) {
            if unit.title.is_none() {
                unit.merge(unused);
            } else {
                unused.each(&mut |it| {
                    unit.mode = unit.mode.max(it.mode.filter(|mode| *mode != Mode::Open))
                });
            }
        }
        unit
    }
}
