//! Files in a folder or an S3 bucket. Originals, proofs and copies are named by their SHA-256 and
//! never change; the rest of `derived/` can be deleted at any time.

pub mod key;

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use futures_util::{StreamExt, TryStreamExt};
use object_store::aws::{AmazonS3Builder, AmazonS3ConfigKey};
use object_store::local::LocalFileSystem;
use object_store::prefix::PrefixStore;
use object_store::{
    ClientConfigKey, GetResultPayload, ObjectStore, ObjectStoreExt, RetryConfig, WriteMultipart,
};
use sha2::{Digest, Sha256};
use tokio::runtime::Runtime;

pub use self::key::Key;
use crate::formats::hashing;
use crate::infra::error::{During, Error, Outage, Result};

pub const FOLDER: &str = "files";
pub const S3: &str = "s3://";

/// S3 wants parts of at least 5 MiB and takes 10,000 of them.
const PART: u64 = 8 << 20;
const LOCAL_PIECE: usize = 512 << 10;
/// How long a local copy of a remote original is kept for rendering.
const LOCAL_COPY_LIFE: Duration = Duration::from_secs(3600);

pub struct Storage {
    /// The folder's path or the bucket's URL.
    pub place: String,
    store: Arc<dyn ObjectStore>,
    folder: Option<LocalFileSystem>,
    local_copies: PathBuf,
    /// Callers are plain threads; `object_store` is asynchronous. `None` only while dropping.
    runtime: Option<Runtime>,
}

fn bucket(place: &str) -> Result<impl ObjectStore + use<>> {
    let (bucket, prefix) = place.split_once('/').unwrap_or((place, ""));
    let client = AmazonS3ConfigKey::Client;
    // The library's defaults give a whole download 30 seconds, and a dead server ten tries. The time
    // for retries counts from the start of a transfer, so it must be as long as one may take.
    let retry = RetryConfig {
        max_retries: 4,
        retry_timeout: Duration::from_secs(6 * 3600),
        ..RetryConfig::default()
    };
    let builder = AmazonS3Builder::from_env()
        .with_config(client(ClientConfigKey::Timeout), "6h")
        .with_config(client(ClientConfigKey::ReadTimeout), "60s");
    Ok(PrefixStore::new(builder.with_retry(retry).with_bucket_name(bucket).build()?, prefix))
}

impl Storage {
    /// The archive's own.
    pub fn open(url: Option<&str>, data: &Path) -> Result<Self> {
        match url {
            Some(url) if url.starts_with(S3) => Self::at(url, data),
            Some(_) => {
                Err(Error::Failed("storage_url must start with s3://; omit it for a folder".into()))
            }
            None => {
                let root = data.join(FOLDER);
                fs::create_dir_all(&root).during(format_args!("create {}", root.display()))?;
                Self::in_folder(&root, data)
            }
        }
    }

    /// A bucket, or a folder that exists.
    pub fn at(place: &str, data: &Path) -> Result<Self> {
        match place.strip_prefix(S3) {
            Some(name) => Self::new(place.to_owned(), Arc::new(bucket(name)?), None, data),
            None => Self::in_folder(Path::new(place), data),
        }
    }

    fn in_folder(root: &Path, data: &Path) -> Result<Self> {
        fs::read_dir(root).during(format_args!("open {}", root.display()))?;
        let folder = LocalFileSystem::new_with_prefix(root)?;
        let store = Arc::new(folder.clone().with_fsync(true));
        Self::new(root.display().to_string(), store, Some(folder), data)
    }

    fn new(
        place: String,
        store: Arc<dyn ObjectStore>,
        folder: Option<LocalFileSystem>,
        data: &Path,
    ) -> Result<Self> {
        let runtime =
            tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build();
        let runtime = Some(runtime.during("start the storage thread")?);
        Ok(Self { place, store, folder, local_copies: data.join("cache"), runtime })
    }

    fn wait<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        self.runtime
            .as_ref()
            .ok_or_else(|| Error::Failed("storage is closed".into()))?
            .block_on(work)
    }

    pub fn put(&self, key: &Key, bytes: Vec<u8>) -> Result<()> {
        self.wait(async { Ok(self.store.put(&key.0, bytes.into()).await.map(drop)?) })
    }

    /// Does not wait for the disk, so a power cut may leave the file cut short.
    pub fn put_disposable(&self, key: &Key, bytes: Vec<u8>) -> Result<()> {
        let Some(folder) = &self.folder else { return self.put(key, bytes) };
        self.wait(async { Ok(folder.put(&key.0, bytes.into()).await.map(drop)?) })
    }

    /// Stores a file of any size, a part at a time.
    pub fn put_file(&self, key: &Key, path: &Path) -> Result<()> {
        let file = File::open(path).during("open a staged file")?;
        let next_part = || {
            let mut part = Vec::new();
            (&file).take(PART).read_to_end(&mut part).during("read a staged file").map(|_| part)
        };
        let mut part = next_part()?;
        if (part.len() as u64) < PART {
            return self.put(key, part);
        }
        self.wait(async {
            let mut upload = WriteMultipart::new_with_chunk_size(
                self.store.put_multipart(&key.0).await?,
                part.len(),
            );
            while !part.is_empty() {
                upload.wait_for_capacity(2).await?;
                upload.write(&part);
                part = next_part()?;
            }
            Ok(upload.finish().await.map(drop)?)
        })
    }

    /// Stores a file that the caller no longer needs. In a folder on the same disk it is only moved.
    pub fn take_file(&self, key: &Key, path: &Path) -> Result<()> {
        let Some(folder) = &self.folder else { return self.put_file(key, path) };
        let target = folder.path_to_filesystem(&key.0)?;
        let parent = target.parent().unwrap_or(&target);
        let moved = || {
            File::open(path)?.sync_all()?;
            fs::create_dir_all(parent)?;
            fs::rename(path, &target)?;
            parent.ancestors().take(3).try_for_each(|folder| File::open(folder)?.sync_all())
        };
        moved().or_else(|_| {
            if path.exists() {
                self.put_file(key, path)
            } else {
                Err(Error::Failed(format!("cannot store {key}")))
            }
        })
    }

    /// Hands over the content piece by piece. False when there is no such file.
    fn stream(
        &self,
        key: &Key,
        mut take: impl FnMut(&[u8]) -> std::io::Result<()>,
    ) -> Result<bool> {
        let copying = format!("copy {key}");
        self.wait(async {
            let mut pieces = match self.store.get(&key.0).await {
                Err(object_store::Error::NotFound { .. }) => return Ok(false),
                other => match other?.payload {
                    GetResultPayload::Stream(pieces) => pieces,
                    // The library would hand over a file 8 KiB at a time, each from another thread.
                    GetResultPayload::File(file, _) => {
                        let mut file = BufReader::with_capacity(LOCAL_PIECE, file);
                        let unreadable = |cause| {
                            Error::Outage(Outage::Storage, format!("cannot read {key}: {cause}"))
                        };
                        while let piece @ [_, ..] = file.fill_buf().map_err(unreadable)? {
                            let length = piece.len();
                            take(piece).during(&copying)?;
                            file.consume(length);
                        }
                        return Ok(true);
                    }
                },
            };
            while let Some(piece) = pieces.try_next().await? {
                take(&piece).during(&copying)?;
            }
            Ok(true)
        })
    }

    /// The whole of a small file.
    pub fn get(&self, key: &Key) -> Result<Option<Vec<u8>>> {
        let mut bytes = Vec::new();
        Ok(self.stream(key, |piece| bytes.write_all(piece))?.then_some(bytes))
    }

    /// Returns the SHA-256 of what was copied, if there is such a file.
    pub fn copy_into(&self, key: &Key, mut out: impl Write) -> Result<Option<String>> {
        let mut hash = Sha256::new();
        let found = self.stream(key, |piece| {
            hash.update(piece);
            out.write_all(piece)
        })?;
        Ok(found.then(|| hex::encode(hash.finalize())))
    }

    pub fn has(&self, key: &Key) -> Result<bool> {
        self.wait(async {
            match self.store.head(&key.0).await {
                Err(object_store::Error::NotFound { .. }) => Ok(false),
                other => Ok(other.map(|_| true)?),
            }
        })
    }

    /// Whether reading failed for the file's own sake, as on a bad sector of a disk that still works.
    pub fn blames_file(&self, error: &Error) -> bool {
        matches!(error, Error::Outage(Outage::Storage, _))
            && self.folder.is_some()
            && fs::read_dir(&self.place).is_ok()
    }

    pub fn get_range(&self, key: &Key, range: std::ops::Range<u64>) -> Result<Vec<u8>> {
        self.wait(async { Ok(self.store.get_range(&key.0, range).await?.into()) })
    }

    /// Where another process can read a file, if there is one. One in a bucket is fetched first,
    /// and counts as absent if it is damaged: no node may keep a copy that outlives the repair.
    pub fn local(&self, key: &Key) -> Result<Option<PathBuf>> {
        if let Some(folder) = &self.folder {
            return Ok(Some(folder.path_to_filesystem(&key.0)?).filter(|path| path.is_file()));
        }
        let path = self.local_copy(key);
        let touched = File::options()
            .write(true)
            .open(&path)
            .and_then(|file| file.set_modified(std::time::SystemTime::now()));
        if touched.is_err() {
            crate::infra::secrets::create_private_folder(&self.local_copies)?;
            let copy =
                tempfile::NamedTempFile::new_in(&self.local_copies).during("make a local copy")?;
            let found = self.copy_into(key, &copy)?;
            if found.is_none_or(|hash| key.checksum().is_some_and(|wanted| wanted != hash)) {
                return Ok(None);
            }
            copy.persist(&path).during("keep a local copy")?;
        }
        Ok(Some(path))
    }

    fn local_copy(&self, key: &Key) -> PathBuf {
        self.local_copies.join(hashing::sha256_hex(key.to_string()))
    }

    /// Has the file fetched anew when it is next needed.
    pub fn drop_local_copy(&self, key: &Key) {
        fs::remove_file(self.local_copy(key)).ok();
    }

    /// Removes the local copies that nobody has used for a while.
    pub fn prune_local_copies(&self) {
        for entry in fs::read_dir(&self.local_copies).into_iter().flatten().flatten() {
            let age = entry
                .metadata()
                .and_then(|about| about.modified())
                .ok()
                .and_then(|at| at.elapsed().ok());
            if age.is_some_and(|age| age > LOCAL_COPY_LIFE) {
                fs::remove_file(entry.path()).ok();
            }
        }
    }

    /// The folders and the files that lie right within a folder, in order.
    pub fn list(&self, folder: &Key) -> Result<(Vec<Key>, Vec<Key>)> {
        let listed =
            self.wait(async { Ok(self.store.list_with_delimiter(Some(&folder.0)).await?) })?;
        let files = listed.objects.into_iter().map(|file| file.location).collect();
        let [folders, files] = [listed.common_prefixes, files].map(|mut paths| {
            paths.sort();
            paths.into_iter().map(Key).collect()
        });
        Ok((folders, files))
    }

    /// Every file in a folder and below it.
    pub fn walk(&self, folder: &Key, take: &mut dyn FnMut(Key) -> Result<()>) -> Result<()> {
        let (folders, files) = self.list(folder)?;
        files.into_iter().try_for_each(&mut *take)?;
        folders.iter().try_for_each(|inner| self.walk(inner, take))
    }

    pub fn count(&self, folder: &Key) -> Result<usize> {
        self.wait(async {
            Ok(self.store.list(Some(&folder.0)).try_fold(0, async |n, _| Ok(n + 1)).await?)
        })
    }

    pub fn delete(&self, key: &Key) -> Result<()> {
        self.wait(async {
            match self.store.delete(&key.0).await {
                Ok(()) | Err(object_store::Error::NotFound { .. }) => Ok(()),
                Err(cause) => Err(cause.into()),
            }
        })
    }

    pub fn delete_folder(&self, folder: &Key) -> Result<()> {
        self.wait(async {
            let files = self.store.list(Some(&folder.0)).map_ok(|file| file.location).boxed();
            Ok(self.store.delete_stream(files).try_for_each(async |_| Ok(())).await?)
        })?;
        if let Some(local) = &self.folder {
            // An empty directory that stays behind does no harm.
            fs::remove_dir_all(local.path_to_filesystem(&folder.0)?).ok();
        }
        Ok(())
    }
}

impl Drop for Storage {
    /// The last owner may be a web worker, inside whose runtime another must not be waited for.
    fn drop(&mut self) {
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}
