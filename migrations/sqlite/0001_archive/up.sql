-- Times are seconds since the Unix epoch. Amounts are whole đồng.

CREATE TABLE counters (
    name TEXT PRIMARY KEY NOT NULL,
    value BIGINT NOT NULL
);

CREATE TABLE users (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    number TEXT UNIQUE,
    -- The e-mail address or, without one, the telephone number.
    login TEXT UNIQUE,
    role TEXT NOT NULL,
    state TEXT NOT NULL,
    name TEXT NOT NULL,
    folded_name TEXT NOT NULL,
    email TEXT,
    phone TEXT,
    id_kind TEXT,
    -- Encrypted, like the TOTP secret.
    id_number TEXT,
    workplace TEXT,
    priority TEXT,
    note TEXT,
    language TEXT NOT NULL,
    password_hash TEXT,
    consented_at BIGINT,
    -- The words that the reader agreed to.
    consent_text TEXT,
    created_at BIGINT NOT NULL,
    waiting_since BIGINT,
    -- When the archive must have issued or refused the account.
    due_at BIGINT,
    -- The password would not do for staff.
    weak_password BOOLEAN NOT NULL DEFAULT FALSE,
    totp_secret TEXT,
    -- The half minute of the last code that was accepted.
    totp_step BIGINT,
    oidc_subject TEXT UNIQUE,
    failures INTEGER NOT NULL DEFAULT 0,
    locked_until BIGINT,
    seen_at BIGINT
);
CREATE INDEX users_by_state ON users (state, due_at);
CREATE INDEX users_by_role ON users (role, state);

CREATE TABLE recovery_codes (
    hash TEXT PRIMARY KEY NOT NULL,
    user_id BIGINT NOT NULL REFERENCES users (id)
);

-- A wish to have one's data corrected or erased, while it waits for an archivist.
CREATE TABLE petitions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id BIGINT NOT NULL UNIQUE REFERENCES users (id),
    -- Encrypted; NULL asks for erasure.
    correction TEXT,
    created_at BIGINT NOT NULL
);

-- Exceptions to the week of Monday to Friday, by the day's first second.
CREATE TABLE calendar (
    day BIGINT PRIMARY KEY NOT NULL,
    working BOOLEAN NOT NULL,
    note TEXT NOT NULL
);
INSERT INTO calendar VALUES
    (1798736400, FALSE, 'Tết Dương lịch'),
    (1801674000, FALSE, 'Tết Âm lịch'),
    (1801760400, FALSE, 'Tết Âm lịch'),
    (1802019600, FALSE, 'Tết Âm lịch'),
    (1802106000, FALSE, 'Tết Âm lịch'),
    (1802192400, FALSE, 'Tết Âm lịch'),
    (1807808400, FALSE, 'Giỗ Tổ Hùng Vương'),
    (1809018000, FALSE, 'Ngày Chiến thắng'),
    (1809277200, FALSE, 'Nghỉ bù ngày Quốc tế Lao động'),
    (1819818000, FALSE, 'Quốc khánh'),
    (1819904400, FALSE, 'Quốc khánh');

CREATE TABLE sessions (
    id TEXT PRIMARY KEY NOT NULL,
    user_id BIGINT NOT NULL REFERENCES users (id),
    kind TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    used_at BIGINT NOT NULL,
    -- The browser, or the name of a token.
    label TEXT NOT NULL,
    -- It owes no second factor and no stronger password.
    vouched BOOLEAN NOT NULL
);
CREATE INDEX sessions_by_user ON sessions (user_id);

CREATE TABLE links (
    token_hash TEXT PRIMARY KEY NOT NULL,
    user_id BIGINT NOT NULL REFERENCES users (id),
    purpose TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);

CREATE TABLE attempts (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    subject TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX attempts_by_subject ON attempts (subject, expires_at);

CREATE TABLE packages (
    id TEXT PRIMARY KEY NOT NULL,
    -- Of descriptions and content, not of the container.
    digest TEXT NOT NULL,
    source TEXT NOT NULL,
    imported_at BIGINT NOT NULL
);
CREATE INDEX packages_by_digest ON packages (digest);

-- What was uploaded at the desk, or found in the watched folder.
CREATE TABLE deliveries (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id BIGINT REFERENCES users (id),
    -- Its folder in storage, and the names of the files there.
    token TEXT NOT NULL,
    names TEXT NOT NULL,
    size BIGINT NOT NULL,
    state TEXT NOT NULL,
    blank_mode TEXT,
    replaces BOOLEAN NOT NULL,
    percent INTEGER NOT NULL,
    reports TEXT NOT NULL,
    created_at BIGINT NOT NULL
);

CREATE TABLE records (
    id TEXT PRIMARY KEY NOT NULL,
    level TEXT NOT NULL,
    code TEXT NOT NULL,
    fonds_id TEXT NOT NULL,
    parent_id TEXT REFERENCES records (id),
    package_id TEXT REFERENCES packages (id),
    title TEXT NOT NULL,
    medium TEXT,
    description TEXT NOT NULL,
    -- The title and the description as the package has them, once staff have corrected either.
    as_delivered TEXT,
    -- Its docId in upper case, by which links may name it.
    identifier TEXT,
    rare BOOLEAN NOT NULL DEFAULT FALSE,
    pages INTEGER NOT NULL,
    seconds BIGINT NOT NULL,
    digitised BOOLEAN NOT NULL,
    described_mode TEXT,
    staff_mode TEXT,
    withheld BOOLEAN NOT NULL,
    -- A corrected package no longer has it.
    dropped BOOLEAN NOT NULL DEFAULT FALSE,
    -- That of the document whose files it shares.
    linked_access TEXT,
    -- Follows from the five columns above, here and in the records above this one.
    access TEXT NOT NULL,
    -- The change log: the catalogue's revision at the last change, and at the last change of access.
    revision BIGINT NOT NULL,
    access_revision BIGINT NOT NULL,
    -- The revision at which more of the record last became searchable.
    opened_revision BIGINT NOT NULL,
    -- The revision at which it last became visible, and when it was last hidden after the public could see it.
    shown_revision BIGINT NOT NULL,
    withdrawn_at BIGINT,
    updated_at BIGINT NOT NULL
);
CREATE INDEX records_by_parent ON records (parent_id, code);
CREATE INDEX records_by_fonds ON records (fonds_id, level, access);
CREATE INDEX records_by_level ON records (level, access);
CREATE INDEX records_by_revision ON records (revision, id);
CREATE INDEX records_by_access_revision ON records (access_revision);
CREATE INDEX records_by_package ON records (package_id);
CREATE INDEX records_by_identifier ON records (identifier) WHERE identifier IS NOT NULL;

CREATE TABLE document_links (
    record_id TEXT PRIMARY KEY NOT NULL REFERENCES records (id),
    -- A code or a docId, in upper case.
    wanted TEXT NOT NULL,
    -- Of the package that an AIP names.
    package_uuid TEXT,
    -- NULL until that document has arrived.
    target_id TEXT REFERENCES records (id)
);
CREATE INDEX document_links_by_wanted ON document_links (wanted);
CREATE INDEX document_links_by_target ON document_links (target_id);

CREATE TABLE files (
    record_id TEXT NOT NULL REFERENCES records (id),
    -- The main file is 0; attachments follow.
    position INTEGER NOT NULL,
    name TEXT NOT NULL,
    media_type TEXT NOT NULL,
    size BIGINT NOT NULL,
    sha256 TEXT NOT NULL,
    pages INTEGER NOT NULL,
    -- Why the file cannot be shown, if so.
    fault TEXT,
    PRIMARY KEY (record_id, position)
);

CREATE TABLE page_texts (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    record_id TEXT NOT NULL REFERENCES records (id),
    -- From 1, through the main file and then its attachments.
    page INTEGER NOT NULL,
    text TEXT NOT NULL,
    -- A scan that waits for OCR, what OCR read, and where it saw each word.
    unread BOOLEAN NOT NULL,
    ocr_text TEXT,
    ocr_words TEXT,
    UNIQUE (record_id, page)
);

CREATE TABLE abbreviations (
    position INTEGER PRIMARY KEY NOT NULL,
    short TEXT NOT NULL,
    words TEXT NOT NULL
);
INSERT INTO abbreviations VALUES
    (1, 'UBND', 'Ủy ban nhân dân'),
    (2, 'UBHC', 'Ủy ban hành chính'),
    (3, 'HĐND', 'Hội đồng nhân dân'),
    (4, 'HĐBT', 'Hội đồng Bộ trưởng'),
    (5, 'MTTQ', 'Mặt trận Tổ quốc'),
    (6, 'QĐ', 'Quyết định'),
    (7, 'NĐ', 'Nghị định'),
    (8, 'NQ', 'Nghị quyết'),
    (9, 'TP', 'Thành phố'),
    (10, 'TP.HCM', 'Thành phố Hồ Chí Minh'),
    (11, 'TPHCM', 'Thành phố Hồ Chí Minh'),
    (12, 'TW', 'Trung ương'),
    (13, 'BHXH', 'Bảo hiểm xã hội'),
    (14, 'HTX', 'Hợp tác xã'),
    (15, 'TNXP', 'Thanh niên xung phong'),
    (16, 'THPT', 'Trung học phổ thông');

CREATE TABLE topics (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    title TEXT NOT NULL,
    summary TEXT NOT NULL
);

CREATE TABLE topic_records (
    topic_id BIGINT NOT NULL REFERENCES topics (id),
    record_id TEXT NOT NULL REFERENCES records (id),
    position INTEGER NOT NULL,
    PRIMARY KEY (topic_id, record_id)
);
CREATE INDEX topic_records_by_record ON topic_records (record_id);

CREATE TABLE saved_searches (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id BIGINT NOT NULL REFERENCES users (id),
    name TEXT NOT NULL,
    query TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    -- The catalogue's revision up to which its owner has been told, and when the next notice may go.
    revision BIGINT NOT NULL,
    quiet_until BIGINT NOT NULL
);
CREATE INDEX saved_searches_by_user ON saved_searches (user_id);

CREATE TABLE basket_entries (
    owner TEXT NOT NULL,
    record_id TEXT NOT NULL REFERENCES records (id),
    added_at BIGINT NOT NULL,
    PRIMARY KEY (owner, record_id)
);

CREATE TABLE tariffs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    effective_from BIGINT NOT NULL,
    per_dossier BIGINT NOT NULL,
    per_document BIGINT NOT NULL,
    per_minute BIGINT NOT NULL,
    per_page BIGINT NOT NULL,
    per_copied_minute BIGINT NOT NULL,
    per_certification BIGINT NOT NULL,
    per_paper_page BIGINT NOT NULL,
    per_postage BIGINT NOT NULL,
    per_information BIGINT NOT NULL,
    basis TEXT,
    example BOOLEAN NOT NULL
);

CREATE TABLE requests (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    code TEXT NOT NULL UNIQUE,
    reader_id BIGINT NOT NULL REFERENCES users (id),
    kind TEXT NOT NULL,
    purpose TEXT NOT NULL,
    purpose_text TEXT NOT NULL,
    priority TEXT,
    -- NULL until an archivist has judged the proof.
    priority_accepted BOOLEAN,
    -- NULL in a request to read.
    copy_type TEXT,
    copies INTEGER NOT NULL,
    delivery TEXT,
    address TEXT,
    created_at BIGINT NOT NULL,
    due_at BIGINT NOT NULL,
    working_days INTEGER NOT NULL,
    -- The archivist who entered it at the counter, and the one who works on it.
    entered_by BIGINT REFERENCES users (id),
    claimed_by BIGINT REFERENCES users (id),
    -- Of a request for information: its form, subject and fields, as JSON.
    inquiry TEXT
);
CREATE INDEX requests_by_reader ON requests (reader_id, id);

-- The result of a request for information as staff have edited it, in JSON.
CREATE TABLE drafts (
    request_id BIGINT PRIMARY KEY NOT NULL REFERENCES requests (id),
    content TEXT NOT NULL
);

CREATE TABLE messages (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    request_id BIGINT NOT NULL REFERENCES requests (id),
    author_id BIGINT NOT NULL REFERENCES users (id),
    text TEXT NOT NULL,
    created_at BIGINT NOT NULL
);
CREATE INDEX messages_by_request ON messages (request_id, id);

-- Those that have been sent.
CREATE TABLE reminders (
    name TEXT PRIMARY KEY NOT NULL
);

CREATE TABLE proofs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    request_id BIGINT NOT NULL REFERENCES requests (id),
    name TEXT NOT NULL,
    media_type TEXT NOT NULL,
    -- Of the encrypted file.
    sha256 TEXT NOT NULL,
    -- The scan of an official letter, which the reader does not see.
    for_staff BOOLEAN NOT NULL,
    -- Its file waits to be deleted.
    erased BOOLEAN NOT NULL DEFAULT FALSE
);
CREATE INDEX proofs_by_request ON proofs (request_id);

CREATE TABLE rounds (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    request_id BIGINT NOT NULL REFERENCES requests (id),
    decided_by BIGINT NOT NULL REFERENCES users (id),
    decided_at BIGINT NOT NULL,
    -- The last second of the reading period.
    expires_at BIGINT NOT NULL,
    -- For how long the copies of this round may be used.
    days_of_use BIGINT NOT NULL,
    tariff_id BIGINT REFERENCES tariffs (id),
    -- The official letter by which the authority decided.
    letter_number TEXT,
    letter_date BIGINT,
    letter_signer TEXT
);
CREATE INDEX rounds_by_request ON rounds (request_id);

CREATE TABLE items (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    request_id BIGINT NOT NULL REFERENCES requests (id),
    record_id TEXT NOT NULL REFERENCES records (id),
    state TEXT NOT NULL,
    -- The archivist's, on referral.
    opinion TEXT,
    reason TEXT,
    round_id BIGINT REFERENCES rounds (id),
    by_authority BOOLEAN NOT NULL DEFAULT FALSE,
    expires_at BIGINT,
    -- Handed over by staff: a paper copy, or what cannot be read online.
    on_site BOOLEAN NOT NULL,
    -- The pages ordered, such as "1-3, 7"; NULL for all.
    page_range TEXT,
    -- Counted by staff, for a paper copy of what has no digital pages.
    counted_pages INTEGER,
    -- Who collected a paper copy, or its postal number.
    tracking TEXT,
    -- As the document stood on the day of approval.
    rare BOOLEAN NOT NULL DEFAULT FALSE,
    -- The reader gave it to the archive.
    donated BOOLEAN NOT NULL DEFAULT FALSE,
    UNIQUE (request_id, record_id)
);
CREATE INDEX items_by_state ON items (state, expires_at);

CREATE TABLE invoices (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    number TEXT NOT NULL UNIQUE,
    request_id BIGINT NOT NULL REFERENCES requests (id),
    round_id BIGINT NOT NULL REFERENCES rounds (id),
    state TEXT NOT NULL,
    lines TEXT NOT NULL,
    amount BIGINT NOT NULL,
    example BOOLEAN NOT NULL,
    issued_at BIGINT NOT NULL,
    due_at BIGINT NOT NULL
);
CREATE INDEX invoices_by_request ON invoices (request_id);

-- `billing/ledger.rs` says between which accounts each kind of row moves its amount.
CREATE TABLE ledger (
    id BIGINT PRIMARY KEY NOT NULL,
    at BIGINT NOT NULL,
    kind TEXT NOT NULL,
    amount BIGINT NOT NULL CHECK (amount > 0),
    -- How much of a fee is postage.
    postage BIGINT NOT NULL,
    request_id BIGINT REFERENCES requests (id),
    invoice_id BIGINT REFERENCES invoices (id),
    -- The payment that this row settles or repeats.
    origin_id BIGINT REFERENCES ledger (id),
    method TEXT,
    outcome TEXT,
    -- By which the gateway or the statement knows a payment, and the day that it states.
    reference TEXT UNIQUE,
    paid_at BIGINT,
    receipt TEXT UNIQUE,
    -- The payer's words, or staff's reason.
    memo TEXT NOT NULL,
    actor_id BIGINT REFERENCES users (id)
);
CREATE INDEX ledger_by_request ON ledger (request_id, id);
CREATE INDEX ledger_by_kind ON ledger (kind, at);
CREATE INDEX ledger_by_origin ON ledger (origin_id);
CREATE INDEX ledger_by_amount ON ledger (amount, paid_at);
CREATE TRIGGER ledger_is_not_changed BEFORE UPDATE ON ledger
BEGIN SELECT RAISE(ABORT, 'the ledger is only added to'); END;
CREATE TRIGGER ledger_is_not_cut BEFORE DELETE ON ledger
BEGIN SELECT RAISE(ABORT, 'the ledger is only added to'); END;

-- The register of issued copies. It outlives their files.
CREATE TABLE copies (
    code TEXT PRIMARY KEY NOT NULL,
    item_id BIGINT NOT NULL REFERENCES items (id),
    round_id BIGINT NOT NULL REFERENCES rounds (id),
    -- As they were named on the day of issue.
    issuer TEXT NOT NULL,
    recipient TEXT NOT NULL,
    issued_at BIGINT NOT NULL,
    valid_until BIGINT NOT NULL,
    revoked_at BIGINT,
    revoked_reason TEXT
);
CREATE INDEX copies_by_round ON copies (round_id);

-- A DIP of several documents has a row for each of them.
CREATE TABLE made_files (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    item_id BIGINT NOT NULL REFERENCES items (id),
    round_id BIGINT NOT NULL REFERENCES rounds (id),
    -- NULL for the reading copy of a recording.
    code TEXT REFERENCES copies (code),
    purpose TEXT NOT NULL,
    name TEXT NOT NULL,
    media_type TEXT NOT NULL,
    size BIGINT NOT NULL,
    sha256 TEXT NOT NULL
);
CREATE INDEX made_files_by_round ON made_files (round_id);
CREATE INDEX made_files_by_hash ON made_files (sha256);

CREATE TABLE notices (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id BIGINT NOT NULL REFERENCES users (id),
    -- Facts only. Words are found when the notice is shown or sent, under the access rule of then.
    matter TEXT NOT NULL,
    in_portal BOOLEAN NOT NULL,
    seen BOOLEAN NOT NULL,
    mail TEXT NOT NULL,
    created_at BIGINT NOT NULL
);
CREATE INDEX notices_by_user ON notices (user_id, seen);
CREATE INDEX notices_by_mail ON notices (mail, id);

CREATE TABLE jobs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    kind TEXT NOT NULL,
    subject BIGINT NOT NULL,
    -- Also the end of the lease while a worker holds the job.
    run_at BIGINT NOT NULL,
    attempts INTEGER NOT NULL,
    last_error TEXT
);
CREATE INDEX jobs_by_kind ON jobs (kind, run_at, id);

CREATE TABLE audit (
    id BIGINT PRIMARY KEY NOT NULL,
    at BIGINT NOT NULL,
    actor_id BIGINT REFERENCES users (id),
    action TEXT NOT NULL,
    subject TEXT NOT NULL,
    detail TEXT NOT NULL,
    -- Of this row and the hash of the row before it.
    hash TEXT NOT NULL
);
CREATE INDEX audit_by_subject ON audit (subject, id);
CREATE INDEX audit_by_actor ON audit (actor_id, id);
