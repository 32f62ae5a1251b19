//! The variable parts of a route's path. Each type has one name, as `{code}` for a request.

use std::ops::Deref;

use serde_json::json;

use super::call::Call;
use super::extract::Extract;
use super::operation::{Operation, Schema, schema_of};
use crate::domain::ids::{
    AttemptId, BookmarkId, DeliveryId, DisposalId, EntryId, FileId, JobId, LoanId, OfficeId,
    PetitionId, ProofId, RecordId, RedactionId, RunId, SavedSearchId, TopicId, TransferDocumentId,
    TransferId, UploadId, UserId, VisitId,
};
use crate::infra::error::{Error, Result};
use crate::infra::i18n::Language;
use crate::services::search::Facet;

pub trait Parameter: Sized {
    const NAME: &'static str;
    const SCHEMA: Schema = schema_of::<String>;

    fn parse(text: &str) -> Option<Self>;
}

/// A value that cannot be read names nothing, so the answer is 404.
pub struct Path<T>(pub T);

impl<T: Parameter> Extract for Path<T> {
    fn extract(call: &Call) -> Result<Self> {
        T::parse(call.path.get(T::NAME)).map(Self).ok_or_else(Error::not_found)
    }

    fn describe(operation: &mut Operation) {
        operation.path.push((T::NAME, T::SCHEMA));
    }
}

macro_rules! numbers {
    ($($id:ident = $name:literal),+) => {$(
        impl Parameter for $id {
            const NAME: &'static str = $name;
            const SCHEMA: Schema = schema_of::<Self>;

            fn parse(text: &str) -> Option<Self> {
                text.parse().ok().map(Self)
            }
        }
    )+};
}

numbers!(UserId = "user", TopicId = "topic", SavedSearchId = "search", DeliveryId = "delivery");
numbers!(EntryId = "entry", AttemptId = "attempt", PetitionId = "petition", ProofId = "proof");
numbers!(FileId = "file", JobId = "job", RunId = "run", RedactionId = "redaction");
numbers!(VisitId = "visit", LoanId = "loan", BookmarkId = "bookmark");
numbers!(
    OfficeId = "office",
    TransferId = "transfer",
    UploadId = "upload",
    DisposalId = "disposal"
);
numbers!(TransferDocumentId = "document");

macro_rules! texts {
    ($($kind:ident = $name:literal),+) => {$(
        pub struct $kind(String);

        impl Parameter for $kind {
            const NAME: &'static str = $name;

            fn parse(text: &str) -> Option<Self> {
                Some(Self(text.to_owned()))
            }
        }

        impl Deref for $kind {
            type Target = str;

            fn deref(&self) -> &str {
                &self.0
            }
        }
    )+};
}

texts!(RequestCode = "code", InvoiceNumber = "invoice", CopyCode = "copy", SessionId = "session");
texts!(
    PaperName = "paper",
    AssetName = "name",
    SitemapPart = "part",
    Region = "region",
    Scale = "scale"
);

impl Parameter for RecordId {
    const NAME: &'static str = "id";

    fn parse(text: &str) -> Option<Self> {
        Some(Self(text.to_owned()))
    }
}

impl Parameter for Language {
    const NAME: &'static str = "tag";

    fn parse(text: &str) -> Option<Self> {
        Self::parse(text)
    }
}

/// From 1.
pub struct PageNumber(pub i32);

impl Parameter for PageNumber {
    const NAME: &'static str = "n";
    const SCHEMA: Schema = |_| json!({ "type": "integer", "minimum": 1 });

    fn parse(text: &str) -> Option<Self> {
        text.parse().ok().map(Self)
    }
}

impl Parameter for Facet {
    const NAME: &'static str = "facet";
    const SCHEMA: Schema = schema_of::<Self>;

    fn parse(text: &str) -> Option<Self> {
        Self::parse(text)
    }
}
