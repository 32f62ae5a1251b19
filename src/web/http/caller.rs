//! Who may call a handler: its second argument, which is checked before any input is read. The use
//! case checks again, and also decides whose request or record this person may see.

use std::ops::Deref;

use super::call::Call;
use crate::domain::people::Role;
use crate::infra::error::Result;
use crate::services::accounts::User;
use crate::services::accounts::sessions::Session;
use crate::services::reports::audit_trail;

pub trait Caller: Sized {
    /// For the OpenAPI document. `None` if no account is needed.
    const IN_WORDS: Option<&'static str>;

    fn admit(call: &Call) -> Result<Self>;
}

pub struct Anyone;

impl Caller for Anyone {
    const IN_WORDS: Option<&'static str> = None;

    fn admit(_: &Call) -> Result<Self> {
        Ok(Self)
    }
}

macro_rules! callers {
    ($($name:ident, $words:literal, $check:expr;)+) => {$(
        #[doc = $words]
        pub struct $name(pub Session);

        impl Caller for $name {
            const IN_WORDS: Option<&'static str> = Some($words);

            fn admit(call: &Call) -> Result<Self> {
                let check: fn(&User) -> Result<()> = $check;
                let session = call.session()?;
                check(&session.user).map(|()| Self(session.clone()))
            }
        }

        impl Deref for $name {
            type Target = User;

            fn deref(&self) -> &User {
                &self.0.user
            }
        }
    )+};
}

callers! {
    SignedIn, "Anyone who is signed in", |_| Ok(());
    Active, "Anyone whose account is issued", User::require_active;
    Archivist, "An archivist", |user| user.require(&[Role::Archivist]);
    Authority, "The authority", |user| user.require(&[Role::Authority]);
    DeskStaff, "An archivist or the authority", |user| user.require(&[Role::Archivist, Role::Authority]);
    Auditor, "The authority or an admin", |user| user.require(audit_trail::READERS);
    Admin, "An admin", |user| user.require(&[Role::Admin]);
    Staff, "Any member of staff", |user| user.require(&Role::STAFF);
}
