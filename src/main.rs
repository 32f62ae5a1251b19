//! The `phongdoc` binary.

fn main() -> std::process::ExitCode {
    phongdoc::cli::main()
}
