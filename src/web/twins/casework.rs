//! Messages, claims, official letters and donors, on one request.

use super::changed_request;
use crate::domain::ids::ItemId;
use crate::error::{Error, Result};
use crate::requests::decide::{Decision, Round, Verdict};
use crate::requests::letters::{self, Recording};
use crate::requests::{conversation, desk, priority};
use crate::web::call::Call;
use crate::web::reply::Reply;

fn item(id: &str) -> Result<ItemId> {
    id.parse().map(ItemId).map_err(|_| Error::not_found())
}

pub fn write(call: &Call) -> Result<Reply> {
    conversation::write(call.archive(), call.user()?, call.code(), call.input()?.get("message"))?;
    changed_request(call, "message_sent")
}

pub fn claim(call: &Call) -> Result<Reply> {
    desk::claim_as_seen(
        call.archive(),
        call.user()?,
        call.code(),
        !call.input()?.is_true("release"),
        &call.seen()?,
    )?;
    changed_request(call, "saved")
}

pub fn mark_donated(call: &Call) -> Result<Reply> {
    let items: Vec<ItemId> = call.input()?.all("items").map(item).collect::<Result<_>>()?;
    priority::mark_donated(call.archive(), call.user()?, call.code(), &items)?;
    changed_request(call, "saved")
}

/// Each `verdict` is `approve:<item>` or `refuse:<item>`.
pub fn record_letter(call: &Call) -> Result<Reply> {
    let (user, input) = (call.user()?, call.input()?);
    let mut decisions = Vec::new();
    for (verdict, id) in input.all("verdict").filter_map(|it| it.split_once(':')) {
        let decision = Verdict::parse(verdict).ok_or_else(|| Error::bad_parameter("verdict"))?;
        let reason = (decision == Verdict::Refuse).then(|| input.text("letter_reason"));
        decisions.push(Decision { item: item(id)?, decision, reason, pages: None });
    }
    let recording = Recording {
        number: input.get("letter_number"),
        date: input.get("letter_date"),
        signer: input.get("letter_signer"),
        scans: &call.uploads,
        round: Round {
            decisions,
            days: input.count("letter_days"),
            days_of_use: input.count("days_of_use"),
        },
    };
    letters::record_as_seen(call.archive(), user, call.code(), &recording, &call.seen()?)?;
    changed_request(call, "letter_recorded")
}
