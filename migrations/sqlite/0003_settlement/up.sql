-- The charges for which an item was last opened, as JSON. NULL before that.
ALTER TABLE items ADD COLUMN opened_for TEXT;
-- Its reader cannot use it. This keeps its last value when the period ends.
ALTER TABLE items ADD COLUMN blocked BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX items_by_record ON items (record_id, state);

-- What was paid on an invoice for something that will not be delivered.
CREATE TABLE refunds_due (
    invoice_id BIGINT PRIMARY KEY NOT NULL REFERENCES invoices (id),
    request_id BIGINT NOT NULL REFERENCES requests (id),
    amount BIGINT NOT NULL
);
CREATE INDEX refunds_due_by_request ON refunds_due (request_id);

-- Made from a source file that a corrected package has replaced.
CREATE TABLE outdated_files (
    file_id BIGINT PRIMARY KEY NOT NULL REFERENCES made_files (id)
);

-- Each time that a reader was sent to VNPAY.
CREATE TABLE vnpay_attempts (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    -- vnp_TxnRef
    reference TEXT NOT NULL UNIQUE,
    invoice_id BIGINT NOT NULL REFERENCES invoices (id),
    amount BIGINT NOT NULL,
    state TEXT NOT NULL,
    -- vnp_TransactionNo, once VNPAY has told it.
    number TEXT NOT NULL,
    created_at BIGINT NOT NULL
);
CREATE INDEX vnpay_attempts_by_state ON vnpay_attempts (state, invoice_id);

-- The addresses and browsers from which an account was signed in to, or tried.
CREATE TABLE sign_in_clients (
    user_id BIGINT NOT NULL REFERENCES users (id),
    -- A hash.
    client TEXT NOT NULL,
    known BOOLEAN NOT NULL,
    failures INTEGER NOT NULL,
    locked_until BIGINT NOT NULL,
    seen_at BIGINT NOT NULL,
    PRIMARY KEY (user_id, client)
);

ALTER TABLE deliveries ADD COLUMN uploaded_by BIGINT REFERENCES users (id);
UPDATE deliveries SET uploaded_by = user_id WHERE state IN ('checking', 'checked');
-- The catalogue's revision when its check began.
ALTER TABLE deliveries ADD COLUMN checked_revision BIGINT;

-- What was stored before this migration is reviewed once, by the sweep.
INSERT INTO counters (name, value) SELECT 'review after audit row', value FROM counters WHERE name = 'audit';
