//! Snippets cannot be gathered into a document.
