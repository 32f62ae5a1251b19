//! Programs that judge the portal's output, or stand in for an authority. `scripts/test` installs them.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};

use super::Value;

/// Runs a line of words in a folder, and gives what it printed.
#[track_caller]
pub fn run(folder: &Path, line: &str) -> String {
    let mut words = line.split_whitespace();
    let output =
        Command::new(words.next().unwrap()).args(words).current_dir(folder).output().expect(line);
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(
        output.status.success(),
        "{line}\n{printed}\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
    printed
}

pub fn judges() -> PathBuf {
    std::env::var_os("PHONGDOC_TEST_JUDGES").expect("run this through scripts/test").into()
}

/// pyHanko's report on `file`, which it has to trust by `ca.pem`.
#[track_caller]
pub fn pyhanko(folder: &Path, file: &str) -> String {
    let program = judges().join("bin/pyhanko");
    let report = run(
        folder,
        &format!(
            "{} sign validate --pretty-print --trust ca.pem --trust-replace --no-revocation-check {file}",
            program.display()
        ),
    );
    assert!(
        report.contains("judged VALID") && report.contains("covers the entire file"),
        "{report}"
    );
    report
}

pub fn jar(name: &str) -> PathBuf {
    let mut files =
        walkdir::WalkDir::new(judges()).into_iter().flatten().map(walkdir::DirEntry::into_path);
    files
        .find(|it| {
            it.extension().is_some_and(|it| it == "jar") && it.to_string_lossy().contains(name)
        })
        .unwrap()
}

/// For each file, the PDF/A that it claims, and `valid` or the clauses that veraPDF finds broken.
pub fn verapdf(folder: &Path, files: &[String]) -> Vec<String> {
    std::fs::write(folder.join("Archival.java"), include_str!("../judges/Archival.java")).unwrap();
    let binding = "jaxb-api jaxb-runtime jaxb-core istack-commons-runtime javax.activation txw2";
    let binding: String =
        binding.split(' ').map(|it| format!(":/usr/share/java/{it}.jar")).collect();
    let jar = jar("opendataloader");
    let line = format!(
        "java -XX:TieredStopAtLevel=1 -cp {}{binding} Archival.java {}",
        jar.display(),
        files.join(" ")
    );
    run(folder, &line).lines().map(str::to_owned).collect()
}

#[track_caller]
pub fn assert_commons_ip_accepts(folder: &Path, file: &str) {
    let jar = jar("commons");
    // It exits with 0 whatever it finds.
    let report = run(
        folder,
        &format!(
            "java -XX:TieredStopAtLevel=1 -jar {} validate -i {file} --specification-version 2.0.4",
            jar.display()
        ),
    );
    let report: Value = serde_json::from_str(report.split_at(report.find('{').unwrap()).1).unwrap();
    let failed = report["validation"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|rule| rule["testing"]["outcome"] == "FAILED" && rule["level"] != "MAY");
    let failed: Vec<String> =
        failed.map(|rule| format!("{} {}", rule["id"], rule["testing"])).collect();
    assert_eq!((&report["summary"]["result"], failed), (&"VALID".into(), vec![]));
}

/// A root, and under it `signer` and `tsa`, each with a `.key` and a `.pem`.
pub fn make_authority(folder: &Path, signer_key: &str) {
    run(
        folder,
        "openssl req -x509 -newkey rsa:2048 -nodes -keyout ca.key -out ca.pem -subj /CN=Root -days 9000 -addext keyUsage=critical,keyCertSign,cRLSign",
    );
    issue(folder, "signer", signer_key, "-days 9000");
    issue(folder, "tsa", "rsa:2048", "-days 9000 -addext extendedKeyUsage=critical,timeStamping");
}

/// A `.key` and a `.pem` for signing, under `ca.pem`.
pub fn issue(folder: &Path, name: &str, key: &str, options: &str) {
    let usage = "-addext basicConstraints=CA:FALSE -addext keyUsage=critical,digitalSignature,nonRepudiation";
    let files = format!("-CA ca.pem -CAkey ca.key -keyout {name}.key -out {name}.pem");
    run(
        folder,
        &format!(
            "openssl req -x509 {files} -newkey {key} -nodes -subj /CN={name} {usage} {options}"
        ),
    );
}

/// A loopback port that answers each request's path and body with a status and a body.
pub struct Answering {
    pub address: SocketAddr,
    stopping: Arc<AtomicBool>,
    thread: Option<std::thread::JoinHandle<()>>,
}

impl Answering {
    pub fn start(mut answer: impl FnMut(&str, Vec<u8>) -> (u16, Vec<u8>) + Send + 'static) -> Self {
        let (listener, stopping) =
            (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(AtomicBool::new(false)));
        let (address, stops) = (listener.local_addr().unwrap(), Arc::clone(&stopping));
        let serve = move || {
            for stream in listener.incoming().take_while(|_| !stops.load(Ordering::SeqCst)) {
                let (mut reader, mut line) = (BufReader::new(stream.unwrap()), String::new());
                reader.read_line(&mut line).unwrap();
                let (status, reply) =
                    answer(line.split(' ').nth(1).unwrap(), read_body(&mut reader));
                let head = format!(
                    "HTTP/1.1 {status} X\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
                    reply.len()
                );
                reader.into_inner().write_all(&[head.as_bytes(), &reply].concat()).unwrap();
            }
        };
        Self { address, stopping, thread: Some(std::thread::spawn(serve)) }
    }
}

impl Drop for Answering {
    fn drop(&mut self) {
        self.stopping.store(true, Ordering::SeqCst);
        TcpStream::connect(self.address).ok();
        self.thread.take().map(std::thread::JoinHandle::join);
    }
}

/// OpenSSL's timestamp authority behind a loopback port.
pub struct Timestamps {
    pub address: SocketAddr,
    pub mood: Arc<AtomicU8>,
    _server: Answering,
}

impl Timestamps {
    pub const HONEST: u8 = 0;
    /// Answers with the reply before.
    pub const REPLAYING: u8 = 1;
    pub const GARBLING: u8 = 2;

    pub fn start(folder: &Path) -> Self {
        let settings = "[tsa]\ndefault_tsa=a\n[a]\nserial=serial\nsigner_cert=tsa.pem\ncerts=ca.pem\nsigner_key=tsa.key\nsigner_digest=sha256\n\
            default_policy=1.2.3.4\ndigests=sha256\ness_cert_id_alg=sha256\nclock_precision_digits=3\n";
        std::fs::write(folder.join("tsa.cnf"), settings).unwrap();
        let (mood, folder) = (Arc::new(AtomicU8::new(0)), folder.to_owned());
        let own_mood = Arc::clone(&mood);
        let server = Answering::start(move |_, query| {
            let mood = own_mood.load(Ordering::SeqCst);
            if mood != Self::REPLAYING {
                std::fs::write(folder.join("query"), query).unwrap();
                run(&folder, "openssl ts -reply -config tsa.cnf -queryfile query -out reply");
            }
            let mut reply = std::fs::read(folder.join("reply")).unwrap();
            *reply.last_mut().unwrap() ^= u8::from(mood == Self::GARBLING);
            (200, reply)
        });
        Self { address: server.address, mood, _server: server }
    }
}

/// A server that ends with its test.
pub struct Stopping(pub std::process::Child);

impl Drop for Stopping {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

/// Runs a program in the judges' Python, and gives what it printed.
#[track_caller]
pub fn python(folder: &Path, program: &str, argument: &str) -> String {
    std::fs::write(folder.join("judge.py"), program).unwrap();
    run(
        folder,
        &format!(
            "env no_proxy=127.0.0.1 {} judge.py {argument}",
            judges().join("bin/python").display()
        ),
    )
}

/// The body of one HTTP request.
pub fn read_body(reader: &mut BufReader<TcpStream>) -> Vec<u8> {
    let headers: Vec<String> =
        reader.lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
    let length = headers
        .iter()
        .find_map(|it| it.to_lowercase().strip_prefix("content-length: ")?.parse().ok());
    let mut body = vec![0; length.unwrap_or(0)];
    reader.read_exact(&mut body).unwrap();
    body
}
