-- A change of access to more records than one short transaction can rewrite. Until it is finished,
-- all that lies in the record counts as at least so restricted. Rows stay, for indexes that lag.
CREATE TABLE large_changes (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    record_id TEXT NOT NULL,
    access TEXT NOT NULL,
    -- The catalogue's revisions at its start and at its end.
    revision BIGINT NOT NULL,
    finished BIGINT
);
CREATE INDEX unfinished_changes ON large_changes (id) WHERE finished IS NULL;

-- When a record last got another parent. An index that lags does not know what it lies in.
CREATE TABLE moves (
    record_id TEXT PRIMARY KEY NOT NULL,
    revision BIGINT NOT NULL
);
CREATE INDEX moves_by_revision ON moves (revision);

-- The requests whose ledger rows leave them money.
CREATE TABLE held_credit (
    request_id BIGINT PRIMARY KEY NOT NULL REFERENCES requests (id)
);
INSERT INTO held_credit (request_id)
SELECT request_id FROM ledger WHERE request_id IS NOT NULL GROUP BY request_id
HAVING SUM(CASE WHEN kind IN ('received', 'assigned', 'reversed') THEN amount
                WHEN kind IN ('detached', 'applied', 'refunded') THEN -amount ELSE 0 END) <> 0;

CREATE INDEX audit_by_time ON audit (at);
CREATE INDEX audit_by_action ON audit (action, at);

-- The log that each node's copy of the desk's queues follows. Triggers fill it, and the sweep trims it.
CREATE TABLE request_changes (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    request_id BIGINT NOT NULL
);

CREATE VIEW items_of_live_requests AS
SELECT request_id, record_id FROM items WHERE EXISTS (
    SELECT 1 FROM items AS other WHERE other.request_id = items.request_id
    AND other.state || '' IN ('pending', 'referred', 'approved', 'active', 'ready'));

CREATE TRIGGER requests_insert AFTER INSERT ON requests BEGIN
    INSERT INTO request_changes (request_id) SELECT NEW.id;
END;
CREATE TRIGGER requests_update AFTER UPDATE ON requests BEGIN
    INSERT INTO request_changes (request_id) SELECT NEW.id;
END;

CREATE TRIGGER items_insert AFTER INSERT ON items BEGIN
    INSERT INTO request_changes (request_id) SELECT NEW.request_id;
END;
CREATE TRIGGER items_update AFTER UPDATE ON items BEGIN
    INSERT INTO request_changes (request_id) SELECT NEW.request_id;
END;
CREATE TRIGGER items_delete AFTER DELETE ON items BEGIN
    INSERT INTO request_changes (request_id) SELECT OLD.request_id;
END;

CREATE TRIGGER file_trials_insert AFTER INSERT ON file_trials BEGIN
    INSERT INTO request_changes (request_id) SELECT request_id FROM items WHERE id = NEW.item_id;
END;
CREATE TRIGGER file_trials_update AFTER UPDATE ON file_trials BEGIN
    INSERT INTO request_changes (request_id) SELECT request_id FROM items WHERE id = NEW.item_id;
END;
CREATE TRIGGER file_trials_delete AFTER DELETE ON file_trials BEGIN
    INSERT INTO request_changes (request_id) SELECT request_id FROM items WHERE id = OLD.item_id;
END;

CREATE TRIGGER copies_update AFTER UPDATE ON copies BEGIN
    INSERT INTO request_changes (request_id) SELECT request_id FROM items WHERE id = NEW.item_id;
END;

CREATE TRIGGER records_update AFTER UPDATE OF access, title, pages ON records BEGIN
    INSERT INTO request_changes (request_id) SELECT request_id FROM items_of_live_requests WHERE record_id IN (NEW.id);
END;

CREATE TRIGGER files_insert AFTER INSERT ON files BEGIN
    INSERT INTO request_changes (request_id) SELECT request_id FROM items_of_live_requests WHERE record_id IN (NEW.record_id);
END;
CREATE TRIGGER files_update AFTER UPDATE ON files BEGIN
    INSERT INTO request_changes (request_id) SELECT request_id FROM items_of_live_requests WHERE record_id IN (NEW.record_id, OLD.record_id);
END;
CREATE TRIGGER files_delete AFTER DELETE ON files BEGIN
    INSERT INTO request_changes (request_id) SELECT request_id FROM items_of_live_requests WHERE record_id IN (OLD.record_id);
END;

CREATE TRIGGER redactions_insert AFTER INSERT ON redactions BEGIN
    INSERT INTO request_changes (request_id) SELECT request_id FROM items_of_live_requests WHERE record_id IN (SELECT record_id FROM files WHERE sha256 IN (NEW.sha256));
END;
CREATE TRIGGER redactions_update AFTER UPDATE ON redactions BEGIN
    INSERT INTO request_changes (request_id) SELECT request_id FROM items_of_live_requests WHERE record_id IN (SELECT record_id FROM files WHERE sha256 IN (NEW.sha256, OLD.sha256));
END;
CREATE TRIGGER redactions_delete AFTER DELETE ON redactions BEGIN
    INSERT INTO request_changes (request_id) SELECT request_id FROM items_of_live_requests WHERE record_id IN (SELECT record_id FROM files WHERE sha256 IN (OLD.sha256));
END;
