//! The access rule: what the public may know of a record, and who may read it.

use super::named_enum;

named_enum! {
    Level {
        Fonds = "fonds",
        Dossier = "dossier",
        Document = "document",
    }
}

named_enum! {
    /// The mode that a description or a member of staff gives one record, mildest first.
    Mode {
        Open = "open",
        Conditional = "conditional",
        Secret = "secret",
    }
}

named_enum! {
    /// What follows for a record from its own restriction and those above it, mildest first.
    Access {
        /// The description is public and the text is searchable.
        Open = "open",
        /// Only the description is public.
        Conditional = "conditional",
        /// Secret or withheld: every output behaves as if the record did not exist.
        Hidden = "hidden",
    }
}

impl Mode {
    pub fn code(self) -> &'static str {
        match self {
            Self::Open => "01",
            Self::Conditional => "02",
            Self::Secret => "03",
        }
    }
}

/// The limits set on one record, apart from those that it inherits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Restriction {
    /// `None` leaves the matter to the records above.
    pub mode: Option<Mode>,
    pub withheld: bool,
}

impl Restriction {
    pub(crate) const NONE: Self = Self { mode: None, withheld: false };

    /// The stricter of the two in each respect.
    pub(crate) fn and(self, other: Self) -> Self {
        Self { mode: self.mode.max(other.mode), withheld: self.withheld || other.withheld }
    }

    pub(crate) fn restricts(self) -> bool {
        Access::Open.narrowed_by(self) != Access::Open
    }

    pub(crate) fn hides(self) -> bool {
        Access::Open.narrowed_by(self) == Access::Hidden
    }
}

impl Access {
    /// The access of a record inside one that has this access: the stricter of the two applies.
    pub fn narrowed_by(self, own: Restriction) -> Self {
        self.max(match own.mode {
            _ if own.withheld => Self::Hidden,
            Some(Mode::Secret) => Self::Hidden,
            Some(Mode::Conditional) => Self::Conditional,
            Some(Mode::Open) | None => Self::Open,
        })
    }

    pub fn shows_text(self) -> bool {
        self == Self::Open
    }

    /// Whether an approval covers the record as it is now. An archivist's approval stops counting
    /// when the record becomes conditional.
    pub fn honours_approval(self, by_authority: bool) -> bool {
        match self {
            Self::Open => true,
            Self::Conditional => by_authority,
            Self::Hidden => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn own(mode: Option<Mode>) -> Restriction {
        Restriction { mode, withheld: false }
    }

    #[test]
    fn the_stricter_of_document_and_dossier_applies() {
        assert_eq!(Access::Conditional.narrowed_by(own(Some(Mode::Open))), Access::Conditional);
        assert_eq!(Access::Open.narrowed_by(own(Some(Mode::Conditional))), Access::Conditional);
        assert_eq!(Access::Open.narrowed_by(own(Some(Mode::Secret))), Access::Hidden);
        assert_eq!(Access::Hidden.narrowed_by(own(Some(Mode::Open))), Access::Hidden);
        assert_eq!(Access::Conditional.narrowed_by(own(None)), Access::Conditional);
        assert_eq!(
            Access::Open.narrowed_by(Restriction { mode: None, withheld: true }),
            Access::Hidden
        );
    }
}
