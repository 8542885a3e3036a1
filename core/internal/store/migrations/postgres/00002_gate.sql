-- +goose Up
-- Format 2 gives a withdrawal a stage, and a manual payment an order. Rows of
-- format 1 are converted as they are read, by format1.go.

CREATE INDEX transfers_queue ON transfers (uid, id) WHERE attention IS NOT NULL;

-- A file too large for one message, as it arrives and until it has been read.
CREATE TABLE upload_parts (
    id      BIGINT PRIMARY KEY,
    upload  TEXT COLLATE "C" NOT NULL,
    start   BIGINT NOT NULL,
    content BYTEA NOT NULL
);
CREATE UNIQUE INDEX upload_parts_place ON upload_parts (upload, start);

-- A file of payments that goes to a bank over a host-to-host link.
CREATE TABLE submissions (
    id    BIGINT PRIMARY KEY,
    lane  TEXT COLLATE "C",
    due   BIGINT,
    item  TEXT NOT NULL,
    state TEXT NOT NULL
);
CREATE INDEX submissions_due ON submissions (lane, due) WHERE due IS NOT NULL;

-- A status report or a statement that came back over such a link.
CREATE TABLE bank_files (
    id      BIGINT PRIMARY KEY,
    version TEXT COLLATE "C" NOT NULL,
    lane    TEXT COLLATE "C",
    due     BIGINT,
    item    TEXT NOT NULL,
    state   TEXT NOT NULL
);
CREATE UNIQUE INDEX bank_files_version ON bank_files (version);
CREATE INDEX bank_files_due ON bank_files (lane, due) WHERE due IS NOT NULL;

-- Who posted an entry. Those of format 1 name nobody.
ALTER TABLE ledger ADD COLUMN actor TEXT NOT NULL DEFAULT '';

-- A client's statement, and their events.
CREATE INDEX ledger_client ON ledger (uid, currency, id);
CREATE INDEX journal_client ON journal (uid, id) WHERE type <> '' AND uid <> '';

-- What operators list mandates and cards by.
ALTER TABLE mandates ADD COLUMN status TEXT NOT NULL DEFAULT '';
ALTER TABLE mandates ADD COLUMN code TEXT NOT NULL DEFAULT '';
UPDATE mandates SET status = CAST(item AS JSON) #>> '{status}', code = upper(coalesce(CAST(item AS JSON) #>> '{refusal,code}', ''));
CREATE INDEX mandates_status ON mandates (status, id);
ALTER TABLE cards ADD COLUMN clearing_code TEXT NOT NULL DEFAULT '';
UPDATE cards SET clearing_code = coalesce(CAST(item AS JSON) #>> '{clearing_code}', '');
CREATE INDEX cards_status ON cards (status, id);

-- When a transfer, a card or a proposal is to be looked at, should it still be
-- waiting. The id is the item's. Whatever waits already is looked at once.
CREATE TABLE deadlines (
    id   BIGINT PRIMARY KEY,
    kind TEXT NOT NULL,
    lane TEXT COLLATE "C" NOT NULL,
    due  BIGINT NOT NULL
);
CREATE INDEX deadlines_due ON deadlines (lane, due);
INSERT INTO deadlines SELECT id, CASE direction WHEN 'deposit' THEN 'dp' ELSE 'wd' END, 'deadlines/look', 1
    FROM transfers WHERE attention IS NOT NULL OR direction = 'deposit' AND status IN ('pending', 'processing');
INSERT INTO deadlines SELECT id, 'cd', 'deadlines/look', 1 FROM cards WHERE status = 'pending' OR status = 'active' AND verify = 'verifying';
INSERT INTO deadlines SELECT id, 'pp', 'deadlines/look', 1 FROM proposals WHERE status = 'open';
