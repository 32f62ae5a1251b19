//! A route, and the handlers that it can take.

use super::call::Call;
use super::caller::Caller;
use super::extract::Extract;
use super::operation::{Files, Operation};
use super::pools::Pool;
use super::reply::{Body, Reply};
use crate::infra::error::Result;

/// A function of the call, a [`Caller`] and up to five [`Extract`]s, which are read in that order.
pub trait Handler<Signature> {
    fn handle(self, call: &Call) -> Result<Reply>;

    fn describe(self) -> Operation;
}

macro_rules! handlers {
    ($([$($argument:ident)*])+) => {$(
        impl<F, C: Caller, $($argument: Extract,)* B: Body> Handler<(C, $($argument,)* B)> for F
        where
            F: Fn(&Call, C, $($argument),*) -> Result<Reply<B>>,
        {
            fn handle(self, call: &Call) -> Result<Reply> {
                self(call, C::admit(call)?, $($argument::extract(call)?),*).map(Reply::cast)
            }

            fn describe(self) -> Operation {
                let mut operation = Operation { callers: C::IN_WORDS, ..Operation::default() };
                $($argument::describe(&mut operation);)*
                B::describe(&mut operation);
                operation
            }
        }
    )+};
}

handlers!([] [A1] [A1 A2] [A1 A2 A3] [A1 A2 A3 A4] [A1 A2 A3 A4 A5]);

type Run = fn(&Call) -> Result<Reply>;

#[derive(Clone, Copy)]
pub struct Route {
    pub method: &'static str,
    pub path: &'static str,
    pub(crate) summary: &'static str,
    pub(crate) describe: fn() -> Operation,
    pub(super) handler: Run,
    /// The page to show again, with what was typed, when the handler refuses.
    pub(super) form: Option<Run>,
    pub(super) files: Files,
    pub(super) pool: Pool,
    /// The same for everyone, so no session is looked up and a form needs no token.
    pub(super) anonymous: bool,
    /// Open to staff who still owe a second factor or a stronger password.
    pub(super) while_owing: bool,
}

impl Route {
    pub(crate) fn new(
        method: &'static str,
        path: &'static str,
        handler: Run,
        describe: fn() -> Operation,
    ) -> Self {
        Self {
            method,
            path,
            summary: "",
            describe,
            handler,
            form: None,
            files: describe().files,
            pool: if method == "GET" { Pool::Usual } else { Pool::Changes },
            anonymous: false,
            while_owing: false,
        }
    }

    pub(crate) fn summary(self, summary: &'static str) -> Self {
        Self { summary, ..self }
    }

    pub(crate) fn form(self, form: Run) -> Self {
        Self { form: Some(form), ..self }
    }

    pub(crate) fn draws(self) -> Self {
        Self { pool: Pool::Pages, ..self }
    }

    /// For a GET that is a step of a change, and has to wait for the write lock.
    pub(crate) fn writes(self) -> Self {
        Self { pool: Pool::Changes, ..self }
    }

    pub(crate) fn hashes(self) -> Self {
        Self { pool: Pool::Passwords, ..self }
    }

    /// For a handler that neither waits nor fails.
    pub(crate) fn instant(self) -> Self {
        Self { pool: Pool::Instant, anonymous: true, ..self }
    }

    pub(crate) fn while_owing(self) -> Self {
        Self { while_owing: true, ..self }
    }

    pub(crate) fn anonymous(self) -> Self {
        Self { anonymous: true, ..self }
    }
}
