//! Runs of typed words, by their positions.

use std::ops::Range;

pub(super) fn overlap(one: &Range<usize>, other: &Range<usize>) -> bool {
    one.start < other.end && other.start < one.end
}

/// Whether the span has some of these words, but not all.
pub(super) fn cuts(span: &Range<usize>, words: &Range<usize>) -> bool {
    overlap(span, words) && (span.start > words.start || span.end < words.end)
}
