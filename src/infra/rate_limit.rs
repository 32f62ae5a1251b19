//! How many pages each account, and each visitor's address, has taken from this node in this minute.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use crate::domain::ids::UserId;
use crate::domain::time::{MINUTE, Moment};
use crate::infra::error::{Error, Kind, Result};

/// The minute, and what each has used of it.
#[derive(Default)]
pub struct Pace(Mutex<(i64, HashMap<String, u32>)>);

impl Pace {
    /// An allowance of 0 has no limit.
    pub fn admit(&self, user: UserId, now: Moment, cost: u32, allowance: u32) -> Result<()> {
        self.admit_visitor(&format!("user {user}"), now, cost, allowance)
    }

    pub(crate) fn admit_visitor(
        &self,
        client: &str,
        now: Moment,
        cost: u32,
        allowance: u32,
    ) -> Result<()> {
        let mut held = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if held.0 != now.0 / MINUTE {
            *held = (now.0 / MINUTE, HashMap::new());
        }
        let used = held.1.entry(client.to_owned()).or_default();
        *used = used.saturating_add(cost);
        if allowance == 0 || *used <= allowance {
            return Ok(());
        }
        let seconds = MINUTE - now.0 % MINUTE;
        Err(Error::refused(Kind::Throttled { seconds }, "too_many_pages"))
    }
}
