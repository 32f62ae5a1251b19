//! Requests, from the basket to the decision.

pub mod attachments;
pub mod basket;
pub mod decisions;
pub mod desk;
pub mod follow_up;
pub(crate) mod grants;
pub mod information;
pub(crate) mod seeking;
mod tabs;
pub mod view;

use crate::domain::ids::ItemId;
use crate::infra::error::{Error, Result};
use crate::web::http::fields::Fields;

/// The rows of a request's page that are ticked.
fn ticked_items(form: &Fields) -> Result<Vec<ItemId>> {
    form.all("item").map(|id| id.parse().map(ItemId).map_err(|_| Error::not_found())).collect()
}
