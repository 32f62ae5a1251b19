-- A change of access to more records than one short transaction can rewrite. Until it is finished,
-- all that lies in the record counts as at least so restricted. Rows stay, for indexes that lag.
CREATE TABLE large_changes (
    id BIGSERIAL PRIMARY KEY,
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
    id BIGSERIAL PRIMARY KEY,
    request_id BIGINT NOT NULL
);

CREATE VIEW items_of_live_requests AS
SELECT request_id, record_id FROM items WHERE EXISTS (
    SELECT 1 FROM items AS other WHERE other.request_id = items.request_id
    AND other.state || '' IN ('pending', 'referred', 'approved', 'active', 'ready'));

CREATE FUNCTION requests_changed() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    INSERT INTO request_changes (request_id) SELECT NEW.id;
    RETURN NULL;
END $$;
CREATE TRIGGER changed AFTER INSERT OR UPDATE ON requests FOR EACH ROW EXECUTE FUNCTION requests_changed();

CREATE FUNCTION items_changed() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    INSERT INTO request_changes (request_id) SELECT COALESCE(NEW.request_id, OLD.request_id);
    RETURN NULL;
END $$;
CREATE TRIGGER changed AFTER INSERT OR UPDATE OR DELETE ON items FOR EACH ROW EXECUTE FUNCTION items_changed();

CREATE FUNCTION file_trials_changed() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    INSERT INTO request_changes (request_id) SELECT request_id FROM items WHERE id = COALESCE(NEW.item_id, OLD.item_id);
    RETURN NULL;
END $$;
CREATE TRIGGER changed AFTER INSERT OR UPDATE OR DELETE ON file_trials FOR EACH ROW EXECUTE FUNCTION file_trials_changed();

CREATE FUNCTION copies_changed() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    INSERT INTO request_changes (request_id) SELECT request_id FROM items WHERE id = NEW.item_id;
    RETURN NULL;
END $$;
CREATE TRIGGER changed AFTER UPDATE ON copies FOR EACH ROW EXECUTE FUNCTION copies_changed();

CREATE FUNCTION records_changed() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    INSERT INTO request_changes (request_id) SELECT request_id FROM items_of_live_requests WHERE record_id IN (NEW.id);
    RETURN NULL;
END $$;
CREATE TRIGGER changed AFTER UPDATE OF access, title, pages ON records FOR EACH ROW EXECUTE FUNCTION records_changed();

CREATE FUNCTION files_changed() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    INSERT INTO request_changes (request_id) SELECT request_id FROM items_of_live_requests WHERE record_id IN (NEW.record_id, OLD.record_id);
    RETURN NULL;
END $$;
CREATE TRIGGER changed AFTER INSERT OR UPDATE OR DELETE ON files FOR EACH ROW EXECUTE FUNCTION files_changed();

CREATE FUNCTION redactions_changed() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    INSERT INTO request_changes (request_id) SELECT request_id FROM items_of_live_requests WHERE record_id IN (SELECT record_id FROM files WHERE sha256 IN (NEW.sha256, OLD.sha256));
    RETURN NULL;
END $$;
CREATE TRIGGER changed AFTER INSERT OR UPDATE OR DELETE ON redactions FOR EACH ROW EXECUTE FUNCTION redactions_changed();
