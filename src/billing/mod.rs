//! Tariffs, invoices and payments. `requests` decides what is owed.

pub mod invoices;
pub mod tariffs;
