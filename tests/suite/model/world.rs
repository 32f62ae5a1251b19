//! The portal, and the model's own account of what has happened in it.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use phongdoc::infra::queue::JobKind;
use phongdoc::services::billing::tariffs;

use super::casework::{Form, Order};
use super::holdings::{self, Mode, Record};
use super::money::{self, Bank};
use super::{Broken, access, progress};
use crate::support::copies::{KEY, use_key};
use crate::support::gateway::Gateway;
use crate::support::*;

pub const READERS: [&str; 2] = ["reader1", "reader2"];
/// The first is anonymous.
pub const PEOPLE: [&str; 7] =
    ["", "reader1", "reader2", "archivist", "archivist2", "authority", "admin"];

/// The choices of one step.
pub struct Dice {
    pub seed: u64,
    pub random: fastrand::Rng,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self { seed, random: fastrand::Rng::with_seed(seed) }
    }

    pub fn one_in(&mut self, count: u8) -> bool {
        self.random.u8(..count) == 0
    }

    pub fn any<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    /// Picks by a lasting name, so that the choice stays the same when other candidates come or go.
    pub fn pick<T>(&self, named: impl IntoIterator<Item = (impl Hash, T)>) -> Option<T> {
        let rank = |name: &_| {
            let mut hasher = DefaultHasher::new();
            (self.seed, name).hash(&mut hasher);
            hasher.finish()
        };
        named.into_iter().min_by_key(|(name, _)| rank(name)).map(|(_, it)| it)
    }
}

pub struct World {
    pub portal: Portal,
    pub gateway: Gateway,
    pub records: Vec<Record>,
    /// How many scans there have been.
    pub scans: usize,
    /// Names that staff have taken out of titles.
    pub removed_names: BTreeSet<String>,
    /// The scans whose private word is covered.
    pub redacted: BTreeSet<usize>,
    /// The first order that a standing approval holds for.
    pub standing_from: Option<usize>,
    pub deliveries: usize,
    pub orders: Vec<Order>,
    pub forms: Vec<Form>,
    pub bank: Bank,
    /// The records that the last step changed, and the orders that it may have.
    pub changed_records: Vec<usize>,
    pub changed_orders: BTreeSet<usize>,
    /// The pairs of a route and a person that are still to be tried in this round.
    pub untried: Vec<(&'static str, &'static str)>,
    /// With the time of signing in.
    browsers: RefCell<BTreeMap<&'static str, (i64, Client)>>,
    pub broken: RefCell<Vec<Broken>>,
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub fn number(value: &Value) -> i64 {
    value.as_i64().unwrap_or(0)
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

impl World {
    pub fn new() -> Self {
        let gateway = Gateway::start();
        let portal = Portal::configured(|config| {
            use_key(config, &KEY);
            crate::support::money::use_gateways(config);
            gateway.answer_for(config);
            // Nobody in the model is there.
            config.reading_room.addresses = vec!["10.0.0.0/8".to_owned().try_into().unwrap()];
        });
        tariffs::add_example(portal.archive()).unwrap();
        PEOPLE[1..].iter().for_each(|name| drop(portal.api(name)));
        let mut world = Self {
            portal,
            gateway,
            records: Vec::new(),
            scans: 0,
            removed_names: BTreeSet::new(),
            redacted: BTreeSet::new(),
            standing_from: None,
            deliveries: 0,
            orders: Vec::new(),
            forms: Vec::new(),
            bank: Bank::default(),
            changed_records: Vec::new(),
            changed_orders: BTreeSet::new(),
            untried: Vec::new(),
            browsers: RefCell::default(),
            broken: RefCell::default(),
        };
        holdings::stock(&mut world);
        world
    }

    pub fn now(&self) -> i64 {
        self.portal.clock.now().0
    }

    pub fn require(&self, rule: &'static str, holds: bool, seen: impl FnOnce() -> String) {
        if !holds {
            self.broken.borrow_mut().push((rule, seen()));
        }
    }

    fn api(&self, who: &str) -> Client {
        if who.is_empty() { self.portal.anonymous() } else { self.portal.api(who) }
    }

    /// Works in a person's browser, which signs in again when its session is about to end.
    pub fn browse(&self, who: &'static str, work: impl FnOnce(&Client) -> Answer) -> Answer {
        let mut browsers = self.browsers.borrow_mut();
        let lasts = if READERS.contains(&who) { 29 * 24 * 3600 } else { 11 * 3600 };
        if browsers.get(who).is_none_or(|(since, _)| self.now() > since + lasts) {
            let browser =
                if who.is_empty() { self.portal.anonymous() } else { self.portal.browser(who) };
            browsers.insert(who, (self.now(), browser));
        }
        work(&browsers[who].1)
    }

    pub fn close_browsers(&self, of: impl Fn(&str) -> bool) {
        self.browsers.borrow_mut().retain(|who, _| !of(who));
    }

    /// Every answer is searched for what this person may not see.
    pub fn get(&self, who: &'static str, path: &str) -> Answer {
        let answer = match path.starts_with("/api/") || path == "/metrics" {
            true => self.api(who).get(path),
            false => self.browse(who, |browser| browser.get(path)),
        };
        access::inspect(self, who, path, &answer);
        answer
    }

    /// `path` is below `/api/v1`, here and in the next.
    pub fn post(&self, who: &'static str, path: &str, body: Value) -> Answer {
        let answer = self.api(who).post(&format!("/api/v1{path}"), body);
        access::inspect(self, who, path, &answer);
        answer
    }

    pub fn upload(
        &self,
        who: &'static str,
        path: &str,
        fields: &[(&str, &str)],
        file: (&str, &[u8]),
    ) -> Answer {
        let answer = self.api(who).upload(&format!("/api/v1{path}"), fields, &[file]);
        access::inspect(self, who, path, &answer);
        answer
    }

    pub fn run_jobs(&self, kinds: &[&str]) {
        let kinds: Vec<JobKind> = kinds.iter().filter_map(|it| JobKind::parse(it)).collect();
        let run =
            phongdoc::app::maintenance::run_jobs(self.portal.archive(), &kinds, || true).unwrap();
        self.require("delivery", run.failed == 0, || {
            self.get("admin", "/api/v1/admin/jobs").text()
        });
    }

    /// The workers lag now and then, as they do.
    pub fn work_and_check(&mut self, dice: &mut Dice) {
        let has_worked = !dice.one_in(6);
        if has_worked {
            self.run_jobs(&["try_files", "make_copies", "send_mail"]);
            self.portal.catch_up();
        }
        for at in
            (0..self.records.len()).filter(|at| self.access(*at) != Mode::Open).collect::<Vec<_>>()
        {
            self.records[at].published = None;
        }
        for at in std::mem::take(&mut self.changed_records) {
            let concerned =
                |order: &Order| order.items.iter().any(|it| self.is_within(it.record, at));
            let orders = (0..self.orders.len()).filter(|order| concerned(&self.orders[*order]));
            self.changed_orders.extend(orders.collect::<Vec<_>>());
            access::look_for(self, at);
        }
        let changed = std::mem::take(&mut self.changed_orders);
        progress::check(self, &changed, has_worked);
        money::check(self);
        access::try_routes(self, dice);
    }
}
