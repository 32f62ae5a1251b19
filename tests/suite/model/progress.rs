//! Time and restarts, and two rules. "Delivery": each paid item is delivered, waits in a queue, or
//! is owed back. "Paying twice": no request keeps more than its items cost.

use std::collections::{BTreeMap, BTreeSet};

use phongdoc::domain::time::DAY;

use super::casework::{Item, Order};
use super::holdings::Mode;
use super::world::{Dice, World, list, number, text};
use super::{doubts, money, opening};
use crate::support::*;

/// The example tariff.
const PER_DOSSIER: i64 = 20_000;
const PER_PAGE: i64 = 2_000;
const PER_CERTIFICATION: i64 = 20_000;
const PER_PAPER_PAGE: i64 = 3_000;
const PER_POSTAGE: i64 = 25_000;
const PER_INFORMATION: i64 = 50_000;

fn is_usable(shown: &Value) -> bool {
    (shown["state"] == "active" || shown["state"] == "ready") && shown["suspended"] == false
}

fn is_open(shown: &Value) -> bool {
    ["pending", "referred", "approved", "active", "ready"].contains(&text(&shown["state"]))
}

/// The workers and the sweep keep up.
pub fn pass(world: &mut World, seconds: i64) {
    world.run_jobs(&["make_copies"]);
    let then = world.now() + seconds;
    for at in 0..world.orders.len() {
        for index in 0..world.orders[at].items.len() {
            let order = &world.orders[at];
            let (item, shown) = (&order.items[index], order.shown(&order.items[index]));
            let has_ended = shown["expires_at"].as_str().is_some_and(|it| self::at(it).0 < then);
            let is_offered =
                is_usable(shown) && !item.is_revoked && !world.awaits_look(order, item);
            world.orders[at].items[index].is_delivered |= has_ended && is_offered;
        }
        let order = &world.orders[at];
        let is_running =
            order.items.iter().any(|it| is_open(order.shown(it)) || order.shown(it).is_null());
        world
            .changed_orders
            .extend((is_running || number(&order.view["amount_due"]) > 0).then_some(at));
    }
    // A call that never came is made up for within the hour.
    world.portal.wait(seconds.min(3600));
    money::settle_missed_calls(world);
    world.run_jobs(&["make_copies"]);
    let running = world.changed_orders.clone();
    refresh_all(world, &running);
    world.portal.wait(seconds - seconds.min(3600));
    money::settle_missed_calls(world);
    world.portal.sweep();
    world.open_what_is_due();
}

pub fn wait(world: &mut World, dice: &mut Dice) -> Option<String> {
    let days = dice.any(&[1, 1, 2, 3, 6, 16]);
    pass(world, 3600);
    pass(world, days * DAY - 3600);
    Some(format!("{days} days pass"))
}

/// With what `phongdoc check` does.
pub fn restart(world: &mut World, _: &mut Dice) -> Option<String> {
    world.portal.restart();
    world.close_browsers(|_| true);
    let faults = world.portal.check().faults();
    world.require("cash", faults.is_empty(), || faults.join("; "));
    Some("the portal restarts, and is checked".into())
}

/// Reads requests again. Those that were just paid come first, since they may have opened the others.
fn refresh_all(world: &mut World, orders: &BTreeSet<usize>) {
    let read = |at: &usize| {
        (
            *at,
            world
                .get("archivist", &format!("/api/v1{}", world.orders[*at].path("")))
                .is(200)
                .json(),
        )
    };
    let paid =
        |view: &Value| list(&view["invoices"]).iter().filter(|it| it["state"] == "paid").count();
    let mut views: Vec<(usize, Value)> = orders.iter().map(read).collect();
    views.sort_by_key(|(at, view)| paid(view) == paid(&world.orders[*at].view));
    for (at, view) in views {
        refresh(world, at, view);
        doubts::refresh(world, at);
    }
}

/// Notes what has become of a request's items.
fn refresh(world: &mut World, at: usize, view: Value) {
    let order = &world.orders[at];
    let has_files = order.kind != "read"
        && (order.items.iter().any(|it| it.was_active)
            || list(&view["items"]).iter().any(is_usable));
    let made = if has_files {
        world.get(order.reader, &format!("/api/v1{}", order.path("/files"))).json()
    } else {
        Value::Null
    };
    let others = world
        .orders
        .iter()
        .filter(|it| (it.reader, it.kind) == (order.reader, "read") && it.code != order.code);
    let is_own_grant = |order: &Order, item: &Item| {
        is_usable(order.shown(item)) && order.shown(item)["on_site"] == false && !item.is_covered
    };
    let readable: Vec<usize> = others
        .flat_map(|it| {
            it.items.iter().filter(|item| {
                is_own_grant(it, item)
                    && item.is_approved_for(world.access(item.record), world.now())
            })
        })
        .map(|it| it.record)
        .collect();

    let order = &mut world.orders[at];
    let before = std::mem::replace(&mut order.view, view);
    let urls = list(&made["files"]).iter().map(|it| text(&it["url"]).to_owned());
    let codes = list(&made["copies"]).iter().map(|it| text(&it["verification_code"]).to_owned());
    order.files.extend(urls.filter(|it| !order.files.contains(it)).collect::<Vec<_>>());
    order.copies.extend(codes.filter(|it| !order.copies.contains(it)).collect::<Vec<_>>());
    for index in 0..order.items.len() {
        let (shown, own) = (order.shown(&order.items[index]).clone(), &order.items[index]);
        let was_usable = list(&before["items"]).iter().any(|it| {
            it["id"] == own.id
                && (is_usable(it) || it["suspended"] == true && it["state"] != "approved")
        });
        let was_hidden =
            own.was_active && !list(&before["items"]).iter().any(|it| it["id"] == own.id);
        let shares_fee = order.items.iter().any(|it| {
            let needs_it = !readable.contains(&it.record) || (it.was_active && !it.is_covered);
            it.id != own.id
                && it.paid_in.or(world.records[it.record].parent)
                    == own.paid_in.or(world.records[own.record].parent)
                && it.approval.is_some()
                && needs_it
        });
        let item = &mut order.items[index];
        let is_approved = ["approved", "active"].contains(&text(&shown["state"]));
        if is_approved && item.approval.is_none() && world.standing_from.is_some_and(|it| it <= at)
        {
            let until = shown["expires_at"].as_str().filter(|_| order.kind != "paper");
            item.approval = Some((until.map_or(i64::MAX, |it| self::at(it).0), false));
        }
        if is_usable(&shown) && !was_usable && !was_hidden {
            item.is_covered = order.kind == "read"
                && order.view["renews"].is_null()
                && readable.contains(&item.record)
                && !shares_fee;
            (item.was_active, item.paid_pages) = (true, item.counted_pages);
            let dossier = world.records[item.record]
                .parent
                .filter(|_| !item.is_covered && shown["on_site"] == false);
            item.paid_in = item.paid_in.or(dossier);
        }
        item.is_delivered |= shown["state"] == "served";
        let is_plain = ["pending", "referred", "approved", "active", "ready", "served", "expired"]
            .contains(&text(&shown["state"]));
        let is_changed = world.records[item.record]
            .scan
            .is_some_and(|it| it.1 < world.records[item.record].most_pages)
            || item.counted_pages.is_some();
        order.has_cause_for_refund |= !is_plain
            || shown["suspended"] == true
            || is_changed
            || order.kind == "information"
            || item.is_covered;
    }
}

/// The most that a request may keep for the items that pass the test.
fn price(world: &World, order: &Order, counts: impl Fn(&Item) -> bool) -> i64 {
    let mut charges = BTreeMap::new();
    for item in order.items.iter().filter(|it| counts(it)) {
        let record = &world.records[item.record];
        // It may be paid and still wait for the postage on an earlier invoice.
        let awaited = item.counted_pages.filter(|_| order.shown(item)["state"] == "approved");
        let pages = item.paid_pages.max(awaited).unwrap_or(record.most_pages as i64);
        let (key, amount) = match order.kind {
            "read" => (item.paid_in.or(record.parent), PER_DOSSIER),
            "information" => (None, PER_INFORMATION),
            "paper" => (Some(item.record), pages * PER_PAPER_PAGE),
            "plain" => (Some(item.record), pages * PER_PAGE),
            _ => (Some(item.record), pages * PER_PAGE + PER_CERTIFICATION),
        };
        charges.insert(key, amount);
        charges.extend(order.is_posted.then_some((None, PER_POSTAGE)));
    }
    charges.values().sum()
}

fn check_fees(world: &World, order: &Order) {
    let paid = list(&order.view["invoices"]).iter().filter(|it| it["state"] == "paid");
    let owed_back = number(&order.view["refund_due"]);
    let kept =
        paid.map(|it| number(&it["amount"]) - number(&it["receipt"]["refunded"])).sum::<i64>()
            - owed_back;
    let (whole, deserved) = (
        price(world, order, |it| !it.is_covered || it.is_delivered || !is_usable(order.shown(it))),
        price(world, order, |it| it.is_delivered || is_open(order.shown(it))),
    );
    world.require("paying twice", kept <= whole, || {
        format!("{} keeps {kept} for what costs {whole}", order.code)
    });
    world.require("delivery", kept <= deserved || kept > whole, || {
        format!("{} keeps {kept}, but only {deserved} is delivered or in a queue", order.code)
    });
    world.require("delivery", owed_back == 0 || order.has_cause_for_refund, || {
        format!("{owed_back} is owed back on {} without a cause", order.code)
    });
}

/// Where an item that is not over must be found.
fn check_item(
    world: &World,
    order: &Order,
    item: &Item,
    queue: &mut impl FnMut(&'static str) -> Vec<String>,
    has_worked: bool,
) {
    let shown = order.shown(item);
    let code = &world.records[item.record].code;
    world.require(
        "delivery",
        shown.is_null() == (world.access(item.record) == Mode::Secret),
        || format!("{code} in {} is {shown}", order.code),
    );
    let address = |rest: &str| format!("/api/v1{}", order.path(rest));
    let reads = || {
        world
            .get(
                order.reader,
                &address(&format!("/records/{}/search?q=a", world.records[item.record].id)),
            )
            .status
            == 200
    };
    let made = || world.get(order.reader, &address("/files")).json();
    let is_found = match text(&shown["state"]) {
        _ if !is_open(shown) => return,
        "pending" | "referred" if order.view["returned_for"].is_string() => {
            queue("returned").contains(&order.code)
        }
        "referred" => queue("referred").contains(&order.code),
        "pending" => queue("pending").contains(&order.code),
        _ if shown["suspended"] == true => queue("pending").contains(&order.code),
        "approved" => {
            queue("unpaid").contains(&order.code) && number(&order.view["amount_due"]) > 0
        }
        _ if shown["on_site"] == true => {
            let is_online = order.kind == "read" && shown["pages"] != 0 && reads();
            world.require("access", !is_online, || {
                format!("{code} was approved on site in {}, and is read online", order.code)
            });
            queue("on_site").contains(&order.code)
        }
        _ if item.held_as.is_some() => queue("checking").contains(&order.code),
        _ if order.kind == "read" => reads() != item.on_premises,
        _ if order.kind == "information" => {
            queue("drafting").contains(&order.code) || !list(&made()["files"]).is_empty()
        }
        _ => {
            let made = made();
            let is_own = |it: &&Value| it["item"] == item.id;
            let is_revoked =
                list(&made["copies"]).iter().filter(is_own).any(|it| it["revoked_reason"] == "thử");
            let is_made = list(&made["files"]).iter().any(|it| is_own(&it) || order.kind == "dip");
            world.require("doubts", !is_made || !world.awaits_look(order, item), || {
                format!("{code} in {} was signed, and nobody has looked at it", order.code)
            });
            is_made || is_revoked || (!has_worked && made["being_made"] != 0)
        }
    };
    world.require("delivery", is_found || opening::in_review(world).contains(&item.record), || {
        format!("{code} in {} is in no queue and cannot be used: {shown}", order.code)
    });
}

/// The queues that the portal keeps are those that are worked out from nothing.
fn check_board(world: &World) {
    use phongdoc::services::accounts;
    use phongdoc::services::requests::desk::{self, Queue};
    let (portal, paging) = (&world.portal, phongdoc::infra::db::Paging::first(100));
    let other = Queue::ALL[1 + world.orders.len() % (Queue::ALL.len() - 1)];
    for queue in [Queue::Pending, other] {
        let kept =
            world.get("archivist", &format!("/api/v1/desk/requests?queue={queue}&per_page=100"));
        let anew = portal.archive().db.read(|tx| {
            let user = accounts::find_by_login(tx, "archivist@test.example")?.unwrap();
            desk::list(tx, &user, queue, None, paging)
        });
        let (kept, anew) = (kept.json(), json!(anew.unwrap()));
        world.require("desk", kept == anew, || format!("{queue} is {kept}, and should be {anew}"));
    }
}

pub fn check(world: &mut World, changed: &BTreeSet<usize>, has_worked: bool) {
    refresh_all(world, changed);
    check_board(world);
    let mut queues = BTreeMap::new();
    let mut queue = |name: &'static str| {
        let load = || {
            let who = if name == "referred" { "authority" } else { "archivist" };
            column(
                &world.get(who, &format!("/api/v1/desk/requests?queue={name}&per_page=100")).json()
                    ["entries"],
                "code",
            )
        };
        queues.entry(name).or_insert_with(load).clone()
    };
    for order in changed.iter().map(|at| &world.orders[*at]) {
        check_fees(world, order);
        order.items.iter().for_each(|item| check_item(world, order, item, &mut queue, has_worked));
    }
}
