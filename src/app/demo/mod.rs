//! A fictional archive to try the portal with. It is made by the real importer and the real use
//! cases, in a data folder that is marked as a demo.

mod holdings;
mod lifecycle;
pub mod mock_payments;
mod paper;
mod pictures;
mod story;

use std::path::{Path, PathBuf};

use crate::domain::time::DAY;
use crate::formats::signing::test_key;
use crate::infra::archive::Archive;
use crate::infra::clock::Clock;
use crate::infra::config::{self, Config};
use crate::infra::db::counters;
use crate::infra::error::{During, Error, Result};
use crate::infra::i18n::Language::English;
use crate::infra::secrets;
use crate::services::ingest::{Importer, Options};

const NAME: &str = "Trung tâm Lưu trữ lịch sử tỉnh Vân Khê (hư cấu)";
const CODE: &str = "VK";
const STORY_BEGUN: &str = "demo story";
/// How far back the demo's past reaches: far enough for a reading period to have ended.
const HISTORY: i64 = 25 * DAY;

const CONTACTS: &str = "address = \"Số 1, đường Bến Mây, tỉnh Vân Khê (hư cấu)\"
counter = \"Phòng đọc, tầng 1, từ thứ Hai đến thứ Sáu, 8:00-16:30\"
contact_email = \"phongdoc@demo.example\"
";

/// Anyone may try the desk without an authenticator, and come back weeks later.
const EASY_STAFF_RULES: &str = "[staff]\nsecond_factor = false\nstrong_passwords = false\nlock_after = 0\nidle_minutes = 0\ndormant_days = 0\n";

/// Whoever runs the demo sits in its reading room.
const READING_ROOM: &str = "[reading_room]\naddresses = [\"127.0.0.1\", \"::1\"]\n";

const LIFECYCLE: &str = "[lifecycle]\ntransfers = true\ndisposal = true\n";

/// `keys/test-authority.pem` is what to trust when verifying the demo's copies.
fn add_settings(data: &Path) -> Result<()> {
    let (password, year) =
        (secrets::random_token()?, i32::from(Clock::default().now().local().year()));
    let key = test_key::generate(&password, [year - 1, year + 5])?;
    secrets::write_private(&data.join("keys/test.p12"), key.pkcs12)?;
    secrets::write_private(&data.join("keys/test-authority.pem"), key.authority)?;
    let path = data.join(config::FILE_NAME);
    let settings = std::fs::read_to_string(&path).during("read the settings")?;
    secrets::write_private(
        &path,
        format!(
            "{CONTACTS}{settings}\n[signing]\np12 = \"keys/test.p12\"\npassword = \"{password}\"\n\n{EASY_STAFF_RULES}\n{READING_ROOM}\n{LIFECYCLE}\n{}",
            mock_payments::settings()?
        ),
    )
}

/// Sets up what is absent. Returns the lines that say how to sign in.
pub fn prepare(data: &Path, program: PathBuf, tell: &dyn Fn(&str)) -> Result<Vec<String>> {
    if !data.join(config::FILE_NAME).exists() {
        Config::create(data, NAME, CODE, true)?;
        Config::add_deadlines(data)?;
        add_settings(data)?;
    }
    let config = Config::load(data)?;
    if !config.demo {
        return Err(Error::Failed(format!(
            "{} holds a real archive; give the demo a folder of its own",
            data.display()
        )));
    }
    let today = Clock::default().now();
    let clock = Clock::stopped_at(today.plus(-HISTORY));
    let archive = Archive::open(config, clock.clone(), program)?;
    // Different in every demo, so that one left on a public address is not open to all.
    let password: String = archive.keys.derive("demo password", "").chars().take(10).collect();

    if archive.db.read(|tx| counters::get(tx, STORY_BEGUN))? == 0 {
        let scratch = archive.scratch()?;
        tell("Writing the demo's documents");
        let packages = holdings::write_packages(scratch.path())?;
        for (done, package) in packages.iter().enumerate() {
            tell(&format!("[{}/{}] importing", done + 1, packages.len()));
            for report in Importer::new(&archive, Options::default()).import(package, &|_| {}) {
                if !report.errors.is_empty() || !report.warnings.is_empty() {
                    return Err(Error::Failed(report.worded(English).text(English, "refused")));
                }
            }
        }
        let cast = story::Cast::gather(&archive, &password)?;
        archive.db.write(|tx| counters::set(tx, STORY_BEGUN, 1))?;
        holdings::describe(&archive, &cast.archivist)?;
        cast.play(&archive, &clock, today, &password)?;
    }
    Ok(story::SIGN_INS
        .iter()
        .map(|(role, email, _)| format!("  {role:<10} {email:<24} password {password}"))
        .collect())
}
