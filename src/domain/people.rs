//! Who uses the portal.

use super::named_enum;

named_enum! {
    Role {
        Reader = "reader",
        /// Issues accounts, decides open items and takes fees.
        Archivist = "archivist",
        /// Decides conditional items.
        Authority = "authority",
        /// Runs the portal and decides no request.
        Admin = "admin",
    }
}

impl Role {
    pub const STAFF: [Self; 3] = [Self::Archivist, Self::Authority, Self::Admin];

    pub fn is_staff(self) -> bool {
        self != Self::Reader
    }

    pub fn has_desk(self) -> bool {
        matches!(self, Self::Archivist | Self::Authority)
    }
}

named_enum! {
    AccountState {
        /// The link in the confirmation mail has not been used.
        Unconfirmed = "unconfirmed",
        /// An archivist has yet to issue the account (art. 35.2).
        Waiting = "waiting",
        Active = "active",
        Refused = "refused",
        /// Given up for a newer registration under the same address.
        Replaced = "replaced",
        Suspended = "suspended",
        /// Only what the registers need is left of it.
        Erased = "erased",
    }
}

named_enum! {
    IdentityKind {
        /// The 12-digit personal identification number.
        Citizen = "citizen",
        /// A passport or another identity paper.
        Other = "other",
    }
}
