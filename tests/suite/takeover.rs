//! Nobody takes over an account, and nobody keeps staff out.
