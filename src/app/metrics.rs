//! This node's figures, in the OpenMetrics text that Prometheus reads.

use std::time::Duration;

use prometheus_client::encoding::text;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;

use super::maintenance::status::Status;
use crate::infra::db::Db;
use crate::infra::error::{During, Result};
use crate::infra::queue::Backlog;

pub const MEDIA_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";
const SECONDS: [f64; 9] = [0.005, 0.02, 0.05, 0.1, 0.25, 0.5, 1.0, 5.0, 30.0];

/// Only the portal's own words: a route is its pattern, never the path that was asked for.
type Labels = Vec<(&'static str, String)>;

pub struct Metrics {
    requests: Family<Labels, Counter>,
    durations: Family<Labels, Histogram>,
    lock_waits: Option<Histogram>,
}

impl Default for Metrics {
    fn default() -> Self {
        Self {
            requests: Family::default(),
            durations: Family::new_with_constructor(|| Histogram::new(SECONDS)),
            lock_waits: None,
        }
    }
}

impl Metrics {
    pub(crate) fn of(db: &Db) -> Self {
        Self { lock_waits: Some(db.lock_waits()), ..Self::default() }
    }

    pub fn observe(&self, route: &str, status: u16, took: Duration) {
        let mut labels = vec![("route", route.to_owned())];
        self.durations.get_or_create(&labels).observe(took.as_secs_f64());
        labels.push(("status", status.to_string()));
        self.requests.get_or_create(&labels).inc();
    }

    /// `status` is `None` while the database does not answer.
    pub fn text(&self, status: Option<&Status>) -> Result<String> {
        let mut registry = Registry::with_prefix("phongdoc");
        registry.register("http_requests", "Answers, by route and status", self.requests.clone());
        registry.register(
            "http_request_seconds",
            "Time until an answer began",
            self.durations.clone(),
        );
        if let Some(waits) = &self.lock_waits {
            registry.register("write_wait_seconds", "Waits for the write lock", waits.clone());
        }
        gauge(
            &mut registry,
            "database_up",
            "Whether the database answers",
            Some(status.is_some().into()),
        );
        if let Some(status) = status {
            add_status(&mut registry, status);
        }
        let mut out = String::new();
        text::encode(&mut out, &registry).during("write the metrics").map(|()| out)
    }
}

fn gauge(registry: &mut Registry, name: &str, help: &str, value: Option<i64>) {
    if let Some(value) = value {
        registry.register(name, help, ConstGauge::new(value));
    }
}

fn family(
    label: &'static str,
    values: impl Iterator<Item = (String, i64)>,
) -> Family<Labels, Gauge> {
    let family = Family::<Labels, Gauge>::default();
    for (name, value) in values {
        family.get_or_create(&vec![(label, name)]).set(value);
    }
    family
}

fn add_status(registry: &mut Registry, status: &Status) {
    let jobs = |figure: fn(&Backlog) -> i64| {
        family("kind", status.jobs.iter().map(|it| (it.kind.to_string(), figure(it))))
    };
    registry.register("jobs_waiting", "Jobs that are due", jobs(|it| it.waiting));
    registry.register("jobs_failing", "Jobs whose last try failed", jobs(|it| it.failing));
    registry.register(
        "jobs_wait_seconds",
        "How long the first job has been due",
        jobs(|it| it.longest_wait),
    );
    let backups =
        status.backups.iter().map(|it| (it.destination.clone(), it.last_at.map_or(0, |at| at.0)));
    registry.register(
        "backup_timestamp_seconds",
        "When the last backup began",
        family("destination", backups),
    );
    for (name, help, value) in [
        ("mail_queued", "Mail that no server has taken yet", Some(status.mail_queued)),
        ("index_lag", "Changes that this node's index has not read", Some(status.index_lag)),
        ("files_withheld", "Stored files that are missing or damaged", Some(status.withheld_files)),
        ("disk_free_bytes", "Room in the data folder", status.disk.map(|disk| disk.free)),
        ("disk_size_bytes", "Size of the data folder's disk", status.disk.map(|disk| disk.size)),
        (
            "check_timestamp_seconds",
            "When files were last checked",
            status.last_check_at.map(|at| at.0),
        ),
        (
            "certificate_end_timestamp_seconds",
            "When signing ends",
            status.certificate.as_ref().map(|it| it.valid_until.0),
        ),
    ] {
        gauge(registry, name, help, value);
    }
}
