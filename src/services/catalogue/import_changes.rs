//! What writing a package has changed in the catalogue.

use crate::domain::ids::RecordId;
use crate::formats::package::Finding;

#[derive(Debug, Default)]
pub struct Written {
    pub warnings: Vec<Finding>,
    /// Records that were there before, and whose access or extent may have changed.
    pub changed: Vec<RecordId>,
    /// Documents that now have another title and other files.
    pub others: Vec<RecordId>,
    /// The hashes of the files that each corrected record had.
    pub former_files: std::collections::HashMap<RecordId, Vec<String>>,
    /// Documents that are gone from their package, each with its like in another.
    pub(crate) twins: Vec<(RecordId, RecordId)>,
    /// Its records whose parent is none of them, from which access is worked out again.
    pub(super) roots: Vec<RecordId>,
}
