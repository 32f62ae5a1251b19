//! Import reports obey the access rule when they are read.
