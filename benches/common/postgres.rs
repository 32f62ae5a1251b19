//! A PostgreSQL server of the benchmark's own, on loopback.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Cluster {
    folder: PathBuf,
    pub url: String,
}

/// PostgreSQL refuses to run as root.
fn program(name: &str, folder: &Path) -> Command {
    let versions = std::fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let path = versions.map(|it| it.path().join("bin").join(name)).max().unwrap_or(name.into());
    let is_root = rustix::process::geteuid().is_root();
    let mut command = Command::new(if is_root { Path::new("runuser") } else { &path });
    if is_root {
        command.args(["-u", "postgres", "--"]).arg(path);
    }
    command.current_dir(folder).arg("--pgdata").arg(folder);
    command
}

fn run(command: &mut Command) {
    let output = command.output().unwrap_or_else(|cause| panic!("{command:?}: {cause}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
}

impl Cluster {
    /// In `postgres/` within this folder. It is made if it is not there.
    pub fn start(within: &Path, options: &str) -> Self {
        let folder = within.join("postgres");
        std::fs::set_permissions(within, PermissionsExt::from_mode(0o711)).unwrap();
        if !folder.exists() {
            std::fs::create_dir(&folder).unwrap();
            if rustix::process::geteuid().is_root() {
                run(Command::new("chown").arg("postgres").arg(&folder));
            }
            let settings =
                "--username bench --auth trust --encoding UTF8 --locale C.UTF-8 --no-sync";
            run(program("initdb", &folder).args(settings.split(' ')));
        }
        let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let options = format!("-h 127.0.0.1 -p {port} -k '' {options}");
        run(program("pg_ctl", &folder).args([
            "--log",
            "log",
            "--wait",
            "start",
            "--options",
            &options,
        ]));
        Self { folder, url: format!("postgres://bench@127.0.0.1:{port}/postgres") }
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        program("pg_ctl", &self.folder)
            .args(["--mode", "fast", "--timeout", "600", "stop"])
            .output()
            .ok();
    }
}
