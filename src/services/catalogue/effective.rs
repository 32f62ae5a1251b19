//! A record's access as it counts now: what is stored, or stricter while a large change of a record
//! above it is still being written.

use std::marker::PhantomData;

use diesel::backend::Backend;
use diesel::expression::{ValidGrouping, is_aggregate};
use diesel::prelude::*;
use diesel::query_builder::{AstPass, QueryFragment, QueryId};
use diesel::sql_types::{Bool, SingleValue, Text};

use crate::infra::db::schema::records;

/// SQL for a query that has `records`. Unlike diesel's own literal, it lets a statement stay prepared.
#[derive(Clone, Copy, Debug)]
pub struct OfRecord<T>(&'static str, PhantomData<T>);

impl<T> OfRecord<T> {
    pub(crate) fn new(sql: &'static str) -> Self {
        Self(sql, PhantomData)
    }
}

impl<T: SingleValue> Expression for OfRecord<T> {
    type SqlType = T;
}

impl<T> QueryId for OfRecord<T> {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}

impl<T, DB: Backend> QueryFragment<DB> for OfRecord<T> {
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, DB>) -> QueryResult<()> {
        out.push_sql(self.0);
        Ok(())
    }
}

impl<T, Group> ValidGrouping<Group> for OfRecord<T> {
    type IsAggregate = is_aggregate::Never;
}

impl<T: SingleValue, From> AppearsOnTable<From> for OfRecord<T> where
    records::access: AppearsOnTable<From>
{
}

impl<T: SingleValue, From> SelectableExpression<From> for OfRecord<T> where
    records::access: SelectableExpression<From>
{
}

/// Of the two names that restrict, the stricter sorts last.
pub(crate) fn access() -> OfRecord<Text> {
    OfRecord::new(
        "(CASE WHEN records.access <> 'hidden' AND EXISTS (SELECT 1 FROM large_changes WHERE finished IS NULL)
          THEN COALESCE((SELECT MAX(c.access) FROM large_changes c WHERE c.finished IS NULL
            AND c.access <> 'open' AND records.path LIKE '%' || c.record_id || '%'), records.access)
          ELSE records.access END)",
    )
}

pub(super) fn is_not_being_hidden() -> OfRecord<Bool> {
    OfRecord::new(
        "(NOT EXISTS (SELECT 1 FROM large_changes WHERE finished IS NULL)
          OR NOT EXISTS (SELECT 1 FROM large_changes c WHERE c.finished IS NULL
            AND c.access = 'hidden' AND records.path LIKE '%' || c.record_id || '%'))",
    )
}
