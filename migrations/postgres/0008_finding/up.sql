-- One row, once archivists have changed the list of spellings that comes with the portal.
CREATE TABLE spellings (
    version TEXT PRIMARY KEY NOT NULL,
    list TEXT NOT NULL
);

-- Whose papers are asked for, and whether the archive has yet to look for them.
ALTER TABLE requests ADD COLUMN person TEXT;
ALTER TABLE requests ADD COLUMN seeking BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX requests_by_seeking ON requests (seeking);

-- The archivists who may search conditional text for a person.
CREATE TABLE search_powers (
    user_id BIGINT PRIMARY KEY NOT NULL REFERENCES users (id),
    given_by BIGINT NOT NULL REFERENCES users (id)
);

-- Each archivist's last search for the person of a request.
CREATE TABLE person_searches (
    request_id BIGINT NOT NULL REFERENCES requests (id),
    asked_by BIGINT NOT NULL REFERENCES users (id),
    -- The path of what is searched; empty for everything.
    scope TEXT NOT NULL,
    -- Ids and page numbers, as JSON. NULL until the job has run.
    found TEXT,
    PRIMARY KEY (request_id, asked_by)
);

-- When OCR read a page: 0 if that is not known.
ALTER TABLE page_texts ADD COLUMN read_at BIGINT;
UPDATE page_texts SET read_at = 0 WHERE ocr_text IS NOT NULL;
CREATE INDEX page_texts_by_reading ON page_texts (read_at) WHERE read_at IS NOT NULL;
-- Staff wrote its ocr_text.
ALTER TABLE page_texts ADD COLUMN corrected BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX corrected_pages ON page_texts (record_id) WHERE corrected;

CREATE INDEX jobs_by_subject ON jobs (subject, kind);
