//! Bank statements as banks really export them.
