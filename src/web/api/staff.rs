//! The desk and the administration.

use actix_web::http::StatusCode;
use serde::Deserialize;
use serde_json::{Value, json};

use super::requests::show;
use crate::accounts::issue;
use crate::billing::tariffs;
use crate::catalogue::content;
use crate::domain::ids::{JobId, UserId};
use crate::error::{Error, Result};
use crate::requests::desk::{self, Queue};
use crate::requests::{decide, follow_up, pay, priority};
use crate::web::call::Call;
use crate::web::reply::Reply;
use crate::{correspondence, restrictions, upkeep};

/// The queue that was asked for, or else the person's own.
pub fn chosen_queue(call: &Call) -> Result<Queue> {
    let own = Queue::of(call.user()?.role).first().copied().ok_or_else(Error::forbidden)?;
    Ok(call.query.optional("queue", Queue::parse)?.unwrap_or(own))
}

pub fn queue(call: &Call) -> Result<Reply> {
    Reply::json(&call.read(|tx| desk::list(tx, call.user()?, chosen_queue(call)?, call.paging()?))?)
}

pub fn decide(call: &Call) -> Result<Reply> {
    decide::decide(call.archive(), call.user()?, call.code(), &call.json()?)?;
    show(call)
}

pub fn approve_all(call: &Call) -> Result<Reply> {
    #[derive(Deserialize)]
    struct Body {
        requests: Vec<String>,
    }
    Reply::json(
        &json!({ "approved": decide::approve_all(call.archive(), call.user()?, &call.json::<Body>()?.requests)? }),
    )
}

pub fn take_payment(call: &Call) -> Result<Reply> {
    pay::confirm(call.archive(), call.user()?, call.code(), &call.json()?)?;
    show(call)
}

pub fn judge_priority(call: &Call) -> Result<Reply> {
    #[derive(Deserialize)]
    struct Body {
        accepted: bool,
    }
    priority::judge(call.archive(), call.user()?, call.code(), call.json::<Body>()?.accepted)?;
    show(call)
}

pub fn hand_over(call: &Call) -> Result<Reply> {
    follow_up::record_hand_over(call.archive(), call.user()?, call.code(), &call.json()?)?;
    show(call)
}

pub fn waiting_accounts(call: &Call) -> Result<Reply> {
    Reply::json(&call.read(|tx| issue::waiting(tx, call.user()?, call.paging()?))?)
}

pub fn decide_account(call: &Call) -> Result<Reply> {
    Reply::json(&issue::decide(
        call.archive(),
        call.user()?,
        UserId(call.path.number("user")?),
        &call.json()?,
    )?)
}

pub fn change_access(call: &Call) -> Result<Reply> {
    Reply::json(&restrictions::change(call.archive(), call.user()?, &call.json()?)?)
}

pub fn flagged_files(call: &Call) -> Result<Reply> {
    Reply::json(&call.read(|tx| content::flagged(tx, call.user()?, call.paging()?))?)
}

pub fn tariffs(call: &Call) -> Result<Reply> {
    call.read(|tx| {
        Reply::json(&json!({ "in_force": tariffs::in_force(tx)?, "entries": tariffs::all(tx)? }))
    })
}

pub fn add_tariff(call: &Call) -> Result<Reply> {
    let (user, body): (_, serde_json::Map<String, Value>) = (call.user()?, call.json()?);
    let typed = |field: &str| match body.get(field) {
        Some(Value::String(text)) => text.clone(),
        Some(Value::Null) | None => String::new(),
        Some(other) => other.to_string(),
    };
    Ok(Reply::json(&tariffs::add(call.archive(), user, typed)?)?.status(StatusCode::CREATED))
}

pub fn outbox(call: &Call) -> Result<Reply> {
    Reply::json(&correspondence::outbox(call.archive(), call.user()?, call.paging()?)?)
}

pub fn failing_jobs(call: &Call) -> Result<Reply> {
    Reply::json(&upkeep::failing_jobs(call.archive(), call.user()?, call.paging()?)?)
}

pub fn retry_job(call: &Call) -> Result<Reply> {
    upkeep::retry_job(call.archive(), call.user()?, JobId(call.path.number("job")?))
        .map(|()| Reply::empty())
}
