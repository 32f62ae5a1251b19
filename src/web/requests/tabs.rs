//! The two rows of links above every desk page: the day's work, and the rest.

use crate::domain::people::Role;
use crate::infra::db::Paging;
use crate::infra::error::Result;
use crate::services::accounts::{issue, personal_data};
use crate::services::billing::payments::overview;
use crate::services::catalogue::{doubts, flat_series, openings};
use crate::services::requests::desk::{self, Queue};
use crate::services::{disposal, redaction, transfers};
use crate::web::http::call::Call;
use crate::web::http::page::Page;

/// With what waits behind each.
pub struct Tabs {
    pub queues: Vec<(Queue, i64)>,
    pub accounts: Option<i64>,
    pub payments: usize,
    pub(crate) catalogue: usize,
    pub(crate) reviews: usize,
    /// `None` in an archive without them.
    pub(crate) transfers: Option<i64>,
    pub(crate) disposals: Option<i64>,
    pub current: Option<Queue>,
}

pub(crate) struct Link {
    pub address: String,
    /// The key of a message.
    pub label: String,
    pub waiting: i64,
    queue: Option<Queue>,
}

impl Link {
    fn to(address: &str, label: &str, waiting: i64) -> Self {
        Self { address: address.into(), label: label.into(), waiting, queue: None }
    }

    pub fn is_current(&self, page: &Page, tabs: &Tabs) -> bool {
        self.queue.map_or_else(|| page.is_at(&self.address), |it| tabs.current == Some(it))
    }
}

impl Tabs {
    /// Each link, and whether it is part of this role's daily work.
    fn links(&self) -> Vec<(Link, bool)> {
        let queue = |(queue, waiting): &(Queue, i64)| {
            let link =
                Link::to(&format!("/desk?queue={queue}"), &format!("queue-{queue}"), *waiting);
            // These wait for someone else.
            let is_others = [Queue::Unpaid, Queue::Returned].contains(queue)
                || (*queue == Queue::Referred && self.accounts.is_some());
            (Link { queue: Some(*queue), ..link }, !is_others)
        };
        let mut links: Vec<(Link, bool)> = self.queues.iter().map(queue).collect();
        if let Some(accounts) = self.accounts {
            let daily = [
                Link::to("/desk/accounts", "desk-accounts", accounts),
                Link::to("/desk/payments", "desk-payments", self.payments as i64),
                Link::to("/desk/visits", "desk-visits", 0),
            ];
            links.extend(daily.map(|link| (link, true)));
        }
        // These move up while something waits.
        let occasional = [
            Some(Link::to("/desk/openings", "desk-openings", self.reviews as i64)),
            self.transfers.map(|waiting| Link::to("/transfers", "transfers", waiting)),
            self.disposals.map(|waiting| Link::to("/disposals", "disposals", waiting)),
            Some(Link::to("/desk/catalogue", "desk-catalogue", self.catalogue as i64)),
        ];
        links.extend(occasional.into_iter().flatten().map(|link| {
            let is_daily = link.waiting > 0;
            (link, is_daily)
        }));
        let archivists = [
            ("/desk/readers", "desk-readers"),
            ("/desk/deliveries", "desk-deliveries"),
            ("/desk/files", "desk-files"),
            ("/desk/abbreviations", "label-abbreviations"),
            ("/desk/spellings", "desk-spellings"),
        ];
        let tools = [("/desk/access", "access-change")].into_iter();
        let tools = tools.chain(archivists.into_iter().filter(|_| self.accounts.is_some()));
        links.extend(tools.map(|(address, label)| (Link::to(address, label, 0), false)));
        links
    }

    pub(crate) fn day(&self) -> Vec<Link> {
        self.links().into_iter().filter(|it| it.1).map(|it| it.0).collect()
    }

    pub(crate) fn tools(&self) -> Vec<Link> {
        self.links().into_iter().filter(|it| !it.1).map(|it| it.0).collect()
    }

    /// Only archivists look up readers.
    pub fn lookup_prompt(&self) -> &'static str {
        if self.accounts.is_some() { "desk-lookup" } else { "column-code" }
    }
}

pub fn tabs(call: &Call, current: Option<Queue>) -> Result<Tabs> {
    let user = call.user()?;
    user.require(&[Role::Archivist, Role::Authority])?;
    call.read(|tx| {
        let queues = desk::counts_on(&call.app.board, tx, user)?;
        let catalogue = doubts::count(tx, user)?;
        let reviews = redaction::reviews(tx, user)?.len() + openings::to_review(tx, user)?.len();
        let rules = call.archive().config.lifecycle;
        let transfers = rules.transfers.then(|| transfers::view::waiting(tx, user)).transpose()?;
        let disposals = rules.disposal.then(|| disposal::view::waiting(tx, user)).transpose()?;
        if user.role != Role::Archivist {
            return Ok(Tabs {
                queues,
                catalogue,
                reviews,
                transfers,
                disposals,
                accounts: None,
                payments: 0,
                current,
            });
        }
        let petitions = personal_data::waiting(call.archive(), tx, user)?.len() as i64;
        let accounts = issue::waiting(tx, user, Paging::first(0))?.total + petitions;
        let catalogue = catalogue + flat_series::outdated(tx)?.len();
        Ok(Tabs {
            queues,
            catalogue,
            reviews,
            transfers,
            disposals,
            accounts: Some(accounts),
            payments: overview::count(tx)?,
            current,
        })
    })
}
