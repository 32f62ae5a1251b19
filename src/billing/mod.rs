//! Tariffs, invoices and the ledger. `requests` decides what is owed, and `paying` takes the money.

pub mod invoices;
pub mod ledger;
pub mod tariffs;
