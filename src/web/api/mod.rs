//! `/api/v1`. `docs/api.md` describes it.

pub mod accounts;
pub mod catalogue;
pub mod copies;
pub mod gateways;
pub mod holdings;
pub mod requests;
pub mod research;
pub mod staff;
