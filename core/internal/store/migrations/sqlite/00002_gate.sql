-- +goose Up
-- Format 2 gives a withdrawal a stage, and a manual payment an order. Rows of
-- format 1 are converted as they are read, by format1.go.

CREATE INDEX transfers_queue ON transfers (uid, id) WHERE attention IS NOT NULL;

-- A file too large for one message, as it arrives and until it has been read.
CREATE TABLE upload_parts (
    id      INTEGER PRIMARY KEY,
    upload  TEXT NOT NULL,
    start   INTEGER NOT NULL,
    content BLOB NOT NULL
);
CREATE UNIQUE INDEX upload_parts_place ON upload_parts (upload, start);

-- A file of payments that goes to a bank over a host-to-host link.
CREATE TABLE submissions (
    id    INTEGER PRIMARY KEY,
    lane  TEXT,
    due   INTEGER,
    item  TEXT NOT NULL,
    state TEXT NOT NULL
);
CREATE INDEX submissions_due ON submissions (lane, due) WHERE due IS NOT NULL;

-- A status report or a statement that came back over such a link.
CREATE TABLE bank_files (
    id      INTEGER PRIMARY KEY,
    version TEXT NOT NULL,
    lane    TEXT,
    due     INTEGER,
    item    TEXT NOT NULL,
    state   TEXT NOT NULL
);
CREATE UNIQUE INDEX bank_files_version ON bank_files (version);
CREATE INDEX bank_files_due ON bank_files (lane, due) WHERE due IS NOT NULL;
