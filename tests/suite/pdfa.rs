//! What claims to be PDF/A is PDF/A.
