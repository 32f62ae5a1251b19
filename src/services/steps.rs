//! The history of a transfer or a disposal. The audit trail has each step too, without its words.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::domain::ids::UserId;
use crate::domain::time::Moment;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::steps;
use crate::infra::error::Result;
use crate::infra::validate::Checks;
use crate::services::accounts;

/// What is written with a step. Each step needs some of these.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "StepEntry")]
pub struct Entry {
    #[schemars(length(max = 4000))]
    pub note: String,
    /// Of the decision, the minutes or the letter.
    #[schemars(length(max = 100))]
    pub number: String,
    /// Who signed that, or who handed media over.
    #[schemars(length(max = 200))]
    pub signer: String,
    /// Their count, kind and condition.
    #[schemars(length(max = 1000))]
    pub devices: String,
    /// For refusing a registration: `kind`, `unclear`, `size` or `other`.
    #[schemars(length(max = 20))]
    pub ground: String,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct StepForm {
    /// One of those that the transfer or the disposal lists under `next`.
    pub step: String,
    #[schemars(length(max = 4000))]
    pub note: String,
    #[schemars(length(max = 100))]
    pub number: String,
    #[schemars(length(max = 200))]
    pub signer: String,
    #[schemars(length(max = 1000))]
    pub devices: String,
    #[schemars(length(max = 20))]
    pub ground: String,
}

/// A step that someone can take now.
#[derive(Clone, Copy, Serialize, JsonSchema)]
#[schemars(rename = "NextStep")]
pub struct Next {
    pub step: &'static str,
    /// The fields that it cannot do without.
    pub needs: &'static [&'static str],
}

impl Next {
    pub fn any_needs(all: &[Self], field: &str) -> bool {
        all.iter().any(|it| it.needs.contains(&field))
    }
}

impl StepForm {
    pub fn entry(&self, needs: &[&'static str]) -> Result<Entry> {
        let mut checks = Checks::default();
        let mut field = |name: &'static str, text: &str, limit| {
            let value = if limit < 1000 {
                checks.line(name, text, limit)
            } else {
                checks.paragraph(name, text, limit)
            };
            checks.ensure(value.is_some() || !needs.contains(&name), name, "required");
            value.unwrap_or_default()
        };
        let entry = Entry {
            note: field("note", &self.note, 4000),
            number: field("number", &self.number, 100),
            signer: field("signer", &self.signer, 200),
            devices: field("devices", &self.devices, 1000),
            ground: field("ground", &self.ground, 20),
        };
        checks.ensure(
            entry.ground.is_empty() || GROUNDS.contains(&entry.ground.as_str()),
            "ground",
            "choice",
        );
        checks.finish().map(|()| entry)
    }
}

/// Art. 21.3.
pub const GROUNDS: [&str; 4] = ["kind", "unclear", "size", "other"];

#[derive(Serialize, JsonSchema)]
pub struct Step {
    /// An action of the audit trail.
    pub step: String,
    #[serde(skip)]
    pub actor: Option<UserId>,
    /// Empty for the portal itself.
    pub by: String,
    pub at: Moment,
    #[serde(flatten)]
    pub entry: Entry,
}

impl Step {
    /// Who took it, and the number and the signer of its paper.
    pub fn particulars(&self) -> Vec<&String> {
        [&self.by, &self.entry.number, &self.entry.signer]
            .into_iter()
            .filter(|it| !it.is_empty())
            .collect()
    }
}

pub fn record(
    tx: &mut Tx,
    actor: Option<UserId>,
    code: &str,
    step: &str,
    entry: &Entry,
) -> Result<()> {
    let row = (
        steps::procedure_code.eq(code),
        steps::step.eq(step),
        steps::actor_id.eq(actor),
        steps::at.eq(tx.now),
        steps::entry.eq(serde_json::to_string(entry)?),
    );
    diesel::insert_into(steps::table).values(row).execute(tx.conn)?;
    audit::record(tx, actor, step, Subject::Archive, json!({ "code": code }))
}

/// Oldest first.
pub fn of(tx: &mut Tx, code: &str) -> Result<Vec<Step>> {
    let own = steps::table.filter(steps::procedure_code.eq(code)).order(steps::id);
    let rows: Vec<(String, Option<UserId>, Moment, String)> =
        own.select((steps::step, steps::actor_id, steps::at, steps::entry)).load(tx.conn)?;
    let step = |(step, actor, at, entry): (String, Option<UserId>, Moment, String)| {
        let by = actor
            .map(|id| accounts::get(tx, id))
            .transpose()?
            .map(|it| it.name)
            .unwrap_or_default();
        Ok(Step { step, actor, by, at, entry: serde_json::from_str(&entry)? })
    };
    rows.into_iter().map(step).collect()
}

pub fn last<'s>(all: &'s [Step], step: &str) -> Option<&'s Step> {
    all.iter().rfind(|it| it.step == step)
}
