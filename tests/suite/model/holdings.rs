//! The records, what restricts them, and the steps that change either. Each title, file name and
//! scan bears a marker.

use lopdf::dictionary;
use phongdoc::services::ingest::Options;

use super::doubts::is_doubtful;
use super::world::{Dice, World, text};
use crate::support::*;

/// Mildest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    Open,
    Conditional,
    Secret,
}

impl Mode {
    fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

pub struct Record {
    pub id: String,
    pub code: String,
    /// The code that its package last gave it.
    delivered_as: String,
    pub parent: Option<usize>,
    /// Of a dossier, the documents that its package lists, wherever staff have put them.
    listed: Vec<usize>,
    pub is_document: bool,
    described: Option<Mode>,
    by_staff: Option<Mode>,
    withheld: bool,
    /// Its number, and how many pages it has.
    pub scan: Option<(usize, usize)>,
    pub most_pages: usize,
    pub opens_on: Option<i64>,
    /// The scan that it had when it was published.
    pub published: Option<usize>,
}

impl Record {
    pub fn own_mode(&self) -> Option<Mode> {
        self.by_staff.or(self.described)
    }
}

/// In a title, in the name of a file, on a page, and as a person's name in a title.
pub const TITLE: &str = "zzt";
pub const FILE: &str = "zzn";
pub const SCAN: &str = "zzs";
pub const NAME: &str = "zzp";
/// On a page, where it can be redacted.
pub const PRIVATE: &str = "zzr";
/// Every title and page has it.
pub const COMMON_WORD: &str = "chung";

pub fn marker(kind: &str, number: usize) -> String {
    format!("{kind}{number}x")
}

impl World {
    fn lineage(&self, at: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(at), |at| self.records[*at].parent)
    }

    pub fn is_within(&self, at: usize, other: usize) -> bool {
        self.lineage(at).any(|it| it == other)
    }

    /// `Secret` also stands for withheld.
    pub fn access(&self, at: usize) -> Mode {
        let own = |it: &Record| {
            if it.withheld { Some(Mode::Secret) } else { it.own_mode() }
        };
        self.lineage(at).filter_map(|it| own(&self.records[it])).max().unwrap_or(Mode::Open)
    }

    /// What is secret on its day waits for the authority.
    pub fn open_what_is_due(&mut self) {
        for at in 0..self.records.len() {
            let is_secret =
                self.lineage(at).any(|it| self.records[it].own_mode() == Some(Mode::Secret));
            let (now, record) = (self.now(), &mut self.records[at]);
            let is_due = record.opens_on.take_if(|day| *day <= now).is_some();
            if is_due && !is_secret && record.own_mode() == Some(Mode::Conditional) {
                record.by_staff = Some(Mode::Open);
                self.changed_records.push(at);
            }
        }
    }

    pub fn record_with_id(&self, wanted: &str) -> Option<usize> {
        self.records.iter().position(|it| it.id == wanted)
    }

    pub fn visible(&self, test: impl Fn(&Record) -> bool) -> Vec<(usize, usize)> {
        let all = (0..self.records.len()).filter(|at| test(&self.records[*at]));
        all.filter(|at| self.access(*at) != Mode::Secret).map(|at| (at, at)).collect()
    }

    fn add(&mut self, code: String, parent: Option<usize>, described: Option<Mode>) -> usize {
        let is_document = code.is_empty();
        self.records.push(Record {
            id: id(&code),
            delivered_as: String::new(),
            code,
            parent,
            listed: Vec::new(),
            is_document,
            described,
            by_staff: None,
            withheld: false,
            scan: None,
            most_pages: 0,
            opens_on: None,
            published: None,
        });
        self.records.len() - 1
    }

    fn add_document(&mut self, dossier: usize, described: Option<Mode>) -> usize {
        let at = self.add(String::new(), Some(dossier), described);
        self.records[dossier].listed.push(at);
        at
    }

    fn package_of(&self, at: usize) -> usize {
        self.records.iter().position(|it| it.listed.contains(&at)).unwrap()
    }

    /// What was conditional stays so in its new place.
    fn put_into(&mut self, at: usize, dossier: usize) {
        let before = self.access(at);
        self.records[at].parent = Some(dossier);
        if self.access(at) < before {
            self.records[at].by_staff = Some(before);
        }
        self.changed_records.push(at);
    }

    fn scan_anew(&mut self, at: usize, pages: usize) {
        self.scans += 1;
        let record = &mut self.records[at];
        (record.scan, record.most_pages) =
            (Some((self.scans, pages)), record.most_pages.max(pages));
    }

    fn package(&self, dossier: usize) -> Pack {
        let mode =
            |at: usize| self.records[at].described.map_or("", |it| ["01", "02", "03"][it as usize]);
        let title = |at| format!("{COMMON_WORD} {} {}", marker(TITLE, at), marker(NAME, at));
        let document = |at: usize| {
            let Some((scan, pages)) = self.records[at].scan else {
                return Doc::undigitised(&title(at));
            };
            let (words, tag) = (
                format!("{COMMON_WORD} {:14}{}", marker(SCAN, scan), marker(PRIVATE, scan)),
                format!("/{} MP /{} MP", marker(SCAN, scan), marker(PRIVATE, scan)),
            );
            let note = dictionary! { "Subtype" => "Text", "Contents" => lopdf::Object::string_literal("Xem") };
            let notes = Vec::from_iter(is_doubtful(scan).then_some(note.into()));
            let pdf = files::pdf_with(
                &vec![words.as_str(); pages],
                dictionary! { "Annots" => notes },
                &tag,
            );
            // The date is none, so that the report quotes something of each document.
            Doc::of_file(&title(at), &format!("{}.pdf", marker(FILE, at)), pdf)
                .with("issuedDate", &marker(TITLE, at))
        };
        let inside = self.records[dossier].listed.iter().copied();
        let documents: Vec<Doc> = inside.map(|at| document(at).with("mode", mode(at))).collect();
        Pack::dossier(&self.records[dossier].code, &title(dossier), mode(dossier), &documents)
    }

    /// At the desk, or as the command does it.
    fn deliver(&mut self, dossier: usize, at_desk: bool) {
        let path = self.package(dossier).zip(self.portal.folder.path());
        if at_desk {
            self.upload(
                "archivist",
                "/desk/deliveries",
                &[],
                ("goi.zip", &std::fs::read(path).unwrap()),
            )
            .is(202);
            self.deliveries += 1;
            self.run_jobs(&["take_delivery"]);
            self.post(
                "archivist",
                &format!("/desk/deliveries/{}/confirmation", self.deliveries),
                json!({}),
            )
            .is(200);
            self.run_jobs(&["take_delivery"]);
        } else {
            assert_eq!(self.portal.import_with(&path, Options::default())[0].errors, [""; 0]);
        }
        for (at, place) in self.records[dossier].listed.clone().into_iter().zip(1..) {
            let code = format!("{}.{place:07}", self.records[dossier].code);
            let record = &mut self.records[at];
            if record.delivered_as.is_empty() {
                record.id = self.portal.id(&code);
            }
            let has_shifted = record.delivered_as.split('.').take(2).eq(code.split('.').take(2));
            if record.code == record.delivered_as || !has_shifted {
                record.code.clone_from(&code);
            }
            record.delivered_as = code;
            self.changed_records.extend((record.parent != Some(dossier)).then_some(at));
        }
        self.changed_records.push(dossier);
    }
}

/// Documents of one dossier have one page or two, and the last has no scan yet.
pub fn stock(world: &mut World) {
    use Mode::{Conditional, Open, Secret};
    let fonds = world.add("P1".into(), None, None);
    let dossiers: [(Mode, &[Option<Mode>]); 3] = [
        (Open, &[None, Some(Conditional), None]),
        (Open, &[None, Some(Conditional), Some(Secret), None]),
        (Open, &[Some(Open), Some(Open), None]),
    ];
    for ((mode, documents), number) in dossiers.into_iter().zip(1..) {
        let dossier = world.add(format!("P1.0{number}"), Some(fonds), Some(mode));
        for (place, mode) in documents.iter().enumerate() {
            let at = world.add_document(dossier, *mode);
            if place + 1 < documents.len() {
                world.scan_anew(at, 1 + number % 2);
            }
        }
        world.deliver(dossier, number == 3);
    }
    world.portal.catch_up();
    world.changed_records.clear();
}

pub fn correct_package(world: &mut World, dice: &mut Dice) -> Option<String> {
    let documents = (0..world.records.len()).filter(|at| world.records[*at].is_document);
    // What someone has asked for is corrected more often.
    let is_asked =
        |at: &usize| world.orders.iter().flat_map(|it| &it.items).any(|it| it.record == *at);
    let asked = dice
        .pick(documents.clone().filter(is_asked).map(|at| (at, at)))
        .filter(|_| !dice.one_in(4));
    let at = asked.or(dice.pick(documents.map(|at| (at, at))))?;
    let (dossier, record) = (world.package_of(at), &mut world.records[at]);
    let what = match (record.scan, dice.random.u8(..4)) {
        (_, 0) if record.described < Some(Mode::Conditional) => {
            record.described = Some(Mode::Conditional);
            // A stricter package overrules what staff decided on the milder one.
            record.by_staff = record.by_staff.filter(|it| *it >= Mode::Conditional);
            "is now described as conditional"
        }
        (Some(wrong), 1 | 2) => {
            let secret = world.add_document(dossier, Some(Mode::Secret));
            (world.records[secret].scan, world.records[secret].most_pages) = (Some(wrong), wrong.1);
            world.scan_anew(at, wrong.1);
            "had a secret document's scan, which moves there"
        }
        _ => {
            world.scan_anew(at, dice.random.usize(1..=3));
            "gets a new scan"
        }
    };
    world.deliver(dossier, dice.random.bool());
    Some(format!("a corrected package: {} {what}", world.records[at].code))
}

pub fn change_access(world: &mut World, dice: &mut Dice) -> Option<String> {
    let all = || (0..world.records.len()).map(|at| (at, at));
    let restricted = all().filter(|(at, _)| {
        world.records[*at].withheld || world.records[*at].by_staff > Some(Mode::Open)
    });
    let asked = world.orders.iter().flat_map(|it| &it.items).map(|it| (it.record, it.record));
    // Rare meetings are sought: a bulk change above something hidden, and a count of pages that is paid.
    let is_covered = |it: &Record| {
        it.own_mode() == Some(Mode::Conditional)
            && it.parent.is_some_and(|at| world.access(at) == Mode::Secret)
    };
    let counted = world.orders.iter().flat_map(|it| &it.items).filter(|it| {
        it.paid_pages.is_some() && !it.is_delivered && world.access(it.record) == Mode::Open
    });
    let counted = dice.pick(counted.map(|it| (it.record, it.record)));
    let (at, change) = match dice.random.u8(..10) {
        3 | 4 | 7 if world.records.iter().any(is_covered) => (0, 1),
        2 | 8 | 9 if counted.is_some() => (counted?, 2),
        0..=3 => (dice.pick(restricted)?, 0),
        4 => (dice.pick(all().filter(|(at, _)| !world.records[*at].is_document))?, 1),
        5 => (dice.pick(all().skip(1))?, dice.random.u8(2..5)),
        6 => (dice.pick(all().skip(1).filter(|(at, _)| !world.records[*at].is_document))?, 3),
        _ => (dice.pick(asked)?, dice.any(&[2, 2, 3, 4])),
    };
    let (mode, withheld) = match change {
        0 if world.records[at].withheld => (None, Some(false)),
        0 | 1 => (Some(Mode::Open), None),
        2 => (Some(Mode::Conditional), None),
        3 => (Some(Mode::Secret), None),
        _ => (None, Some(true)),
    };
    let (who, inside) = (
        if change == 0 { "authority" } else { dice.any(&["archivist", "authority"]) },
        change == 1,
    );
    let code = world.records[at].code.clone();
    let body = json!({ "code": code, "mode": mode.map(Mode::name), "withheld": withheld, "inside": inside, "reason": "thử" });
    let is_secret = world.lineage(at).any(|it| world.records[it].own_mode() == Some(Mode::Secret));
    let status = world.post(who, "/desk/access", body).status;
    world.require("access", (status == 200) == (who == "authority" || !is_secret), || {
        format!("{who} got {status} for changing {code}")
    });
    if status == 200 {
        for (seen, _) in world
            .visible(|_| inside)
            .into_iter()
            .filter(|it| world.is_within(it.0, at))
            .collect::<Vec<_>>()
        {
            let record = &mut world.records[seen];
            if record.own_mode() == Some(Mode::Conditional) {
                record.by_staff = Some(Mode::Open);
            }
        }
        let record = &mut world.records[at];
        record.opens_on.take_if(|_| mode.is_some());
        (record.by_staff, record.withheld) =
            (mode.or(record.by_staff), withheld.unwrap_or(record.withheld));
        world.changed_records.push(at);
    }
    Some(format!("{who} sets {code} to {mode:?}, withheld {withheld:?}, inside {inside}: {status}"))
}

pub fn edit_title(world: &mut World, dice: &mut Dice) -> Option<String> {
    let opened = world.forms.iter().filter_map(|form| form.record).map(|at| (at, at));
    let at = dice.pick(opened).or(dice.pick(world.visible(|it| it.is_document)))?;
    let (code, title) = (&world.records[at].code, format!("{COMMON_WORD} {}", marker(TITLE, at)));
    let answer = world.post(
        "archivist2",
        &format!("/desk/records/{}", world.records[at].id),
        json!({ "title": title }),
    );
    if answer.status == 200 && text(&answer.json()["title"]) == title {
        world.removed_names.insert(marker(NAME, at));
        world.changed_records.push(at);
    }
    Some(format!("a name is taken out of the title of {code}: {}", answer.status))
}

/// The codes of those after it shift.
pub fn insert_row(world: &mut World, dice: &mut Dice) -> Option<String> {
    let dossiers = (0..world.records.len()).filter(|at| !world.records[*at].listed.is_empty());
    let dossier = dice.pick(dossiers.map(|at| (at, at)))?;
    let at = world.add_document(dossier, None);
    world.scan_anew(at, 1);
    world.records[dossier].listed.rotate_right(1);
    world.deliver(dossier, dice.random.bool());
    Some(format!("a corrected package has {} in front", world.records[at].code))
}

/// By staff, who may also give it a new code, or by two corrected packages.
pub fn move_document(world: &mut World, dice: &mut Dice) -> Option<String> {
    let asked = |at: usize| world.orders.iter().flat_map(|it| &it.items).any(|it| it.record == at);
    let documents = world.visible(|it| it.is_document);
    let at =
        dice.pick(documents.iter().copied().filter(|it| asked(it.0))).or(dice.pick(documents))?;
    let (record, package) = (&world.records[at], world.package_of(at));
    let others = world.visible(|it| !it.listed.is_empty()).into_iter();
    let dossier = dice.pick(others.filter(|it| Some(it.0) != record.parent))?;
    let (code, target) = (record.code.clone(), world.records[dossier].code.clone());
    let can_be_listed =
        record.scan.is_some() && package != dossier && world.records[package].listed.len() > 1;
    if can_be_listed && dice.random.bool() {
        world.records[package].listed.retain(|it| *it != at);
        world.deliver(package, false);
        world.records[dossier].listed.insert(0, at);
        world.put_into(at, dossier);
        world.deliver(dossier, dice.random.bool());
        return Some(format!("corrected packages move {code} to {target}"));
    }
    let new = if dice.random.bool() { format!("M{}", dice.seed) } else { code.clone() };
    let path = format!("/desk/records/{}/place", record.id);
    world.post("archivist", &path, json!({ "parent": target, "code": new })).is(200);
    world.put_into(at, dossier);
    world.records[at].code.clone_from(&new);
    Some(format!("an archivist moves {code} to {target} as {new}"))
}
