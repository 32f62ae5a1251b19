//! The binary in a folder of its own, and the servers that it starts.

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use super::copies::KEY;
use super::{Client, Doc, PROGRAM, Pack, Services, eventually};

pub struct Operator {
    pub folder: TempDir,
    pub services: Services,
    pub environment: Vec<(&'static str, String)>,
}

pub struct Outcome {
    pub code: i32,
    pub out: String,
    pub err: String,
}

pub struct Serving {
    pub child: Child,
    pub url: String,
    pub lines: Vec<String>,
}

impl Serving {
    pub fn signal(&self, signal: rustix::process::Signal) {
        rustix::process::kill_process(rustix::process::Pid::from_child(&self.child), signal)
            .unwrap();
    }

    /// As a service manager stops it.
    pub fn stop(mut self) {
        self.signal(rustix::process::Signal::TERM);
        assert!(self.child.wait().unwrap().success());
    }
}

impl Drop for Serving {
    /// SIGKILL: as sudden as a crash.
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}

impl Operator {
    pub fn new() -> Self {
        Self::on(Services::new())
    }

    pub fn on(services: Services) -> Self {
        Self { folder: TempDir::new().unwrap(), services, environment: Vec::new() }
    }

    /// With the example tariff and a signing key, and without optional programs or rules for staff.
    pub fn furnished(self) -> Self {
        self.ok(&["init", "--name", "Lưu trữ tỉnh Thử Nghiệm", "--code", "TN", "--example-tariff"]);
        std::fs::write(self.data().join("keys/key.p12"), &KEY.pkcs12).unwrap();
        self.add_settings("[programs]\nffmpeg = ''\nspeech = ''\noffice = ''\nocr = ''");
        self.add_settings("[signing]\np12 = 'keys/key.p12'\npassword = 'khoa'");
        self
    }

    /// At the end of the file, which is within its last section.
    pub fn add_settings(&self, lines: &str) {
        let mut file =
            std::fs::File::options().append(true).open(self.data().join("phongdoc.toml")).unwrap();
        writeln!(file, "{lines}").unwrap();
    }

    /// What its servers have logged.
    pub fn log(&self) -> String {
        std::fs::read_to_string(self.folder.path().join("log")).unwrap()
    }

    pub fn initialised() -> Self {
        let operator = Self::new();
        operator.ok(&[
            "init",
            "--name",
            "Lưu trữ \"tỉnh\" A\\B",
            "--code",
            "A",
            "--example-tariff",
        ]);
        operator
    }

    pub fn data(&self) -> PathBuf {
        self.folder.path().join("kho dữ liệu")
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(PROGRAM);
        command.args(arguments).current_dir(self.folder.path()).env("PHONGDOC_DATA", self.data());
        command
            .env("TZ", "America/Los_Angeles")
            .env_remove("PHONGDOC_SMTP_URL")
            .env_remove("PHONGDOC_BASE_URL");
        command.env(
            "PHONGDOC_DATABASE_URL",
            self.services.database_url.as_deref().unwrap_or_default(),
        );
        command
            .env("PHONGDOC_STORAGE_URL", self.services.storage_url.as_deref().unwrap_or_default());
        command.envs(self.environment.clone()).stdout(Stdio::piped());
        command
    }

    pub fn run_with(&self, arguments: &[&str], input: &str) -> Outcome {
        let mut child =
            self.command(arguments).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome {
            code: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn ok(&self, arguments: &[&str]) -> String {
        let outcome = self.run_with(arguments, "");
        assert_eq!(outcome.code, 0, "{}", outcome.err);
        outcome.out
    }

    #[track_caller]
    pub fn fails(&self, arguments: &[&str], code: i32, said: &str) -> String {
        let outcome = self.run_with(arguments, "");
        assert!(
            outcome.code == code && outcome.err.contains(said),
            "{}: {}",
            outcome.code,
            outcome.err
        );
        outcome.out
    }

    /// Starts a server and reads this many of its lines.
    pub fn start(&self, command: &str, lines: usize) -> Serving {
        self.start_as(self.command(&[command, "--listen", "127.0.0.1:0"]), lines)
    }

    pub fn start_as(&self, mut command: Command, lines: usize) -> Serving {
        let log =
            std::fs::File::options().create(true).append(true).open(self.folder.path().join("log"));
        let child = command.stderr(log.unwrap()).spawn().unwrap();
        let mut serving = Serving { child, url: String::new(), lines: Vec::new() };
        serving.lines = BufReader::new(serving.child.stdout.take().unwrap())
            .lines()
            .take(lines)
            .map(Result::unwrap)
            .collect();
        assert_eq!(serving.lines.len(), lines, "{}", self.log());
        serving.url = serving.lines[0].rsplit(' ').next().unwrap().to_owned();
        eventually(|| Client::new(&serving.url, None).get("/readyz").status == 200);
        serving
    }

    pub fn client(&self, url: &str, role: &str) -> Client {
        let email = format!("{role}@test.example");
        self.ok(&["user", "add", "--role", role, "--email", &email, "--name", role]);
        Client::new(url, Some(self.ok(&["user", "token", &email]).strip_suffix('\n').unwrap()))
    }

    pub fn package(&self, mode: &str) -> String {
        Pack::alone("P1.L1", Doc::new("Thư khen", mode, "zzthu"))
            .zip(self.folder.path())
            .display()
            .to_string()
    }
}

/// The steps of a request, for clients of a server that runs as a process of its own.
impl Client {
    /// Returns the request's address.
    #[track_caller]
    pub fn order(&self, copy_type: Option<&str>, code: &str) -> String {
        let kind = if copy_type.is_some() { "copy" } else { "read" };
        let order = super::json!({ "kind": kind, "copy_type": copy_type, "purpose": "01", "records": [super::id(code)] });
        self.post("/api/v1/requests", order).is(201).header("location").to_owned()
    }

    #[track_caller]
    pub fn approve(&self, request: &str) {
        let code = request.rsplit('/').next();
        self.post("/api/v1/desk/approvals", super::json!({ "requests": [code] })).is(200);
    }

    #[track_caller]
    pub fn take_fee(&self, request: &str) {
        let amount = &self.get(request).is(200).json()["amount_due"];
        self.post(
            &format!("{request}/payments"),
            super::json!({ "method": "counter", "amount": amount }),
        )
        .is(200);
    }

    /// Waits for a request's only copy. Returns its verification code and its content.
    #[track_caller]
    pub fn only_copy(&self, request: &str) -> (String, Vec<u8>) {
        let files = || self.get(&format!("{request}/files")).json();
        eventually(|| files()["ready"] == true);
        let made = files();
        let ([file], [_]) =
            (&made["files"].as_array().unwrap()[..], &made["copies"].as_array().unwrap()[..])
        else {
            panic!("{made}");
        };
        let content = self.get(file["url"].as_str().unwrap()).is(200).body;
        assert_eq!(super::copies::sha256(&content), file["sha256"]);
        (file["verification_code"].as_str().unwrap().to_owned(), content)
    }
}
