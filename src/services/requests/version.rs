//! The version that staff send back with a decision, so that nobody decides what they have not seen.

use std::collections::HashMap;

use diesel::prelude::*;

use super::{Item, Request};
use crate::domain::ids::{ProofId, RequestId, UserId};
use crate::domain::workflow::Party;
use crate::infra::audit::Subject;
use crate::infra::db::Tx;
use crate::infra::db::schema::{audit, files, items, proofs, records, users};
use crate::infra::error::Result;
use crate::infra::optimistic_lock;
use crate::services::catalogue::is_visible;

/// What is known of who sent a request.
#[derive(Default)]
pub(super) struct Sender {
    pub name: String,
    /// How often staff have changed how they sign in.
    pub login_changes: usize,
    attached: Vec<ProofId>,
}

impl Sender {
    /// Of a page of requests, in their order.
    pub fn of_each(tx: &mut Tx, requests: &[&Request]) -> Result<Vec<Self>> {
        let readers = users::table.filter(users::id.eq_any(requests.iter().map(|it| it.reader_id)));
        let names: HashMap<UserId, String> =
            readers.select((users::id, users::name)).load(tx.conn)?.into_iter().collect();
        let subjects: Vec<String> =
            requests.iter().map(|it| Subject::Request(it.id).key()).collect();
        // Said so, the action does not draw the planner away from the index of subjects.
        let changed: Vec<String> = audit::table
            .filter(audit::subject.eq_any(&subjects))
            .filter(audit::action.concat("").eq("login_changed"))
            .select(audit::subject)
            .load(tx.conn)?;
        let mut attached: Vec<(ProofId, RequestId)> = proofs::table
            .filter(proofs::request_id.eq_any(requests.iter().map(|it| it.id)))
            .filter(proofs::for_staff.eq(false).and(proofs::erased.eq(false)))
            .select((proofs::id, proofs::request_id))
            .load(tx.conn)?;
        attached.sort();
        let sender = |(request, subject): (&&Request, &String)| Self {
            name: names.get(&request.reader_id).cloned().unwrap_or_default(),
            login_changes: changed.iter().filter(|it| *it == subject).count(),
            attached: attached.iter().filter(|it| it.1 == request.id).map(|it| it.0).collect(),
        };
        Ok(requests.iter().zip(&subjects).map(sender).collect())
    }
}

impl Request {
    pub(super) fn sender(&self, tx: &mut Tx) -> Result<Sender> {
        Ok(Sender::of_each(tx, &[self])?.pop().unwrap_or_default())
    }

    /// Of all that a decision rests on: the claim and its attachments, who holds the request and the
    /// account, which items wait for whom, and their files and redactions.
    pub(crate) fn version(&self, tx: &mut Tx) -> Result<String> {
        let items = self.items(tx)?;
        let of_items = self.version_of_items(tx, &items)?;
        Ok(self.version_with(&self.sender(tx)?, &of_items))
    }

    pub(super) fn version_of_items(&self, tx: &mut Tx, items: &[Item]) -> Result<String> {
        let waiting: Vec<_> = items
            .iter()
            .map(|item| {
                let turn = [Party::Archivist, Party::Authority].map(|party| item.waits_for(party));
                (item.id, turn, &item.opinion, item.record.access, &item.record.title)
            })
            .collect();
        let hashes: Vec<String> = items::table
            .inner_join(records::table)
            .inner_join(files::table.on(files::record_id.eq(items::record_id)))
            .filter(items::request_id.eq(self.id))
            .filter(is_visible())
            .order((items::id, files::position))
            .select(files::sha256)
            .load(tx.conn)?;
        Ok(optimistic_lock::of(&(waiting, hashes, self.redacted(tx)?)))
    }

    pub(super) fn version_with(&self, sender: &Sender, of_items: &str) -> String {
        optimistic_lock::of(&(
            &self.priority,
            &sender.attached,
            self.claimed_by,
            &sender.name,
            sender.login_changes,
            of_items,
            (&self.purpose, &self.purpose_text, &self.returned_for),
        ))
    }
}
