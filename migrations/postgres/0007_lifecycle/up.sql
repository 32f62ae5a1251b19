-- The ZIP of all that came with a package but its documents' files, for each version of it.
CREATE TABLE kept_metadata (
    package_id TEXT NOT NULL REFERENCES packages (id),
    sha256 TEXT NOT NULL,
    kept_at BIGINT NOT NULL,
    PRIMARY KEY (package_id, sha256)
);
CREATE INDEX kept_metadata_by_hash ON kept_metadata (sha256);

CREATE TABLE inspections (
    delivery_id BIGINT PRIMARY KEY NOT NULL REFERENCES deliveries (id),
    -- As JSON. NULL until the job has run.
    verdict TEXT
);

-- What was done in a transfer or a disposal, from which its papers are printed.
CREATE TABLE steps (
    id BIGSERIAL PRIMARY KEY,
    procedure_code TEXT NOT NULL,
    step TEXT NOT NULL,
    actor_id BIGINT REFERENCES users (id),
    at BIGINT NOT NULL,
    -- What its author wrote, as JSON.
    entry TEXT NOT NULL
);
CREATE INDEX steps_by_procedure ON steps (procedure_code, id);

-- An office that transfers records, or a unit of the archive's own office.
CREATE TABLE offices (
    id BIGSERIAL PRIMARY KEY,
    code TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    fonds_code TEXT NOT NULL
);

CREATE TABLE office_members (
    user_id BIGINT PRIMARY KEY NOT NULL REFERENCES users (id),
    office_id BIGINT NOT NULL REFERENCES offices (id)
);

CREATE TABLE transfers (
    id BIGSERIAL PRIMARY KEY,
    code TEXT NOT NULL UNIQUE,
    office_id BIGINT NOT NULL REFERENCES offices (id),
    -- Among its office's transfers.
    number INTEGER NOT NULL,
    fonds_code TEXT NOT NULL,
    state TEXT NOT NULL,
    -- The fields of art. 20.3, as JSON.
    registration TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    -- When the archive must have answered or approved.
    due_at BIGINT,
    reminded BOOLEAN NOT NULL,
    -- Counts its changes.
    revision BIGINT NOT NULL
);
CREATE INDEX transfers_by_office ON transfers (office_id, id);

CREATE TABLE transfer_files (
    id BIGSERIAL PRIMARY KEY,
    transfer_id BIGINT NOT NULL REFERENCES transfers (id),
    -- Otherwise it is a paper that goes with the transfer.
    is_package BOOLEAN NOT NULL,
    name TEXT NOT NULL,
    -- Its folder in storage.
    token TEXT NOT NULL,
    size BIGINT NOT NULL,
    received BIGINT NOT NULL,
    -- What its sender knows it by, so that only the same file is resumed.
    tag TEXT NOT NULL,
    -- As its sender states it, and then as it was found.
    sha256 TEXT NOT NULL,
    state TEXT NOT NULL,
    uploaded_at BIGINT NOT NULL,
    -- Of its dossier, or of its first document.
    code TEXT NOT NULL,
    title TEXT NOT NULL,
    -- How many entries of the list it stands for.
    units INTEGER NOT NULL,
    breaches TEXT NOT NULL,
    record_id TEXT
);
CREATE INDEX transfer_files_by_transfer ON transfer_files (transfer_id, id);
CREATE INDEX transfer_files_by_token ON transfer_files (token);

CREATE TABLE transfer_pieces (
    file_id BIGINT NOT NULL REFERENCES transfer_files (id),
    start BIGINT NOT NULL,
    name TEXT NOT NULL,
    PRIMARY KEY (file_id, start)
);

CREATE TABLE transfer_documents (
    id BIGSERIAL PRIMARY KEY,
    transfer_id BIGINT NOT NULL REFERENCES transfers (id),
    file_id BIGINT NOT NULL REFERENCES transfer_files (id),
    code TEXT NOT NULL,
    title TEXT NOT NULL,
    -- Of its main file, in the package.
    path TEXT NOT NULL,
    sha256 TEXT NOT NULL,
    pages INTEGER NOT NULL,
    retention TEXT NOT NULL,
    conditional BOOLEAN NOT NULL,
    signers TEXT NOT NULL,
    breaches TEXT NOT NULL,
    has_errors BOOLEAN NOT NULL,
    standing TEXT NOT NULL,
    -- A record of the archive that has the same file.
    twin_id TEXT,
    -- NULL until it is appraised.
    passed BOOLEAN,
    reason TEXT NOT NULL,
    record_id TEXT
);
CREATE INDEX transfer_documents_by_transfer ON transfer_documents (transfer_id, id);
CREATE INDEX transfer_documents_by_file ON transfer_documents (file_id);
CREATE INDEX transfer_documents_by_record ON transfer_documents (record_id);

-- Art. 19.1b: the unit that submitted a document reads it without approval.
CREATE TABLE unit_access (
    record_id TEXT PRIMARY KEY NOT NULL REFERENCES records (id),
    office_id BIGINT NOT NULL REFERENCES offices (id),
    given_by BIGINT NOT NULL REFERENCES users (id),
    ends_at BIGINT NOT NULL
);

CREATE TABLE disposals (
    id BIGSERIAL PRIMARY KEY,
    code TEXT NOT NULL UNIQUE,
    state TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    -- The end of the waiting period.
    destroy_from BIGINT,
    revision BIGINT NOT NULL
);

CREATE TABLE disposal_entries (
    id BIGSERIAL PRIMARY KEY,
    disposal_id BIGINT NOT NULL REFERENCES disposals (id),
    record_id TEXT NOT NULL REFERENCES records (id),
    -- Of a duplicate: the record that stays.
    twin_id TEXT REFERENCES records (id),
    -- The record as it was listed, which is all that is left of it afterwards.
    code TEXT NOT NULL,
    title TEXT NOT NULL,
    retention TEXT NOT NULL,
    documents INTEGER NOT NULL,
    pages INTEGER NOT NULL,
    paper TEXT NOT NULL,
    fingerprint TEXT NOT NULL,
    state TEXT NOT NULL,
    bar TEXT,
    note TEXT NOT NULL
);
CREATE INDEX disposal_entries_by_disposal ON disposal_entries (disposal_id, id);
CREATE INDEX disposal_entries_by_record ON disposal_entries (record_id);

CREATE TABLE disposal_reviewers (
    disposal_id BIGINT NOT NULL REFERENCES disposals (id),
    user_id BIGINT NOT NULL REFERENCES users (id),
    -- Otherwise a member of the council.
    is_appraiser BOOLEAN NOT NULL,
    PRIMARY KEY (disposal_id, user_id)
);

-- Nothing in, at or above a held record is destroyed.
CREATE TABLE holds (
    record_id TEXT PRIMARY KEY NOT NULL REFERENCES records (id),
    reason TEXT NOT NULL,
    by_authority BOOLEAN NOT NULL
);

-- No foreign keys: a restore brings these rows into a database that may be older than their records.
CREATE TABLE destroyed_records (
    record_id TEXT PRIMARY KEY NOT NULL,
    -- In upper case.
    code TEXT NOT NULL,
    -- By which it is known if it comes again.
    title_hash TEXT NOT NULL,
    sha256 TEXT NOT NULL,
    package_id TEXT NOT NULL,
    -- The requests whose drafts quoted it, as JSON.
    drafts TEXT NOT NULL,
    disposal TEXT NOT NULL,
    destroyed_at BIGINT NOT NULL
);
CREATE INDEX destroyed_records_by_code ON destroyed_records (code);
CREATE INDEX destroyed_records_by_package ON destroyed_records (package_id);

CREATE TABLE destroyed_files (
    key TEXT PRIMARY KEY NOT NULL,
    -- From the archive's own storage.
    deleted BOOLEAN NOT NULL
);
