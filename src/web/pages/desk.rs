//! The desk of the archivist and of the authority.

use askama::Template;

use super::request::{back_to_request, ticked_items};
use crate::accounts::{User, issue};
use crate::billing::ledger::Method;
use crate::catalogue::content::{self, Flagged};
use crate::copies::paper::Conversion;
use crate::db::{Listing, Paging};
use crate::domain::access::Mode;
use crate::domain::ids::UserId;
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::error::{Error, Result};
use crate::paying::counter::{self, Payment};
use crate::paying::overview;
use crate::personal_data::{self, Petition};
use crate::requests::decide::{self, Decision, Round, Verdict};
use crate::requests::desk::{self, Entry, Only, Queue};
use crate::requests::follow_up::HandOver;
use crate::requests::{follow_up, priority};
use crate::restrictions::{self, Change};
use crate::search::abbreviations;
use crate::validate::whole_number;
use crate::web::api::staff::chosen_queue;
use crate::web::call::Call;
use crate::web::page::Page;
use crate::web::reply::{Reply, escape};

/// The row of links above every desk page, with what waits behind each.
pub struct Tabs {
    pub queues: Vec<(Queue, i64)>,
    pub accounts: Option<i64>,
    pub payments: usize,
    pub current: Option<Queue>,
}

impl Tabs {
    /// Only archivists look up readers.
    pub fn lookup_prompt(&self) -> &'static str {
        if self.accounts.is_some() { "desk-lookup" } else { "column-code" }
    }
}

pub fn tabs(call: &Call, current: Option<Queue>) -> Result<Tabs> {
    let user = call.user()?;
    user.require(&[Role::Archivist, Role::Authority])?;
    call.read(|tx| {
        let queues =
            Queue::of(user.role).iter().map(|queue| Ok((*queue, desk::count(tx, user, *queue)?)));
        let queues = queues.collect::<Result<_>>()?;
        if user.role != Role::Archivist {
            return Ok(Tabs { queues, accounts: None, payments: 0, current });
        }
        let petitions = personal_data::waiting(call.archive(), tx, user)?.len() as i64;
        let accounts = issue::waiting(tx, user, Paging::first(0))?.total + petitions;
        Ok(Tabs { queues, accounts: Some(accounts), payments: overview::count(tx)?, current })
    })
}

#[derive(Template)]
#[template(path = "desk/queue.html")]
struct QueuePage<'a> {
    page: Page<'a>,
    tabs: Tabs,
    queue: Queue,
    can_approve: bool,
    entries: Listing<Entry>,
}

pub fn queue(call: &Call) -> Result<Reply> {
    let (user, queue) = (call.user()?, chosen_queue(call)?);
    if !call.query.get("code").is_empty() && call.refusal.is_none() {
        let typed = call.query.get("code");
        return match call.read(|tx| desk::look_up(tx, user, typed))? {
            Some(request) => Ok(Reply::redirect(format_args!("/requests/{}", request.code))),
            None if user.role == Role::Archivist => {
                Ok(Reply::redirect(format_args!("/desk/readers?q={}", escape(typed))))
            }
            None => Err(Error::not_found()),
        };
    }
    if !call.query.get("after").is_empty() && call.refusal.is_none() {
        let next = call.read(|tx| desk::next_after(tx, user, call.query.get("after")))?;
        return Ok(Reply::redirect(
            next.map_or("/desk".into(), |it| format!("/requests/{}", it.code)),
        ));
    }
    let only = call.query.optional("only", Only::parse)?;
    Reply::html(&QueuePage {
        entries: call.read(|tx| desk::list(tx, user, queue, only, call.paging()?))?,
        can_approve: Queue::of(user.role).first() == Some(&queue),
        tabs: tabs(call, Some(queue))?,
        page: Page::new(call)?,
        queue,
    })
}

pub fn approve_all(call: &Call) -> Result<Reply> {
    let codes: Vec<String> = call.form.all("request").map(str::to_owned).collect();
    decide::approve_all(call.archive(), call.user()?, &codes)?;
    Ok(Reply::redirect(format_args!("/desk?{}", call.query.encode_with("done", "approve"))))
}

pub fn decide(call: &Call) -> Result<Reply> {
    let user = call.user()?;
    let decision = call.form.required("decision", Verdict::parse)?;
    let decisions = ticked_items(call)?.into_iter().map(|item| Decision {
        item,
        decision,
        reason: Some(call.form.text("reason")),
        pages: call.form.count(&format!("pages_{item}")),
    });
    decide::decide(
        call.archive(),
        user,
        call.code(),
        &Round {
            decisions: decisions.collect(),
            days: call.form.count("days"),
            days_of_use: call.form.count("days_of_use"),
        },
    )?;
    Ok(back_to_request(call, decision.as_str()))
}

pub fn take_payment(call: &Call) -> Result<Reply> {
    let user = call.user()?;
    let invoice = call.form.optional("invoice", |number| Some(number.to_owned()))?;
    let payment = Payment {
        method: call.form.optional("method", Method::parse)?.unwrap_or(Method::Counter),
        amount: call.form.required("amount", whole_number)?,
        invoice,
    };
    counter::confirm(call.archive(), user, call.code(), &payment)?;
    Ok(back_to_request(call, "paid"))
}

pub fn judge_priority(call: &Call) -> Result<Reply> {
    priority::judge(
        call.archive(),
        call.user()?,
        call.code(),
        call.form.required("accepted", |text| text.parse().ok())?,
    )?;
    Ok(back_to_request(call, "saved"))
}

pub fn hand_over(call: &Call) -> Result<Reply> {
    let hand_over = HandOver {
        items: ticked_items(call)?,
        ready: call.form.has("ready", "yes"),
        tracking: call.form.text("tracking"),
    };
    follow_up::record_hand_over(call.archive(), call.user()?, call.code(), &hand_over)?;
    Ok(back_to_request(call, "saved"))
}

pub fn convert(call: &Call) -> Result<Reply> {
    let [place, post, signer, transcript] =
        ["place", "post", "signer", "transcript"].map(|field| call.form.text(field));
    let part = call.form.count::<u8>("part").map_or(0, |part| usize::from(part).saturating_sub(1));
    crate::web::api::copies::converted(call, &Conversion { place, post, signer, transcript, part })
}

#[derive(Template)]
#[template(path = "desk/accounts.html")]
struct Accounts<'a> {
    page: Page<'a>,
    tabs: Tabs,
    waiting: Listing<User>,
    petitions: Vec<Petition>,
    /// The account whose form was refused.
    posted: &'a str,
    now: Moment,
}

pub fn accounts(call: &Call) -> Result<Reply> {
    Reply::html(&Accounts {
        waiting: call.read(|tx| issue::waiting(tx, call.user()?, call.paging()?))?,
        petitions: call.read(|tx| personal_data::waiting(call.archive(), tx, call.user()?))?,
        tabs: tabs(call, None)?,
        page: Page::new(call)?,
        posted: call.path.get("user"),
        now: call.archive().db.now(),
    })
}

pub fn decide_account(call: &Call) -> Result<Reply> {
    let user = call.user()?;
    let decision = issue::Decision {
        decision: call.form.required("decision", issue::Verdict::parse)?,
        reason: call.form.text("reason"),
    };
    let decided =
        issue::decide(call.archive(), user, UserId(call.path.number("user")?), &decision)?;
    Ok(Reply::done(
        "/desk/accounts",
        if decided.is_active() { "account_issued" } else { "account_refused" },
    ))
}

#[derive(Template)]
#[template(path = "desk/access.html")]
struct AccessForm<'a> {
    page: Page<'a>,
    tabs: Tabs,
    withdrawn: Vec<String>,
}

pub fn access_form(call: &Call) -> Result<Reply> {
    let withdrawn = call.read(|tx| restrictions::lately_withdrawn(tx, call.user()?))?;
    Reply::html(&AccessForm { withdrawn, tabs: tabs(call, None)?, page: Page::new(call)? })
}

pub fn change_access(call: &Call) -> Result<Reply> {
    let user = call.user()?;
    let change = Change {
        code: call.form.text("code"),
        mode: call.form.optional("mode", Mode::parse)?,
        withheld: call.form.optional("withheld", |text| text.parse().ok())?,
        inside: call.form.is_sent("inside"),
        reason: call.form.text("reason"),
    };
    let outcome = restrictions::change(call.archive(), user, &change)?;
    Ok(Reply::done("/desk/access", &format!("access_{}", outcome.access)))
}

#[derive(Template)]
#[template(path = "desk/files.html")]
struct Files<'a> {
    page: Page<'a>,
    tabs: Tabs,
    files: Listing<Flagged>,
}

pub fn flagged_files(call: &Call) -> Result<Reply> {
    let files = call.read(|tx| content::flagged(tx, call.user()?, call.paging()?))?;
    Reply::html(&Files { tabs: tabs(call, None)?, page: Page::new(call)?, files })
}

#[derive(Template)]
#[template(path = "desk/abbreviations.html")]
struct Abbreviations<'a> {
    page: Page<'a>,
    tabs: Tabs,
    list: String,
}

pub fn abbreviations(call: &Call) -> Result<Reply> {
    let list = call.read(|tx| abbreviations::as_text(tx, call.user()?))?;
    Reply::html(&Abbreviations { page: Page::new(call)?, tabs: tabs(call, None)?, list })
}

pub fn replace_abbreviations(call: &Call) -> Result<Reply> {
    abbreviations::replace(call.archive(), call.user()?, call.form.get("abbreviations"))?;
    Ok(Reply::done("/desk/abbreviations", "saved"))
}
