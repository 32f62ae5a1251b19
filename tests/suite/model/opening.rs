//! Redaction, opening dates, publication, and what else staff and readers do to a grant.

use phongdoc::domain::time::{DAY, Moment};

use super::casework::{Order, enter};
use super::holdings::Mode;
use super::world::{Dice, World, list, text};
use crate::support::*;

/// Around the private word of every page.
const AREA: [f32; 4] = [0.29, 0.02, 0.5, 0.15];

pub fn is_covered(page: &Answer) -> bool {
    let image = page.image();
    image.get_pixel(image.width() * 2 / 5, image.height() * 13 / 100).0[1] < 128
}

fn scanned(world: &World, dice: &Dice) -> Option<usize> {
    let documents = world.visible(|it| it.scan.is_some());
    let is_asked =
        |at: usize| world.orders.iter().flat_map(|it| &it.items).any(|it| it.record == at);
    dice.pick(documents.iter().copied().filter(|it| is_asked(it.0))).or(dice.pick(documents))
}

/// The documents that are closed until their redactions are reviewed.
pub fn in_review(world: &World) -> Vec<usize> {
    let openings = world.get("authority", "/api/v1/desk/openings").json();
    list(&openings["redactions"])
        .iter()
        .filter_map(|it| world.record_with_id(text(&it["record"]["id"])))
        .collect()
}

pub fn redact(world: &mut World, dice: &mut Dice) -> Option<String> {
    let at = scanned(world, dice)?;
    let (record, who) = (&world.records[at], dice.any(&["archivist", "authority"]));
    let (scan, pages) = record.scan?;
    let form = json!({ "pages": format!("1-{pages}"), "area": AREA, "reason": "thử" });
    world.post(who, &format!("/desk/records/{}/redactions", record.id), form).is(201);
    world.redacted.insert(scan);
    world.changed_records.push(at);
    Some(format!("{who} redacts {}", world.records[at].code))
}

pub fn review(world: &mut World, dice: &mut Dice) -> Option<String> {
    let at = dice.pick(in_review(world).into_iter().map(|it| (it, it)))?;
    let path = format!("/desk/records/{}/redaction-review", world.records[at].id);
    world.post("authority", &path, json!({})).is(200);
    world.changed_records.push(at);
    Some(format!("the redactions of {} are reviewed", world.records[at].code))
}

pub fn publish(world: &mut World, dice: &mut Dice) -> Option<String> {
    let (at, published) = (dice.pick(world.visible(|_| true))?, !dice.one_in(4));
    let form = json!({ "code": world.records[at].code, "published": published, "reason": "thử" });
    let status = world.post("authority", "/desk/access", form).status;
    for (inside, _) in world.visible(|it| it.scan.is_some()) {
        if status == 200 && world.is_within(inside, at) && world.access(inside) == Mode::Open {
            let record = &mut world.records[inside];
            record.published = record.scan.filter(|_| published).map(|it| it.0);
            world.changed_records.push(inside);
        }
    }
    Some(format!("{} is published: {published}: {status}", world.records[at].code))
}

pub fn give_day(world: &mut World, dice: &mut Dice) -> Option<String> {
    let at = dice.pick(world.visible(|it| it.own_mode() == Some(Mode::Conditional)))?;
    let day = Moment(world.now()).start_of_day().plus(dice.any(&[1, 2, 5]) * DAY);
    let form = json!({ "code": world.records[at].code, "opens_on": day.date(), "reason": "thử" });
    world.post("archivist", "/desk/access", form).is(200);
    world.records[at].opens_on = Some(day.0);
    Some(format!("{} is to open on {}", world.records[at].code, day.date()))
}

fn is_running(item: &Value) -> bool {
    item["state"] == "active" && item["suspended"] == false
}

pub fn end_grant(world: &mut World, dice: &mut Dice) -> Option<String> {
    let at = world
        .pick_order(dice, |order| order.kind != "information" && order.has_item(is_running))?;
    let order = &world.orders[at];
    let index = order.items.iter().position(|it| is_running(order.shown(it)))?;
    let form = json!({ "items": [order.items[index].id], "reason": "thử" });
    world.post("archivist", &order.path("/revocation"), form).is(200);
    let (record, first) = (order.items[index].record, first_of_renewals(world, at));
    for other in 0..world.orders.len() {
        let order = &world.orders[other];
        let Some(own) = order.items.iter().position(|it| it.record == record) else { continue };
        let state = text(&order.shown(&order.items[own])["state"]).to_owned();
        if first_of_renewals(world, other) == first && ["approved", "active"].contains(&&*state) {
            let order = &mut world.orders[other];
            // The model has read whatever could be read.
            order.items[own].is_delivered |= order.kind == "read" && state == "active";
            (order.items[own].approval, order.has_cause_for_refund) = (None, true);
            world.changed_orders.insert(other);
        }
    }
    Some(format!("item {index} of {} is revoked", world.orders[at].code))
}

/// A grant ends in a request and in all its renewals.
fn first_of_renewals(world: &World, at: usize) -> usize {
    let renewed = world.orders.iter().position(|it| world.orders[at].view["renews"] == it.code);
    renewed.map_or(at, |earlier| first_of_renewals(world, earlier))
}

pub fn renew(world: &mut World, dice: &mut Dice) -> Option<String> {
    let at = world.pick_order(dice, |order| order.kind == "read" && order.has_item(is_running))?;
    let Order { reader, code, .. } = &world.orders[at];
    let (reader, what) = (*reader, format!("{code} is renewed"));
    let answer = world.post(reader, &world.orders[at].path("/renewal"), json!({}));
    (answer.status == 201).then(|| enter(world, dice, (reader, "read"), false, answer.json()))?;
    Some(what)
}

/// Staff send a request back, or its reader sends it again.
pub fn send_back(world: &mut World, dice: &mut Dice) -> Option<String> {
    let returned = world.pick_order(dice, |order| order.view["returned_for"].is_string());
    let at = returned.or_else(|| {
        world.pick_order(dice, |order| order.has_item(|it| it["state"] == "pending"))
    })?;
    let order = &world.orders[at];
    let (who, action) =
        if returned.is_some() { (order.reader, "/amendment") } else { ("archivist", "/return") };
    let status = world.post(who, &order.path(action), json!({ "reason": "thử" })).status;
    Some(format!("{action} of {}: {status}", order.code))
}

pub fn approve_in_advance(world: &mut World, dice: &mut Dice) -> Option<String> {
    // A fonds that shows nothing cannot be named.
    dice.pick(world.visible(|it| it.parent.is_some()))?;
    let approved = world.standing_from.is_none() && dice.random.bool();
    let form = json!({ "code": "P1", "approved": approved, "reason": "thử" });
    world.post("authority", "/desk/standing-approvals", form).is(204);
    world.standing_from = approved.then_some(world.orders.len());
    Some(format!("the fonds has a standing approval: {approved}"))
}

/// At the counter, for today, with whatever its slip calls for.
pub fn visit(world: &mut World, dice: &mut Dice) -> Option<String> {
    let at = world.pick_order(dice, |order| {
        order.kind == "read" && order.has_item(|it| is_running(it) && it["on_site"] == true)
    })?;
    let order = &world.orders[at];
    let booking = json!({ "day": Moment(world.now()).date(), "half": "afternoon" });
    let status = world.post("archivist", &order.path("/visits"), booking).status;
    for visit in list(&world.get("archivist", "/api/v1/desk/visits").json()["visits"]) {
        let path = format!("/desk/visits/{}", text(&visit["id"]));
        world.get("archivist", &format!("/api/v1{path}/slip.pdf")).is(200);
        for wanted in list(&visit["wanted"]) {
            world.post(
                "archivist",
                &format!("{path}/loans"),
                json!({ "record": wanted["record"]["id"] }),
            );
        }
    }
    Some(format!("a visit for {}: {status}", order.code))
}

pub fn bookmark(world: &mut World, dice: &mut Dice) -> Option<String> {
    let record = &world.records[scanned(world, dice)?];
    world.post("reader1", "/bookmarks", json!({ "record": record.id, "page": 1 })).is(201);
    Some(format!("{} is bookmarked", record.code))
}
