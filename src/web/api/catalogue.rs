//! Searching and browsing, open to everyone.

use crate::catalogue::browse;
use crate::domain::access::Level;
use crate::error::Result;
use crate::search::{self, Results, Search};
use crate::web::call::Call;
use crate::web::reply::Reply;

/// The search page takes the same parameters.
pub fn results(call: &Call) -> Result<Results> {
    let wanted = Search {
        text: call.query.get("q"),
        level: call.query.optional("level", Level::parse)?,
        fonds: Some(call.query.get("fonds").trim()).filter(|fonds| !fonds.is_empty()),
        paging: call.paging()?,
    };
    search::search(call.archive(), &call.app.index, &wanted)
}

pub fn search(call: &Call) -> Result<Reply> {
    Reply::json(&results(call)?)
}

pub fn fonds(call: &Call) -> Result<Reply> {
    Reply::json(&call.read(|tx| browse::fonds(tx, call.paging()?))?)
}

pub fn record(call: &Call) -> Result<Reply> {
    Reply::json(&call.read(|tx| browse::details(tx, &call.record(), call.paging()?))?)
}
