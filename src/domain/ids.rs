//! One type for each kind of id, so that none can be passed for another.

use std::fmt;

use diesel::deserialize::FromSqlRow;
use diesel::expression::AsExpression;
use diesel::sql_types::{BigInt, Text};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::stored_as;

pub(crate) const ROW_ID_PATTERN: &str = "^[0-9]+$";

/// Row numbers are strings in JSON, like every other id.
macro_rules! row_ids {
    ($($name:ident),+) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(AsExpression, FromSqlRow, Serialize, Deserialize, JsonSchema)]
        #[schemars(inline, extend("pattern" = ROW_ID_PATTERN))]
        #[diesel(sql_type = BigInt)]
        #[serde(into = "String", try_from = "String")]
        pub struct $name(pub i64);

        stored_as!($name, i64, BigInt);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }

        impl From<$name> for String {
            fn from(id: $name) -> Self {
                id.to_string()
            }
        }

        impl TryFrom<String> for $name {
            type Error = std::num::ParseIntError;

            fn try_from(text: String) -> Result<Self, Self::Error> {
                text.parse().map(Self)
            }
        }
    )+};
}

row_ids!(UserId, RequestId, ItemId, RoundId, ProofId, InvoiceId, TariffId, NoticeId, JobId, FileId);
row_ids!(PageId, TopicId, SavedSearchId, DeliveryId, EntryId, PetitionId, DamageId, RunId);
row_ids!(AttemptId, RedactionId, VisitId, LoanId, BookmarkId);
row_ids!(OfficeId, TransferId, UploadId, TransferDocumentId, DisposalId, DisposalEntryId);

/// The id of a fonds, dossier or document.
#[derive(
    Clone,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    AsExpression,
    FromSqlRow,
    Serialize,
    Deserialize,
    JsonSchema,
)]
#[schemars(inline)]
#[diesel(sql_type = Text)]
pub struct RecordId(pub String);

stored_as!(RecordId, String, Text);

pub(crate) const ID_DIGITS: usize = 20;

impl RecordId {
    /// `None` for what no record could have as its id.
    pub fn parse(text: &str) -> Option<Self> {
        let is_id = text.len() == ID_DIGITS && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        is_id.then(|| Self(text.to_owned()))
    }

    /// The id that a new record of this code gets, unless an earlier record has it. A record keeps
    /// its id when its code changes.
    pub fn of_code(code: &str) -> Self {
        let digest = Sha256::digest(code.to_uppercase().as_bytes());
        Self(hex::encode(digest).chars().take(ID_DIGITS).collect())
    }
}

impl fmt::Display for RecordId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
