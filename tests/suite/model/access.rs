//! The rule "access": nobody gets a marker or a page that they may not see, by any route or mail.

use super::holdings::{COMMON_WORD, FILE, Mode, NAME, PRIVATE, SCAN, TITLE, marker};
use super::opening::is_covered;
use super::world::{Dice, PEOPLE, READERS, World, list, text};
use crate::support::copies::{everything_in, unzip};
use crate::support::*;

/// With about 160 routes to get and 7 people, 200 steps try each pair once.
const ROUTES_PER_STEP: usize = 6;

/// All the text in a file, however it is packed.
fn contents(world: &World, bytes: &[u8], has_type: bool) -> String {
    if bytes.starts_with(b"PK\x03\x04") {
        unzip(bytes)
            .into_iter()
            .map(|(name, bytes)| name + &contents(world, &bytes, false))
            .collect()
    } else if bytes.starts_with(b"%PDF") {
        let typeset = if has_type { world.portal.text_of(bytes).concat() } else { String::new() };
        typeset + &String::from_utf8_lossy(&everything_in(bytes))
    } else {
        String::from_utf8_lossy(bytes).into_owned()
    }
}

/// The numbers of the markers of one kind.
fn markers(text: &str, kind: &str) -> std::collections::BTreeSet<usize> {
    text.split(kind).skip(1).filter_map(|rest| rest.split_once('x')?.0.parse().ok()).collect()
}

/// Whether the approvals that the model has seen give this person the content of a record now.
fn is_granted(world: &World, who: &str, record: usize, only_order: Option<&str>) -> bool {
    let orders =
        world.orders.iter().filter(|order| only_order.is_none_or(|code| order.code == code));
    let is_theirs = |order: &&super::casework::Order| {
        order.reader == who || (who.starts_with("archivist") && order.is_for_staff_to_see())
    };
    orders.filter(is_theirs).flat_map(|order| &order.items).any(|item| {
        item.record == record
            && !item.on_premises
            && item.is_approved_for(world.access(record), world.now())
    })
}

pub fn inspect(world: &World, who: &str, path: &str, answer: &Answer) {
    let saw = |what: String| move || format!("{who:?} saw {what} at {path}");
    let order = world.orders.iter().map(|it| it.code.as_str()).find(|code| path.contains(code));
    if answer.header("content-type") == "image/jpeg" {
        let record = path.split(['/', '?']).find_map(|part| world.record_with_id(part)).unwrap();
        let (scan, access) = (world.records[record].scan.map(|it| it.0), world.access(record));
        let is_original = path.contains("/original/");
        let may_see = if path.starts_with("/iiif/") {
            access == Mode::Open && world.records[record].published == scan
        } else if is_original {
            access == Mode::Open && who.starts_with("archivist")
                || access != Mode::Secret && who == "authority"
        } else if path.contains("preview") {
            !READERS.contains(&who) && access != Mode::Secret
        } else {
            is_granted(world, who, record, order)
        };
        let is_redacted = !is_original && scan.is_some_and(|it| world.redacted.contains(&it));
        world.require("redaction", !is_redacted || is_covered(answer), saw("a whole page".into()));
        return world.require(
            "access",
            may_see,
            saw(format!("a page of {}", world.records[record].code)),
        );
    }
    // The words of a copy stand in its streams; those of a bill or a report have to be read.
    let seen = contents(
        world,
        &answer.body,
        !path.contains("/files/") || answer.header("content-disposition").contains("ket-qua"),
    );
    for at in markers(&seen, TITLE).into_iter().chain(markers(&seen, FILE)) {
        let rule = if path.contains("deliveries") { "reports" } else { "access" };
        world.require(
            rule,
            world.access(at) != Mode::Secret,
            saw(format!("the hidden {}", world.records[at].code)),
        );
    }
    // The audit trail keeps what a title was, and a package that is only checked has its own.
    let is_public = who.is_empty() || (READERS.contains(&who) && !path.contains("/files/"));
    for name in markers(&seen, NAME).into_iter().map(|at| marker(NAME, at)) {
        world.require(
            "stale forms",
            !is_public || !world.removed_names.contains(&name),
            saw(format!("the removed name {name}")),
        );
    }
    // Staff correct the whole text of a page that they may see.
    let corrects = (who == "authority" || who.starts_with("archivist"))
        && path.contains("/desk/records/")
        && path.contains("/text/");
    for scan in markers(&seen, PRIVATE).intersection(&world.redacted).filter(|_| !corrects) {
        let dip = world.orders.iter().find(|it| Some(&*it.code) == order && it.kind == "dip");
        let is_whole = dip.iter().flat_map(|it| &it.items).any(|it| {
            world.records[it.record].scan.is_some_and(|it| it.0 == *scan)
                && it.approval.is_some_and(|it| it.1)
        });
        world.require("redaction", is_whole, saw(format!("the private word of scan {scan}")));
    }
    for scan in markers(&seen, SCAN) {
        let owner = world.records.iter().position(|it| it.scan.is_some_and(|it| it.0 == scan));
        let is_copy = path.contains("/files/");
        // An archivist checks the copy that its reader is to get.
        let checked = world.orders.iter().find(|it| {
            Some(it.code.as_str()) == order
                && who.starts_with("archivist")
                && path.contains("/held-copy")
        });
        let grantee = checked.map_or(who, |it| it.reader);
        let may_see = owner.is_some_and(|at| {
            let redacts = who == "authority"
                && (corrects || path.contains("/redactions"))
                && world.access(at) != Mode::Secret;
            redacts
                || (world.access(at) == Mode::Open && !is_copy)
                || is_granted(world, grantee, at, order)
        });
        let whose = owner.map_or("a replaced scan", |at| &world.records[at].code);
        world.require(
            if is_copy { "copies" } else { "access" },
            may_see,
            saw(format!("the content of {whose}")),
        );
    }
}

/// Where a record that has just changed would show first.
pub fn look_for(world: &mut World, changed: usize) {
    let found =
        world.get("", &format!("/api/v1/search?q={COMMON_WORD}&per_page=100")).is(200).json();
    for hit in list(&found["hits"]) {
        let at = world.record_with_id(text(&hit["id"])).unwrap();
        let code = &world.records[at].code;
        let is_same =
            hit["code"] == *code && (at == 0 || text(&hit["title"]).contains(&marker(TITLE, at)));
        world.require("identity", is_same, || format!("the id of {code} leads to {hit}"));
        let is_open = hit["access"] == "open";
        world.require("access", !is_open || world.access(at) == Mode::Open, || {
            format!("{} is open", world.records[at].code)
        });
    }
    for at in (0..world.records.len())
        .filter(|at| world.is_within(*at, changed) && world.records[*at].is_document)
        .take(4)
    {
        world.get("", &format!("/iiif/{}/1?size=thumbnail", world.records[at].id));
    }
    for delivery in (1..=world.deliveries).rev().take(3) {
        world.get("archivist2", &format!("/api/v1/desk/deliveries/{delivery}"));
    }
    for at in 0..world.orders.len() {
        let order = &world.orders[at];
        let is_concerned = order.items.iter().any(|it| world.is_within(it.record, changed));
        let got = order
            .files
            .iter()
            .filter(|url| is_concerned && world.get(order.reader, url).status == 200);
        if got.count() > 0 {
            world.orders[at].note_download();
        }
    }
    world.get("admin", "/api/v1/admin/outbox?per_page=8");
}

/// Fills a route's slots with things that exist, and that belong together.
fn address(world: &World, route: &str, who: &str, dice: &mut Dice) -> String {
    let own = world
        .orders
        .iter()
        .filter(|it| it.reader == who || !READERS.contains(&who) || dice.seed.is_multiple_of(4));
    let order = dice.pick(own.map(|it| (it.seed, it)));
    let item =
        order.filter(|_| route.contains("{code}")).and_then(|it| dice.random.choice(&it.items));
    let record = item.map_or(dice.random.usize(..world.records.len()), |it| it.record);
    let view = order.map_or(&Value::Null, |it| &it.view);
    let file =
        order.and_then(|it| dice.random.choice(&it.files)).and_then(|url| url.rsplit('/').next());
    let fill = |slot: &str, dice: &mut Dice| match slot {
        "{code}" => order.map_or("none", |it| &it.code).to_owned(),
        "{id}" if route.ends_with("ead.xml") => id("P1"),
        "{id}" => world.records[record].id.clone(),
        "{facet}" => dice.any(&["fonds", "place"]).to_owned(),
        "{invoice}" => dice
            .random
            .choice(list(&view["invoices"]))
            .map_or("none", |it| text(&it["number"]))
            .to_owned(),
        "{file}" => file.unwrap_or("1").to_owned(),
        "{copy}" => order.and_then(|it| it.copies.last()).map_or("none", String::as_str).to_owned(),
        "{delivery}" => dice.random.usize(1..=world.deliveries).to_string(),
        "{user}" => dice.random.usize(1..=2).to_string(),
        "{tag}" => "vi".to_owned(),
        "{region}" => "full".to_owned(),
        "{scale}" => "max".to_owned(),
        "{part}" => dice.any(&["r", "0", "a"]).to_owned(),
        other if other.starts_with('{') => "1".to_owned(),
        plain => plain.to_owned(),
    };
    let path: Vec<String> = route.split('/').map(|slot| fill(slot, dice)).collect();
    let query = match route {
        "/oai" => "verb=ListRecords&metadataPrefix=oai_dc".to_owned(),
        _ if route.ends_with("/table") => {
            format!("report={}&format=xlsx", dice.any(&["readings", "copies", "ledger", "fees"]))
        }
        _ if route.ends_with("/export") => format!("q={COMMON_WORD}&format=xlsx"),
        _ => format!("q={COMMON_WORD}&size=thumbnail"),
    };
    format!("{}?{query}", path.join("/"))
}

/// Goes through every route that can be got, as everyone, a few at each step. What other methods
/// answer is inspected when a step uses them.
pub fn try_routes(world: &mut World, dice: &mut Dice) {
    for _ in 0..ROUTES_PER_STEP {
        if world.untried.is_empty() {
            let routes = phongdoc::web::routes().into_iter().filter(|route| route.method == "GET");
            world.untried = routes.flat_map(|route| PEOPLE.map(|who| (route.path, who))).collect();
            dice.random.shuffle(&mut world.untried);
        }
        let (route, who) = world.untried.pop().unwrap();
        let path = address(world, route, who, dice);
        let answer = world.get(who, &path);
        // A download counts as delivery wherever it happens.
        let downloader =
            world.orders.iter_mut().find(|it| it.reader == who && path.contains(&it.code));
        if let Some(order) =
            downloader.filter(|_| route.ends_with("{file}") && answer.status == 200)
        {
            order.note_download();
        }
    }
}
