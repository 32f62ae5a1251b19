-- What is withheld of a file's pages. It follows the file into every record that has it.
CREATE TABLE redactions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    sha256 TEXT NOT NULL,
    -- From 0, within the file. A row of the kind 'review' stands for all pages.
    page INTEGER NOT NULL,
    kind TEXT NOT NULL,
    -- Left, top, width and height as parts of the page, as JSON.
    area TEXT NOT NULL,
    -- NULL holds for everyone.
    request_id BIGINT REFERENCES requests (id),
    -- The record in which it was made, until it is carried over to that record's next file.
    record_id TEXT REFERENCES records (id),
    reason TEXT NOT NULL,
    by_authority BOOLEAN NOT NULL,
    created_at BIGINT NOT NULL,
    -- The catalogue's revision, for an index that has not caught up.
    revision BIGINT NOT NULL
);
CREATE INDEX redactions_by_file ON redactions (sha256, request_id);
CREATE INDEX redactions_by_record ON redactions (record_id);
CREATE INDEX redactions_by_revision ON redactions (revision);
CREATE INDEX redactions_by_kind ON redactions (kind);

-- Where the words of a redacted page's own text stand, as JSON.
CREATE TABLE page_words (
    sha256 TEXT NOT NULL,
    page INTEGER NOT NULL,
    words TEXT NOT NULL,
    PRIMARY KEY (sha256, page)
);

-- Copies of which parts are withheld.
CREATE TABLE redacted_copies (
    code TEXT PRIMARY KEY NOT NULL REFERENCES copies (code)
);

CREATE TABLE openings (
    record_id TEXT PRIMARY KEY NOT NULL REFERENCES records (id),
    -- The first second of the day. NULL once it has opened, or staff have taken the date away.
    opens_on BIGINT,
    -- What its package last said.
    described_on BIGINT,
    state TEXT NOT NULL
);
CREATE INDEX openings_by_day ON openings (opens_on);

-- Open documents that anyone may see.
CREATE TABLE publications (
    record_id TEXT PRIMARY KEY NOT NULL REFERENCES records (id),
    published_at BIGINT NOT NULL
);

CREATE TABLE captions (
    topic_id BIGINT NOT NULL REFERENCES topics (id),
    record_id TEXT NOT NULL REFERENCES records (id),
    page INTEGER NOT NULL,
    caption TEXT NOT NULL,
    PRIMARY KEY (topic_id, record_id)
);

CREATE TABLE standing_approvals (
    fonds_id TEXT PRIMARY KEY NOT NULL REFERENCES records (id),
    given_by BIGINT NOT NULL REFERENCES users (id),
    -- It holds for the requests after this one.
    after_request BIGINT NOT NULL
);

-- Why staff have sent it back, until its reader has mended it.
ALTER TABLE requests ADD COLUMN returned_for TEXT;
ALTER TABLE requests ADD COLUMN renews_id BIGINT REFERENCES requests (id);
-- Of paper copies.
ALTER TABLE requests ADD COLUMN certified BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE requests ADD COLUMN research_topic TEXT;
-- The period of a request for information. With `narrowed`, statistics count only what
-- `inquiry_records` lists.
ALTER TABLE requests ADD COLUMN from_year INTEGER;
ALTER TABLE requests ADD COLUMN to_year INTEGER;
ALTER TABLE requests ADD COLUMN narrowed BOOLEAN NOT NULL DEFAULT FALSE;

CREATE TABLE inquiry_records (
    request_id BIGINT NOT NULL REFERENCES requests (id),
    record_id TEXT NOT NULL REFERENCES records (id),
    PRIMARY KEY (request_id, record_id)
);

ALTER TABLE items ADD COLUMN on_premises BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE items ADD COLUMN page_text BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE items ADD COLUMN revoked BOOLEAN NOT NULL DEFAULT FALSE;
-- Of a renewal: the percentage of its days that an earlier grant has paid for.
ALTER TABLE items ADD COLUMN overlap INTEGER NOT NULL DEFAULT 0;

CREATE TABLE visits (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    request_id BIGINT NOT NULL REFERENCES requests (id),
    -- Its first second.
    day BIGINT NOT NULL,
    half TEXT NOT NULL,
    cancelled BOOLEAN NOT NULL
);
CREATE INDEX visits_by_day ON visits (day, half);
CREATE INDEX visits_by_request ON visits (request_id);

-- Each time that a dossier, or a document without one, left its shelf.
CREATE TABLE loans (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    record_id TEXT NOT NULL REFERENCES records (id),
    visit_id BIGINT NOT NULL REFERENCES visits (id),
    out_at BIGINT NOT NULL,
    back_at BIGINT
);
CREATE INDEX loans_by_return ON loans (back_at, record_id);
CREATE INDEX loans_by_visit ON loans (visit_id);

CREATE TABLE bookmarks (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id BIGINT NOT NULL REFERENCES users (id),
    record_id TEXT NOT NULL REFERENCES records (id),
    page INTEGER NOT NULL,
    note TEXT NOT NULL,
    created_at BIGINT NOT NULL
);
CREATE INDEX bookmarks_by_user ON bookmarks (user_id, record_id, page);
CREATE INDEX bookmarks_by_record ON bookmarks (record_id);
