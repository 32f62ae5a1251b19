//! Restrictions that a list, a finding aid or a package states, wherever it states them.
