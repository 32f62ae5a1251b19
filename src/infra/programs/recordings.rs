//! Copies of recordings that any browser plays, with the archive's name burnt into video and
//! announced before sound (art. 37.3, 40.3).

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use super::{Programs, run};
use crate::formats::media::FileError;

/// A playlist that poses as a recording must not make ffmpeg open other files or addresses.
const ONLY_RECORDINGS: [&str; 4] = [
    "-protocol_whitelist",
    "file",
    "-format_whitelist",
    "mp3,wav,aac,mov,avi,asf,matroska,ogg,flac,mpeg,mpegts,flv,aiff,amr",
];
const SHORT: Duration = Duration::from_secs(60);
const VIDEO: [&str; 14] = [
    "-c:v",
    "libx264",
    "-preset",
    "veryfast",
    "-crf",
    "22",
    "-pix_fmt",
    "yuv420p",
    "-c:a",
    "aac",
    "-b:a",
    "160k",
    "-movflags",
    "+faststart",
];

pub struct Wanted<'a> {
    pub source: &'a Path,
    pub seconds: i64,
    pub archive: &'a str,
    /// A smaller line under the name: the reader's numbers, or how to verify the copy.
    pub note: &'a str,
    /// Goes into the file's metadata.
    pub comment: &'a str,
    pub font: &'a [u8],
    /// The archive's own recording of its name, in place of a synthetic voice.
    pub announcement: Option<&'a Path>,
}

pub struct Made {
    pub path: PathBuf,
    pub media_type: &'static str,
    pub extension: &'static str,
}

/// Text comes from files and is not expanded, so nothing in it is ever syntax.
fn captions(name: &str, note: &str, bottom: &str) -> String {
    let line = |file: &str, text: &str, share: u32, above: &str| {
        let size = format!("'min(h/{share},w*1.9/{})'", text.chars().count().max(1));
        format!(
            "drawtext=fontfile=font.ttf:textfile={file}:expansion=none:fontsize={size}:fontcolor=white:\
             box=1:boxcolor=black@0.5:boxborderw=4:x=(w-text_w)/2:y={bottom}-text_h{above}"
        )
    };
    format!("{},{}", line("name.txt", name, 22, "-h/20"), line("note.txt", note, 34, ""))
}

impl Programs {
    fn ffmpeg(&self) -> Result<&[PathBuf; 2], FileError> {
        self.ffmpeg.as_ref().ok_or_else(|| FileError("ffmpeg is not installed".into()))
    }

    fn probe(&self, source: &Path, scratch: &Path, question: &[&str]) -> Result<String, FileError> {
        let [_, ffprobe] = self.ffmpeg()?;
        let mut command = Command::new(ffprobe);
        run(
            command
                .args(["-v", "error", "-of", "csv=p=0"])
                .args(ONLY_RECORDINGS)
                .args(question)
                .arg(source),
            scratch,
            SHORT,
        )
    }

    pub fn recording_seconds(&self, source: &Path, scratch: &Path) -> Option<i64> {
        let seconds: f64 = self
            .probe(source, scratch, &["-show_entries", "format=duration"])
            .ok()?
            .trim()
            .parse()
            .ok()?;
        Some((seconds.round() as i64).max(1))
    }

    pub(crate) fn recording_bit_rate(&self, source: &Path, scratch: &Path) -> Option<f64> {
        self.probe(source, scratch, &["-show_entries", "format=bit_rate"]).ok()?.trim().parse().ok()
    }

    fn announcement(&self, wanted: &Wanted, scratch: &Path) -> Result<Option<PathBuf>, FileError> {
        let (None, Some(speech)) = (wanted.announcement, &self.speech) else {
            return Ok(wanted.announcement.map(Path::to_owned));
        };
        run(
            Command::new(speech)
                .args(["-v", "vi", "-s", "140", "-f", "name.txt", "-w", "name.wav"]),
            scratch,
            SHORT,
        )?;
        Ok(Some(scratch.join("name.wav")))
    }

    /// Sound becomes an MP3. With no voice to announce it, it becomes a video that shows the name.
    pub fn mark_recording(&self, wanted: &Wanted, scratch: &Path) -> Result<Made, FileError> {
        let [ffmpeg, _] = self.ffmpeg()?;
        for (name, bytes) in [
            ("name.txt", wanted.archive.as_bytes()),
            ("note.txt", wanted.note.as_bytes()),
            ("font.ttf", wanted.font),
        ] {
            std::fs::write(scratch.join(name), bytes)?;
        }
        // A capital V leaves out the cover pictures of sound files.
        let has_picture = !self
            .probe(
                wanted.source,
                scratch,
                &["-select_streams", "V", "-show_entries", "stream=index"],
            )?
            .trim()
            .is_empty();
        let mut command = Command::new(ffmpeg);
        command
            .args(["-v", "error", "-nostdin", "-y"])
            .args(ONLY_RECORDINGS)
            .arg("-i")
            .arg(wanted.source);
        let (extension, media_type) = if has_picture {
            let filter = format!(
                "scale=trunc(iw*sar/2)*2:trunc(ih/2)*2,setsar=1,{}",
                captions(wanted.archive, wanted.note, "h*0.98")
            );
            command.args(["-map", "0:V:0", "-map", "0:a:0?", "-vf", &filter]).args(VIDEO);
            ("mp4", "video/mp4")
        } else if let Some(announcement) = self.announcement(wanted, scratch)? {
            let alike = "aformat=sample_rates=44100:channel_layouts=stereo";
            let filter = format!(
                "[1:a:0]{alike},apad=pad_dur=0.7[name];[0:a:0]{alike}[sound];[name][sound]concat=n=2:v=0:a=1[out]"
            );
            command.arg("-i").arg(announcement).args([
                "-filter_complex",
                &filter,
                "-map",
                "[out]",
                "-c:a",
                "libmp3lame",
                "-q:a",
                "2",
            ]);
            ("mp3", "audio/mpeg")
        } else {
            let filter = format!(
                "color=c=0x241f1c:s=960x360:r=5,{}[card]",
                captions(wanted.archive, wanted.note, "h*0.6")
            );
            command
                .args(["-filter_complex", &filter, "-map", "[card]", "-map", "0:a:0", "-shortest"])
                .args(VIDEO);
            ("mp4", "video/mp4")
        };
        let path = scratch.join(format!("marked.{extension}"));
        command.args(["-map_metadata", "-1", "-map_chapters", "-1"]);
        for (key, value) in [
            ("publisher", wanted.archive),
            ("copyright", wanted.archive),
            ("comment", wanted.comment),
        ] {
            command.arg("-metadata").arg(format!("{key}={value}"));
        }
        run(
            command.arg(&path),
            scratch,
            Duration::from_secs(600 + 10 * wanted.seconds.unsigned_abs()),
        )?;
        Ok(Made { path, media_type, extension })
    }
}
