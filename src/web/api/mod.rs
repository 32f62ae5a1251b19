//! `/api/v1` and the two probes. `docs/api.md` describes them.

pub mod accounts;
pub mod catalogue;
pub mod copies;
pub mod gateways;
pub mod holdings;
pub mod requests;
pub mod research;
pub mod staff;

use actix_web::http::StatusCode;

use super::call::Call;
use super::reply::Reply;
use crate::error::Result;

pub fn health(_: &Call) -> Result<Reply> {
    Ok(Reply::bytes("text/plain", "ok\n"))
}

pub fn readiness(call: &Call) -> Result<Reply> {
    let not_ready =
        |why: &str| Reply::bytes("text/plain", why).status(StatusCode::SERVICE_UNAVAILABLE);
    Ok(match call.app.index.is_current(call.archive()) {
        Ok(true) => Reply::bytes("text/plain", "ready\n"),
        Ok(false) => not_ready("the search index is catching up\n"),
        Err(_) => not_ready("the database does not answer\n"),
    })
}
