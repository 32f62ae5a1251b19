//! Trials of files, and the rule "doubts": a flaw is told of the scan that has it and of no other,
//! and a certified copy of such a scan is signed only after an archivist has accepted that scan.

use super::casework::{Item, Order};
use super::holdings::Mode;
use super::progress;
use super::world::{Dice, World, list, text};
use crate::support::*;

/// It has a sticky note.
pub fn is_doubtful(scan: usize) -> bool {
    !scan.is_multiple_of(3)
}

impl World {
    fn doubtful_scan(&self, item: &Item) -> Option<usize> {
        self.records[item.record].scan.map(|it| it.0).filter(|it| is_doubtful(*it))
    }

    /// No copy of its present scan may be signed yet.
    pub fn awaits_look(&self, order: &Order, item: &Item) -> bool {
        order.kind == "certified"
            && self.doubtful_scan(item).is_some_and(|it| item.accepted_scan != Some(it))
    }

    fn flaws(&self, order: &Order) -> Value {
        self.get("archivist", &format!("/api/v1{}", order.path("/flaws"))).is(200).json()
    }
}

fn entry<'a>(flaws: &'a Value, item: &Item) -> &'a Value {
    list(flaws).iter().find(|it| it["item"] == item.id).unwrap_or(&Value::Null)
}

/// Notes which of a request's copies are held.
pub fn refresh(world: &mut World, at: usize) {
    let order = &world.orders[at];
    let flaws = world.flaws(order);
    for item in &order.items {
        world.require(
            "doubts",
            entry(&flaws, item).is_null() || world.doubtful_scan(item).is_some(),
            || format!("{} tells of a sound scan: {flaws}", order.code),
        );
    }
    for item in &mut world.orders[at].items {
        let found = entry(&flaws, item);
        item.held_as = (found["held"] == true).then(|| text(&found["version"]).to_owned());
    }
}

/// The trial that follows a submission tells the reader of each doubtful scan before any fee.
pub fn try_new_order(world: &World, order: &Order) {
    world.run_jobs(&["try_files"]);
    let flaws = world.get(order.reader, &format!("/api/v1{}", order.path("/flaws"))).is(200).json();
    // What a standing approval has opened free of charge is not tried.
    let unpaid = order.items.iter().filter(|it| order.shown(it)["state"] != "active");
    for item in unpaid.filter(|_| !["dip", "information"].contains(&order.kind)) {
        let is_told = entry(&flaws, item)["flaws"][0]["kind"] == "notes";
        world.require("doubts", is_told == world.doubtful_scan(item).is_some(), || {
            format!("the trial of {} found {flaws}", order.code)
        });
    }
}

fn judge(world: &mut World, dice: &mut Dice, is_faithful: bool) -> Option<String> {
    let at = world.pick_order(dice, |order| order.items.iter().any(|it| it.held_as.is_some()))?;
    let order = &world.orders[at];
    let held = order.items.iter().enumerate().filter(|it| it.1.held_as.is_some());
    let (index, item) = dice.pick(held.map(|it| (it.1.record, it)))?;
    let record = &world.records[item.record];
    let path = order.path(&format!("/records/{}/held-copy", record.id));
    world.get("archivist", &format!("/api/v1{path}")).is(200);
    world
        .post("archivist", &path, json!({ "faithful": is_faithful, "version": item.held_as }))
        .is(200);
    let what = format!("the copy of {} in {} is faithful: {is_faithful}", record.code, order.code);
    let (scan, order) = (record.scan.map(|it| it.0), &mut world.orders[at]);
    order.items[index].accepted_scan = scan.filter(|_| is_faithful);
    if !is_faithful {
        order.items[index].approval = None;
    }
    Some(what)
}

pub fn accept(world: &mut World, dice: &mut Dice) -> Option<String> {
    judge(world, dice, true)
}

pub fn decline(world: &mut World, dice: &mut Dice) -> Option<String> {
    judge(world, dice, false)
}

/// A file is listed as an upgrade lists it, or left as it is after its reading has timed out.
pub fn read_again(world: &mut World, dice: &mut Dice) -> Option<String> {
    let asked = world.orders.iter().flat_map(|it| &it.items).map(|it| it.record);
    let at = dice.pick(asked.filter(|at| world.records[*at].scan.is_some()).map(|at| (at, at)))?;
    progress::pass(world, 3600);
    let (record, has_timed_out) = (&world.records[at], dice.random.bool());
    let own = &record.id;
    if has_timed_out {
        world.portal.sql(&format!("UPDATE files SET pages = 0, fault = 'reading it took more than 60 s' WHERE record_id = '{own}'"));
        world.portal.sql(&format!("DELETE FROM page_texts WHERE record_id = '{own}'"));
        world.portal.sql(&format!("UPDATE records SET pages = 0 WHERE id = '{own}'"));
    } else {
        world.portal.sql(&format!("INSERT INTO file_retries (sha256, abilities, tries, tried_at) SELECT sha256, '', 0, 0 FROM files WHERE record_id = '{own}'"));
    }
    world.portal.sweep();
    world.run_jobs(&["retry_files"]);
    if world.access(at) != Mode::Secret {
        let pages = &world.get("", &format!("/api/v1/records/{own}")).json()["page_count"];
        world.require("identity", *pages == record.scan?.1, || {
            format!("{} has {pages} pages after it was read again", record.code)
        });
    }
    let what =
        format!("the file of {} is read again; it had timed out: {has_timed_out}", record.code);
    world.changed_records.push(at);
    Some(what)
}
