//! Requests, and the steps by which readers and staff work on them.

use phongdoc::domain::time::Moment;

use super::doubts;
use super::holdings::Mode;
use super::world::{Dice, READERS, World, list, text};
use crate::support::*;

pub struct Item {
    pub record: usize,
    pub id: String,
    /// The end of the last approval's period, and whether it was the authority's.
    pub approval: Option<(i64, bool)>,
    /// Of a paper copy of what has no scan.
    pub counted_pages: Option<i64>,
    /// As they stood when it was last opened.
    pub paid_pages: Option<i64>,
    /// The dossier that it lay in when it was first opened for a fee.
    pub paid_in: Option<usize>,
    pub is_delivered: bool,
    /// Its reader could read it by another request when it opened.
    pub is_covered: bool,
    pub was_active: bool,
    pub is_revoked: bool,
    pub on_premises: bool,
    /// The version that an archivist is shown of its held copy.
    pub held_as: Option<String>,
    /// The doubtful scan that an archivist has accepted for it.
    pub accepted_scan: Option<usize>,
}

impl Item {
    pub fn is_approved_for(&self, access: Mode, now: i64) -> bool {
        self.approval.is_some_and(|(until, by_authority)| {
            now <= until && (access == Mode::Open || (access == Mode::Conditional && by_authority))
        })
    }
}

pub struct Order {
    /// Of the step that made it.
    pub seed: u64,
    pub code: String,
    pub reader: &'static str,
    /// `read`, `information`, or the type of copy.
    pub kind: &'static str,
    pub is_posted: bool,
    pub items: Vec<Item>,
    /// As an archivist last got it.
    pub view: Value,
    /// The address of every file that it has ever offered its reader, and the code of every copy.
    pub files: Vec<String>,
    pub copies: Vec<String>,
    /// Something has happened for which money may be owed back.
    pub has_cause_for_refund: bool,
}

impl Order {
    pub fn path(&self, rest: &str) -> String {
        format!("/requests/{}{rest}", self.code)
    }

    /// Archivists print paper and draft results, and either waits without end.
    pub fn is_for_staff_to_see(&self) -> bool {
        ["paper", "information"].contains(&self.kind)
    }

    pub fn shown(&self, item: &Item) -> &Value {
        list(&self.view["items"]).iter().find(|it| it["id"] == item.id).unwrap_or(&Value::Null)
    }

    /// The model does not tell which of its documents a file holds.
    pub fn note_download(&mut self) {
        let made = self.items.iter_mut().filter(|it| it.was_active && it.held_as.is_none());
        made.for_each(|it| it.is_delivered = true);
    }

    pub fn has_confirmed_transfer(&self) -> bool {
        list(&self.view["ledger"]).iter().any(|it| it["method"] == "transfer")
    }

    pub fn has_item(&self, test: impl Fn(&Value) -> bool) -> bool {
        list(&self.view["items"]).iter().any(test)
    }
}

/// A page that staff have opened and not yet sent.
pub struct Form {
    pub record: Option<usize>,
    /// The order whose claim it judges, and the category that it showed.
    claim: Option<(usize, Value)>,
    path: String,
    fields: Vec<(String, String)>,
}

impl World {
    /// Also notes that it may change, and with it the reader's other requests to read.
    pub fn pick_order(&mut self, dice: &Dice, test: impl Fn(&Order) -> bool) -> Option<usize> {
        let fitting = self.orders.iter().enumerate().filter(|(_, order)| test(order));
        let at = dice.pick(fitting.map(|(at, order)| (order.seed, at)))?;
        self.touch(at);
        Some(at)
    }

    pub fn touch(&mut self, at: usize) {
        let own = &self.orders[at];
        let is_twin = |it: &Order| {
            (it.reader, it.kind) == (own.reader, "read")
                && it.has_item(|it| it["state"] == "approved")
        };
        self.changed_orders
            .extend((0..self.orders.len()).filter(|it| *it == at || is_twin(&self.orders[*it])));
    }
}

pub fn ask(world: &mut World, dice: &mut Dice) -> Option<String> {
    let kind = dice.any(&[
        "read",
        "read",
        "read",
        "read",
        "plain",
        "plain",
        "certified",
        "certified",
        "certified",
        "dip",
        "paper",
        "paper",
        "paper",
        "information",
    ]);
    let is_digital = ["plain", "certified", "dip"].contains(&kind);
    let mut wanted = world.visible(|it| it.is_document && (it.scan.is_some() || !is_digital));
    let unscanned =
        dice.pick(world.visible(|it| it.is_document && it.scan.is_none() && kind == "paper"));
    let mut chosen = vec![unscanned.filter(|_| dice.random.bool()).or(dice.pick(wanted.clone()))?];
    for _ in 0..dice.any(&[0, 1, 1, 2]) {
        wanted.retain(|it| !chosen.contains(&it.0));
        chosen.extend(dice.pick(wanted.clone()));
    }
    let (reader, is_posted) = (dice.any(&READERS), kind == "paper" && dice.one_in(3));
    let codes: Vec<&str> = chosen.iter().map(|at| world.records[*at].code.as_str()).collect();
    let mut body = match kind {
        "read" => json!({ "kind": kind }),
        "information" => {
            json!({ "kind": kind, "form": dice.any(&["list", "extracts"]), "subject": "khôngcó" })
        }
        _ if is_posted => {
            json!({ "kind": "copy", "copy_type": kind, "delivery": "post", "address": "1 Phố Thử" })
        }
        _ => json!({ "kind": "copy", "copy_type": kind }),
    };
    (body["purpose"], body["records"]) =
        (json!("01"), chosen.iter().map(|at| world.records[*at].id.clone()).collect());
    body["priority"] = json!(dice.any(&["", "", "", "", "", "", "01", "07"]));
    let view = match kind != "information" && dice.one_in(8) {
        true => have_found(world, reader, body, &codes),
        false => world.post(reader, "/requests", body).is(201).json(),
    };
    let what = format!("{reader} asks {}: {kind} of {codes:?}", text(&view["code"]));
    enter(world, dice, (reader, kind), is_posted, view);
    if !dice.one_in(4) {
        doubts::try_new_order(world, world.orders.last()?);
    }
    Some(what)
}

/// The reader names only a person, and an archivist adds the documents.
fn have_found(world: &World, reader: &'static str, mut body: Value, codes: &[&str]) -> Value {
    (body["records"], body["person"]) = (json!([]), json!("Lê Văn Tư"));
    let view = world.post(reader, "/requests", body).is(201).json();
    let path = format!("/requests/{}", text(&view["code"]));
    world.post("archivist", &format!("{path}/found-papers"), json!({ "codes": codes })).is(200);
    world.get(reader, &format!("/api/v1{path}")).json()
}

/// Takes a new request into the model.
pub fn enter(
    world: &mut World,
    dice: &Dice,
    (reader, kind): (&'static str, &'static str),
    is_posted: bool,
    view: Value,
) {
    let item = |it: &Value| Item {
        record: world.record_with_id(text(&it["record"])).unwrap(),
        id: text(&it["id"]).to_owned(),
        approval: None,
        counted_pages: None,
        paid_pages: None,
        paid_in: None,
        is_delivered: false,
        is_covered: false,
        was_active: false,
        is_revoked: false,
        on_premises: false,
        held_as: None,
        accepted_scan: None,
    };
    let (code, items) =
        (text(&view["code"]).to_owned(), list(&view["items"]).iter().map(item).collect());
    world.changed_orders.insert(world.orders.len());
    world.orders.push(Order {
        seed: dice.seed,
        code,
        reader,
        kind,
        is_posted,
        items,
        view,
        files: Vec::new(),
        copies: Vec::new(),
        has_cause_for_refund: false,
    });
}

fn waits(item: &Value) -> bool {
    item["state"] == "pending" || item["state"] == "referred" || item["suspended"] == true
}

/// Those of a request's items that stand alike, or just one of them.
pub fn decide(world: &mut World, dice: &mut Dice) -> Option<String> {
    // What has an invoice to pay is often left alone, so that a second round follows a payment.
    let again =
        world.pick_order(dice, |order| order.has_item(waits) && order.has_confirmed_transfer());
    let is_patient = !dice.one_in(4);
    let is_next =
        |order: &Order| order.has_item(waits) && !(is_patient && order.view["amount_due"] != 0);
    let at = again.or_else(|| world.pick_order(dice, is_next))?;
    let order = &world.orders[at];
    let first = dice.pick(
        list(&order.view["items"])
            .iter()
            .filter(|it| waits(it))
            .map(|it| (text(&it["record"]), it)),
    )?;
    let (is_referred, is_alone) = (first["state"] == "referred", dice.random.bool());
    let is_alike = |it: &Value| {
        ["state", "access", "suspended", "needs_whole"].iter().all(|key| it[key] == first[key])
            && (!is_alone || it == first)
    };
    let chosen: Vec<usize> =
        (0..order.items.len()).filter(|it| is_alike(order.shown(&order.items[*it]))).collect();
    let verdict =
        match (first["access"] == "conditional" || first["needs_whole"] == true) && !is_referred {
            true => "refer",
            false => {
                if dice.one_in(7) {
                    "refuse"
                } else {
                    "approve"
                }
            }
        };
    let (pages, days) = (dice.any(&[10, 10, 9, 12]), dice.any(&[15, 15, 15, 2]));
    let ids = chosen.iter().map(|it| &order.items[*it].id);
    let holder = Some(text(&order.view["claimed_by"]["name"])).filter(|it| *it == "archivist2");
    let who = if is_referred {
        "authority"
    } else if holder.is_some() {
        "archivist2"
    } else {
        "archivist"
    };
    let is_by_letter = is_referred && dice.one_in(5);
    let on_premises = order.kind == "read" && !is_by_letter && dice.one_in(8);
    let status = if is_by_letter {
        let (verdicts, today) = (
            ids.map(|id| format!("{verdict}:{id}")).collect::<Vec<_>>(),
            Moment(world.now()).date(),
        );
        let days = days.to_string();
        let mut fields = vec![
            ("letter_number", "1"),
            ("letter_date", &today),
            ("letter_signer", "A"),
            ("letter_reason", "thử"),
            ("letter_days", &days),
        ];
        fields.extend(verdicts.iter().map(|it| ("verdict", it.as_str())));
        world
            .upload(
                "archivist",
                &order.path("/letters"),
                &fields,
                ("thu.pdf", &files::pdf(&["thư"])),
            )
            .status
    } else {
        let decisions: Vec<Value> = ids
            .map(|id| json!({ "item": id, "decision": verdict, "reason": "thử", "pages": pages }))
            .collect();
        world
            .post(
                who,
                &order.path("/decisions"),
                json!({ "decisions": decisions, "days": days, "on_premises": on_premises, "page_text": true, "version": order.view["version"] }),
            )
            .status
    };
    let what = format!(
        "{who} {verdict}s items {chosen:?} of {} for {days} days, counting {pages} pages: {status}",
        order.code
    );
    let until = if order.is_for_staff_to_see() {
        i64::MAX
    } else {
        Moment(world.now()).end_of_day_after(days).0
    };
    let order = &mut world.orders[at];
    for item in order
        .items
        .iter_mut()
        .enumerate()
        .filter(|it| status == 200 && chosen.contains(&it.0))
        .map(|it| it.1)
    {
        (item.approval, item.is_revoked) =
            ((verdict == "approve").then_some((until, is_referred)), false);
        item.on_premises = on_premises;
        if order.kind == "paper" && world.records[item.record].scan.is_none() && !is_by_letter {
            item.counted_pages = Some(pages);
        }
    }
    Some(what)
}

pub fn cancel(world: &mut World, dice: &mut Dice) -> Option<String> {
    let at = world
        .pick_order(dice, |order| order.has_item(|it| waits(it) || it["state"] == "approved"))?;
    let order = &world.orders[at];
    let status = world.post(order.reader, &order.path("/cancellation"), json!({})).status;
    Some(format!("{} cancels what can be of {}: {status}", order.reader, order.code))
}

fn has_open_claim(order: &Order) -> bool {
    !order.view["priority"].is_null() && order.view["priority_accepted"].is_null()
}

pub fn claim_priority(world: &mut World, dice: &mut Dice) -> Option<String> {
    let at = world.pick_order(dice, has_open_claim).or_else(|| world.pick_order(dice, |_| true))?;
    let order = &world.orders[at];
    let category = if order.view["priority"] == "01" { "07" } else { "01" };
    let answer = world.upload(
        order.reader,
        &order.path("/proofs"),
        &[("priority", category)],
        ("the.pdf", &files::pdf(&["thẻ"])),
    );
    Some(format!(
        "{} claims category {category} on {}: {}",
        order.reader, order.code, answer.status
    ))
}

pub fn judge_priority(world: &mut World, dice: &mut Dice) -> Option<String> {
    let at = world.pick_order(dice, has_open_claim)?;
    let (order, accepted) = (&world.orders[at], dice.random.bool());
    world
        .post(
            "archivist",
            &order.path("/priority"),
            json!({ "accepted": accepted, "version": order.view["version"] }),
        )
        .is(200);
    Some(format!("the claim on {} is judged: {accepted}", order.code))
}

pub fn claim_request(world: &mut World, dice: &mut Dice) -> Option<String> {
    let at = world.pick_order(dice, |order| order.has_item(waits))?;
    let (order, release) = (&world.orders[at], dice.one_in(3));
    world.post("archivist2", &order.path("/claim"), json!({ "release": release })).is(200);
    Some(format!("archivist2 claims {}, or releases it: {release}", order.code))
}

/// The reader downloads, or staff hand over or answer.
pub fn deliver(world: &mut World, dice: &mut Dice) -> Option<String> {
    let is_usable = |it: &Value| {
        (it["state"] == "active" || it["state"] == "ready") && it["suspended"] == false
    };
    let at = world.pick_order(dice, |order| {
        order.has_item(|it| is_usable(it) && (order.kind != "read" || it["on_site"] == true))
    })?;
    let order = &world.orders[at];
    let on_site: Vec<&Value> = list(&order.view["items"])
        .iter()
        .filter(|it| is_usable(it) && it["on_site"] == true)
        .map(|it| &it["id"])
        .collect();
    if !on_site.is_empty() {
        let ready = order.kind == "paper" && dice.random.bool();
        let status = world
            .post(
                "archivist",
                &order.path("/hand-overs"),
                json!({ "items": on_site, "ready": ready }),
            )
            .status;
        return Some(format!(
            "items of {} are handed over, or only ready: {ready}: {status}",
            order.code
        ));
    }
    if order.kind == "information" && (order.files.is_empty() || dice.random.bool()) {
        world
            .post(
                "archivist",
                &order.path("/draft"),
                json!({ "action": "introduce", "text": "Kết quả" }),
            )
            .is(200);
        world.post("archivist", &order.path("/result"), json!({})).is(200);
        world.orders[at].items.iter_mut().for_each(|it| it.is_revoked = false);
        return Some(format!("{} is answered", world.orders[at].code));
    }
    let got = order.files.iter().filter(|url| world.get(order.reader, url).status == 200).count();
    if got > 0 {
        world.orders[at].note_download();
    }
    Some(format!("{got} files of {} are downloaded", world.orders[at].code))
}

pub fn revoke(world: &mut World, dice: &mut Dice) -> Option<String> {
    let at = world.pick_order(dice, |order| !order.copies.is_empty())?;
    let order = &world.orders[at];
    let status = world
        .post(
            "authority",
            &format!("/verify/{}/revocation", order.copies.last()?),
            json!({ "reason": "thử" }),
        )
        .status;
    world.orders[at].has_cause_for_refund = true;
    Some(format!("the last copy of {} is revoked: {status}", world.orders[at].code))
}

pub fn open_form(world: &mut World, dice: &mut Dice) -> Option<String> {
    let form = if let Some(at) =
        world.pick_order(dice, has_open_claim).filter(|_| dice.random.bool())
    {
        let order = &world.orders[at];
        let (page, path) =
            (world.get("archivist", &order.path("")).text(), order.path("/priority"));
        let fields =
            [hidden_fields(&page, &path)?, vec![("accepted".into(), "true".into())]].concat();
        Form { record: None, claim: Some((at, order.view["priority"].clone())), path, fields }
    } else {
        let at = dice.pick(world.visible(|it| it.is_document))?;
        let own = &world.records[at].id;
        let (path, record) = (
            format!("/desk/records/{own}"),
            world.get("", &format!("/api/v1/records/{own}")).json(),
        );
        let typed = [("title", text(&record["title"])), ("keyword", "thêm")]
            .map(|(name, it)| (name.to_owned(), it.to_owned()));
        let fields =
            [hidden_fields(&world.get("archivist", &path).text(), &path)?, typed.into()].concat();
        Form { record: Some(at), claim: None, path, fields }
    };
    let what = format!("an archivist opens the form of {}", form.path);
    world.forms.push(form);
    Some(what)
}

pub fn send_form(world: &mut World, _: &mut Dice) -> Option<String> {
    let Form { record, claim, path, fields } = world.forms.pop()?;
    let fields: Vec<(&str, &str)> =
        fields.iter().map(|(name, it)| (name.as_str(), it.as_str())).collect();
    let status = world.browse("archivist", |browser| browser.form(&path, &fields)).status;
    world.changed_records.extend(record);
    if let Some((at, seen)) = claim {
        let now = &world.orders[at].view["priority"];
        world.require("stale forms", status != 303 || *now == seen, || {
            format!("category {now} was accepted for {seen}")
        });
        world.touch(at);
    }
    Some(format!("the form of {path} is sent: {status}"))
}
