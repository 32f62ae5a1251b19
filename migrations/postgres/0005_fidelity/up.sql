-- What was found when the ordered pages of an item were tried.
CREATE TABLE file_trials (
    item_id BIGINT PRIMARY KEY NOT NULL REFERENCES items (id),
    -- A hash of the files and pages that were tried.
    sources TEXT NOT NULL,
    -- Why no copy can be made.
    fault TEXT,
    -- The pages that may be wrong, as JSON.
    flaws TEXT NOT NULL,
    -- Its certified copy waits for an archivist to look at those pages.
    held BOOLEAN NOT NULL,
    accepted BOOLEAN NOT NULL
);
CREATE INDEX held_trials ON file_trials (held);

CREATE INDEX faulty_files ON files (sha256) WHERE fault IS NOT NULL;

-- Files that could not be read, and how often they were tried again with these abilities.
CREATE TABLE file_retries (
    sha256 TEXT PRIMARY KEY NOT NULL,
    abilities TEXT NOT NULL,
    tries INTEGER NOT NULL,
    tried_at BIGINT NOT NULL
);
-- Office files were converted without regard to the old Vietnamese fonts.
INSERT INTO file_retries (sha256, abilities, tries, tried_at)
SELECT DISTINCT sha256, '', 0, 0 FROM files
WHERE pages > 0 AND media_type LIKE 'application/%' AND media_type <> 'application/pdf';
