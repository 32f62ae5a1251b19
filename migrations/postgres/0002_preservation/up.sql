CREATE INDEX files_by_hash ON files (sha256);

-- While this is set, run_at is the end of a worker's lease.
ALTER TABLE jobs ADD COLUMN leased BOOLEAN NOT NULL DEFAULT FALSE;

-- Stored files that are withheld until they are sound again.
CREATE TABLE damaged_files (
    id BIGSERIAL PRIMARY KEY,
    key TEXT NOT NULL UNIQUE,
    harm TEXT NOT NULL,
    found_at BIGINT NOT NULL
);

-- Checks, backups and recoveries, from which the forms of annex VII are printed.
CREATE TABLE preservation_runs (
    id BIGSERIAL PRIMARY KEY,
    kind TEXT NOT NULL,
    started_at BIGINT NOT NULL,
    finished_at BIGINT NOT NULL,
    -- NULL when the portal did it by itself.
    operator TEXT,
    -- Where the files were read, and where they were written.
    source TEXT NOT NULL,
    target TEXT NOT NULL,
    snapshot TEXT NOT NULL,
    -- Every file was read, and not only the new ones or the day's share.
    is_full BOOLEAN NOT NULL,
    is_sound BOOLEAN NOT NULL,
    reason TEXT NOT NULL,
    -- For each part of the archive, in JSON: how much was sound, and what was not.
    findings TEXT NOT NULL
);
CREATE INDEX preservation_runs_by_kind ON preservation_runs (kind, target, id);
