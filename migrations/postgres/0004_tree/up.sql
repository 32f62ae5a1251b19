-- The level of description. `level` says only whether a record holds others.
ALTER TABLE records ADD COLUMN kind TEXT NOT NULL DEFAULT 'document';
-- The ids of the records above it, from the fonds down, without separators.
ALTER TABLE records ADD COLUMN path TEXT COLLATE "C" NOT NULL DEFAULT '';
-- Siblings are in the order of these keys. The program fills them in after this migration.
ALTER TABLE records ADD COLUMN position TEXT COLLATE "C" NOT NULL DEFAULT '';
-- The id that its present code would give, where that is not its own id.
ALTER TABLE records ADD COLUMN code_key TEXT;
-- It lies directly in a series or an inventory, and so in no dossier.
ALTER TABLE records ADD COLUMN loose BOOLEAN NOT NULL DEFAULT FALSE;

DROP INDEX records_by_parent;
DROP INDEX records_by_fonds;
DROP INDEX records_by_level;
UPDATE records SET kind = level, path = CASE
    WHEN parent_id IS NULL THEN ''
    WHEN parent_id = fonds_id THEN fonds_id
    ELSE fonds_id || parent_id
END;
CREATE INDEX records_by_parent ON records (parent_id, position, id, access);
CREATE INDEX records_by_fonds ON records (fonds_id, level, access, kind);
CREATE INDEX records_by_level ON records (level, access, kind);
CREATE INDEX records_by_path ON records (path, level, access);
CREATE INDEX records_by_code ON records (code_key) WHERE code_key IS NOT NULL;
CREATE INDEX packages_by_source ON packages (source);

-- The parent and the code that a record's package gave it, once staff have moved it or changed its code.
CREATE TABLE placements (
    record_id TEXT PRIMARY KEY NOT NULL REFERENCES records (id),
    parent_id TEXT NOT NULL,
    code TEXT NOT NULL
);

-- Where the links to a record lead once it is gone.
CREATE TABLE redirects (
    record_id TEXT PRIMARY KEY NOT NULL REFERENCES records (id),
    target_id TEXT NOT NULL REFERENCES records (id),
    -- Staff merged the two, which no package undoes.
    by_staff BOOLEAN NOT NULL
);
CREATE INDEX redirects_by_target ON redirects (target_id);

-- What corrected packages no longer have, so that it is known again in another package.
CREATE TABLE dropped_records (
    record_id TEXT PRIMARY KEY NOT NULL REFERENCES records (id),
    fonds_id TEXT NOT NULL,
    -- A hash of its title's words.
    title_key TEXT NOT NULL
);
CREATE INDEX dropped_records_by_title ON dropped_records (fonds_id, title_key);

-- An earlier record and a new one that may be the same, until staff decide.
CREATE TABLE doubts (
    old_id TEXT NOT NULL REFERENCES records (id),
    new_id TEXT NOT NULL REFERENCES records (id),
    PRIMARY KEY (old_id, new_id)
);

CREATE TABLE finding_aids (
    package_id TEXT PRIMARY KEY NOT NULL REFERENCES packages (id),
    fonds_id TEXT NOT NULL,
    -- Its eadid, unless that is blank or the fonds's code.
    name TEXT,
    -- The title and the description that it gives its fonds, as JSON.
    wording TEXT
);
CREATE INDEX finding_aids_by_fonds ON finding_aids (fonds_id);

-- Read by release 0.1.0, which left out what only a new import can bring.
CREATE TABLE outdated_packages (
    package_id TEXT PRIMARY KEY NOT NULL REFERENCES packages (id)
);

-- Other spellings of the names of creators, people and places.
CREATE TABLE name_variants (
    -- Made of the kind of name and the variant's words.
    variant_key TEXT PRIMARY KEY NOT NULL,
    facet TEXT NOT NULL,
    variant TEXT NOT NULL,
    name TEXT NOT NULL
);

-- Headers of spreadsheets whose meaning staff have given.
CREATE TABLE column_headers (
    spelling TEXT PRIMARY KEY NOT NULL,
    header TEXT NOT NULL,
    meaning TEXT NOT NULL
);

-- Series that were stored flat are put together once, by the sweep.
INSERT INTO counters (name, value) SELECT 'flat series', 1 FROM counters WHERE name = 'catalogue';
