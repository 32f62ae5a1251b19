//! This node's index, which follows the database. One that is lost, damaged, outdated or of
//! another archive is built anew.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};

use serde::{Deserialize, Serialize};
use tantivy::indexer::{IndexWriterOptions, LogMergePolicy};
use tantivy::{IndexWriter, ReloadPolicy, Searcher, Term};

use super::engine::schema::{self, FIELDS};
use super::engine::{Engine, tokens};
use crate::domain::ids::RecordId;
use crate::infra::archive::Archive;
use crate::infra::error::{During, Error, Kind, Result};
use crate::services::catalogue::changes::{self, Cursor};
use crate::services::catalogue::destroyed;
use crate::services::catalogue::{content, tree};

const WRITER_MEMORY: usize = 60_000_000;
/// Every token of a search is looked up in every segment, so there should be few.
const SEGMENTS_PER_MERGE: usize = 4;
/// Merging takes memory by the record, so larger segments are left as they are.
const MOST_RECORDS_TO_MERGE: usize = 120_000;
const BATCH: i64 = 200;
const BATCHES_PER_COMMIT: usize = 250;

/// Stored with each commit.
#[derive(Clone, Serialize, Deserialize)]
struct Checkpoint {
    version: u32,
    instance: i64,
    /// The last change that was read.
    cursor: Cursor,
    /// No entry reflects the database as it was before this revision.
    revision: i64,
    /// How many destructions have left its files.
    #[serde(default)]
    destructions: i64,
}

pub struct Snapshot {
    pub engine: Engine,
    pub revision: i64,
    /// False while a long run of changes is still being read.
    pub whole: bool,
    /// The revision up to which changes have been read.
    reached: i64,
}

pub struct Index {
    folder: PathBuf,
    snapshot: RwLock<Option<Arc<Snapshot>>>,
}

impl Index {
    /// Nothing is opened before the first [`catch_up`](Self::catch_up).
    pub fn new(data: &Path) -> Self {
        Self { folder: data.join("index"), snapshot: RwLock::default() }
    }

    pub fn snapshot(&self) -> Result<Arc<Snapshot>> {
        let snapshot = self.snapshot.read().unwrap_or_else(PoisonError::into_inner).clone();
        snapshot.ok_or_else(|| Error::refused(Kind::Busy, "index_not_ready"))
    }

    pub fn is_current(&self, archive: &Archive) -> Result<bool> {
        let revision = archive.db.read(changes::current_revision)?;
        Ok(self.snapshot().is_ok_and(|snapshot| snapshot.whole && snapshot.revision == revision))
    }

    /// The revision of the catalogue that searches see.
    pub fn reached(&self) -> i64 {
        self.snapshot().map_or(0, |snapshot| snapshot.reached)
    }

    pub fn catch_up(&self, archive: &Archive) -> Result<()> {
        if self.is_current(archive)? && self.folder.join("meta.json").exists() {
            return Ok(());
        }
        let _lock = self.lock()?;
        let revision = archive.db.read(changes::current_revision)?;
        let held = self.open().filter(|(_, held)| {
            (held.version, held.instance) == (schema::VERSION, archive.instance)
                && held.revision <= revision
        });
        match held {
            Some((index, checkpoint)) => {
                self.publish(&index, &checkpoint, false)?;
                self.follow(archive, &index, checkpoint)
            }
            None => self.build(archive),
        }
    }

    /// Starts from nothing. Returns the number of records in the new index.
    pub fn rebuild(&self, archive: &Archive) -> Result<u64> {
        let _lock = self.lock()?;
        self.build(archive)?;
        Ok(self.snapshot()?.engine.records())
    }

    /// Makes `reindex` and a running server write one at a time.
    fn lock(&self) -> Result<File> {
        let file =
            File::create(self.folder.with_extension("lock")).during("lock the search index")?;
        file.lock().during("lock the search index")?;
        Ok(file)
    }

    fn open(&self) -> Option<(tantivy::Index, Checkpoint)> {
        let index = tantivy::Index::open_in_dir(&self.folder).ok()?;
        let checkpoint = serde_json::from_str(&index.load_metas().ok()?.payload?).ok()?;
        searcher(&index).ok()?;
        Some((index, checkpoint))
    }

    fn build(&self, archive: &Archive) -> Result<()> {
        if self.folder.exists() {
            fs::remove_dir_all(&self.folder).during("clear the search index")?;
        }
        fs::create_dir_all(&self.folder).during("create the search index")?;
        let index = tantivy::Index::create_in_dir(&self.folder, FIELDS.schema.clone())?;
        let checkpoint = Checkpoint {
            version: schema::VERSION,
            instance: archive.instance,
            cursor: (0, RecordId(String::new())),
            revision: archive.db.read(changes::current_revision)?,
            destructions: archive.db.read(destroyed::generation)?,
        };
        self.follow(archive, &index, checkpoint)
    }

    fn follow(
        &self,
        archive: &Archive,
        index: &tantivy::Index,
        mut checkpoint: Checkpoint,
    ) -> Result<()> {
        index.tokenizers().register(tokens::TOKENIZER, tokens::Folded);
        // Each further thread would keep a heap of its own.
        let options = IndexWriterOptions::builder().num_worker_threads(1).num_merge_threads(1);
        let mut writer: IndexWriter =
            index.writer_with_options(options.memory_budget_per_thread(WRITER_MEMORY).build())?;
        let mut merging = LogMergePolicy::default();
        merging.set_min_num_segments(SEGMENTS_PER_MERGE);
        merging.set_max_docs_before_merge(MOST_RECORDS_TO_MERGE);
        writer.set_merge_policy(Box::new(merging));
        let (mut whole, destructions) = (false, archive.db.read(destroyed::generation)?);
        while !whole {
            for _ in 0..BATCHES_PER_COMMIT {
                whole = whole || read_batch(archive, &writer, &mut checkpoint)?;
            }
            let mut commit = writer.prepare_commit()?;
            commit.set_payload(&serde_json::to_string(&checkpoint)?);
            commit.commit()?;
            self.publish(index, &checkpoint, whole)?;
        }
        // Merged segments are quicker to search.
        writer.wait_merging_threads()?;
        if checkpoint.destructions != destructions {
            checkpoint.destructions = destructions;
            expunge(index, &checkpoint)?;
        }
        self.publish(index, &checkpoint, true)
    }

    fn publish(&self, index: &tantivy::Index, checkpoint: &Checkpoint, whole: bool) -> Result<()> {
        let Checkpoint { revision, cursor: (last_read, _), .. } = *checkpoint;
        let before = self.snapshot().ok();
        let engine = Engine::open(searcher(index)?, before.as_ref().map(|it| &it.engine))?;
        let snapshot =
            Snapshot { engine, revision, whole, reached: if whole { revision } else { last_read } };
        *self.snapshot.write().unwrap_or_else(PoisonError::into_inner) = Some(Arc::new(snapshot));
        Ok(())
    }
}

/// A deleted entry stays in its segment's files until that is written anew.
fn expunge(index: &tantivy::Index, checkpoint: &Checkpoint) -> Result<()> {
    let mut writer: IndexWriter = index.writer_with_num_threads(1, WRITER_MEMORY)?;
    writer.set_merge_policy(Box::new(tantivy::indexer::NoMergePolicy));
    let segments = index.searchable_segment_metas()?;
    let stale: Vec<_> =
        segments.into_iter().filter(|it| it.has_deletes()).map(|it| it.id()).collect();
    for id in stale {
        writer.merge(&[id]).wait()?;
    }
    let mut commit = writer.prepare_commit()?;
    commit.set_payload(&serde_json::to_string(checkpoint)?);
    commit.commit()?;
    Ok(writer.garbage_collect_files().wait().map(drop)?)
}

fn searcher(index: &tantivy::Index) -> Result<Searcher> {
    let reader: tantivy::IndexReader =
        index.reader_builder().reload_policy(ReloadPolicy::Manual).try_into()?;
    Ok(reader.searcher())
}

/// True when that was the end of the log.
fn read_batch(
    archive: &Archive,
    writer: &IndexWriter,
    checkpoint: &mut Checkpoint,
) -> Result<bool> {
    archive.db.read(|tx| {
        let batch = changes::after(tx, &checkpoint.cursor, BATCH)?;
        let is_last = (batch.len() as i64) < BATCH;
        let keys = tree::order_keys(tx, batch.iter().filter_map(|it| it.record.as_ref()))?;
        for changes::Change { cursor, opened, record } in batch {
            writer.delete_term(Term::from_field_text(FIELDS.id, &cursor.1.0));
            if let Some(record) = record {
                writer.add_document(schema::ordered_entry(
                    &record,
                    keys.get(&record.id).map_or("", String::as_str),
                    opened,
                    &content::public_text(tx, &record, 1..=record.pages)?,
                ))?;
            }
            checkpoint.cursor = cursor;
        }
        if is_last {
            checkpoint.revision = changes::current_revision(tx)?;
        }
        Ok(is_last)
    })
}
