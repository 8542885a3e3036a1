-- +goose Up
-- Format 2. Amounts are cents and times are Unix microseconds. An id is the wall
-- time of its commit, in microseconds, made unique. A row's columns are what queries
-- need, and its body is the rest, encrypted: schema.go says which columns are blind.
--
-- Format 1's tables are put aside here, and upgrade.go moves their rows a page at a time.

DROP INDEX IF EXISTS requests_digest;
DROP INDEX IF EXISTS ledger_item;
DROP INDEX IF EXISTS journal_item;
DROP INDEX IF EXISTS cards_uid;
DROP INDEX IF EXISTS cards_number;
DROP INDEX IF EXISTS cards_live;
DROP INDEX IF EXISTS cards_review;
DROP INDEX IF EXISTS mandates_uid;
DROP INDEX IF EXISTS mandates_card;
DROP INDEX IF EXISTS mandates_bank;
DROP INDEX IF EXISTS mandates_due;
DROP INDEX IF EXISTS transfers_uid;
DROP INDEX IF EXISTS transfers_status;
DROP INDEX IF EXISTS transfers_list;
DROP INDEX IF EXISTS transfers_due;
DROP INDEX IF EXISTS transfers_attention;
DROP INDEX IF EXISTS transfers_manual_ref;
DROP INDEX IF EXISTS transfers_paid;
DROP INDEX IF EXISTS alerts_live;
DROP INDEX IF EXISTS alerts_due;
DROP INDEX IF EXISTS reconciliations_day;
DROP INDEX IF EXISTS reconciliations_due;
DROP INDEX IF EXISTS statement_lines_day;
DROP INDEX IF EXISTS statement_lines_ref;
DROP INDEX IF EXISTS breaks_ref;
DROP INDEX IF EXISTS breaks_open;
DROP INDEX IF EXISTS files_kind;
DROP INDEX IF EXISTS audit_operator;
DROP TRIGGER IF EXISTS ledger_no_update;
DROP TRIGGER IF EXISTS ledger_no_delete;
DROP TRIGGER IF EXISTS journal_no_update;
DROP TRIGGER IF EXISTS journal_no_delete;
DROP TRIGGER IF EXISTS audit_no_update;
DROP TRIGGER IF EXISTS audit_no_delete;
ALTER TABLE settings RENAME TO old_settings;
ALTER TABLE requests RENAME TO old_requests;
ALTER TABLE accounts RENAME TO old_accounts;
ALTER TABLE balances RENAME TO old_balances;
ALTER TABLE ledger RENAME TO old_ledger;
ALTER TABLE journal RENAME TO old_journal;
ALTER TABLE cards RENAME TO old_cards;
ALTER TABLE mandates RENAME TO old_mandates;
ALTER TABLE transfers RENAME TO old_transfers;
ALTER TABLE proposals RENAME TO old_proposals;
ALTER TABLE alerts RENAME TO old_alerts;
ALTER TABLE reconciliations RENAME TO old_reconciliations;
ALTER TABLE statement_lines RENAME TO old_statement_lines;
ALTER TABLE breaks RENAME TO old_breaks;
ALTER TABLE files RENAME TO old_files;
ALTER TABLE operators RENAME TO old_operators;
ALTER TABLE tokens RENAME TO old_tokens;
ALTER TABLE audit RENAME TO old_audit;

-- The first release reads last_id before each write, so the new name stops any that is still running.
-- old_key_id is set while the key is being changed.
ALTER TABLE meta RENAME COLUMN last_id TO format1_id;
ALTER TABLE meta ADD COLUMN upgrading INTEGER NOT NULL DEFAULT 1;
ALTER TABLE meta ADD COLUMN key_id TEXT NOT NULL DEFAULT 'none';
ALTER TABLE meta ADD COLUMN old_key_id TEXT NOT NULL DEFAULT '';
ALTER TABLE meta ADD COLUMN touches INTEGER NOT NULL DEFAULT 0;

-- Each transaction's last row: what it wrote, and the hash of the one before. See chain.go.
CREATE TABLE commits (
    id   INTEGER PRIMARY KEY,
    body BLOB NOT NULL
);

CREATE TABLE settings (
    name TEXT PRIMARY KEY,
    body BLOB NOT NULL
);

CREATE TABLE operators (
    name TEXT PRIMARY KEY,
    body BLOB NOT NULL
);

-- API tokens and console sessions, by the SHA-256 of their secret.
CREATE TABLE tokens (
    digest   TEXT PRIMARY KEY,
    operator TEXT NOT NULL,
    body     BLOB NOT NULL
);

CREATE TABLE accounts (
    uid  TEXT PRIMARY KEY,
    body BLOB NOT NULL
);

CREATE TABLE balances (
    uid       TEXT NOT NULL,
    currency  TEXT NOT NULL,
    available INTEGER NOT NULL,
    frozen    INTEGER NOT NULL CHECK (frozen >= 0),
    drawn     INTEGER NOT NULL,
    day       TEXT NOT NULL,
    day_count INTEGER NOT NULL,
    body      BLOB NOT NULL,
    PRIMARY KEY (uid, currency)
) WITHOUT ROWID;

CREATE TABLE cards (
    id            INTEGER PRIMARY KEY,
    uid           TEXT NOT NULL,
    number        INTEGER NOT NULL,
    status        TEXT NOT NULL,
    verify        TEXT NOT NULL,
    clearing_code TEXT NOT NULL,
    body          BLOB NOT NULL
);
CREATE INDEX cards_uid ON cards (uid);
CREATE INDEX cards_number ON cards (number);
CREATE UNIQUE INDEX cards_live ON cards (uid, number) WHERE status <> 'deleted';
CREATE INDEX cards_review ON cards (id) WHERE verify = 'verifying';
CREATE INDEX cards_status ON cards (status);

CREATE TABLE mandates (
    id      INTEGER PRIMARY KEY,
    uid     TEXT NOT NULL,
    card_id INTEGER NOT NULL,
    channel TEXT NOT NULL,
    status  TEXT NOT NULL,
    code    TEXT NOT NULL,
    bank_id INTEGER NOT NULL,
    lane    TEXT,
    due     INTEGER,
    body    BLOB NOT NULL
);
CREATE INDEX mandates_uid ON mandates (uid);
CREATE INDEX mandates_card ON mandates (card_id);
CREATE INDEX mandates_bank ON mandates (bank_id);
CREATE INDEX mandates_status ON mandates (status);
CREATE INDEX mandates_due ON mandates (lane, due) WHERE due IS NOT NULL;

-- Every transfer is pinned, but for the version in which it is first done or finished.
CREATE TABLE transfers (
    id         INTEGER PRIMARY KEY,
    direction  TEXT NOT NULL,
    uid        TEXT NOT NULL,
    card_id    INTEGER NOT NULL,
    currency   TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    amount     INTEGER NOT NULL,
    status     TEXT NOT NULL,
    route      TEXT NOT NULL,
    attention  TEXT,
    debit_day  TEXT,
    manual_ref INTEGER,
    paid_at    INTEGER,
    in_doubt   INTEGER NOT NULL,
    resending  INTEGER NOT NULL,
    lane       TEXT,
    due        INTEGER,
    pinned     INTEGER NOT NULL,
    body       BLOB NOT NULL
);
CREATE INDEX transfers_uid ON transfers (uid);
CREATE INDEX transfers_pinned ON transfers (status) WHERE pinned = 1;
-- A filter that few transfers meet reads through this, and not through the wide rows.
CREATE INDEX transfers_list ON transfers (id, direction, route, currency, created_at);
CREATE INDEX transfers_due ON transfers (lane, due) WHERE due IS NOT NULL;
CREATE INDEX transfers_attention ON transfers (id) WHERE attention IS NOT NULL;
CREATE INDEX transfers_queue ON transfers (uid) WHERE attention IS NOT NULL;
CREATE INDEX transfers_manual_ref ON transfers (manual_ref) WHERE manual_ref IS NOT NULL;
CREATE INDEX transfers_paid ON transfers (route, paid_at) WHERE paid_at IS NOT NULL;

CREATE TABLE proposals (
    id     INTEGER PRIMARY KEY,
    status TEXT NOT NULL,
    body   BLOB NOT NULL
);

CREATE TABLE alerts (
    id   INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,
    live INTEGER,
    lane TEXT,
    due  INTEGER,
    body BLOB NOT NULL
);
CREATE UNIQUE INDEX alerts_live ON alerts (live) WHERE live IS NOT NULL;
CREATE INDEX alerts_due ON alerts (lane, due) WHERE due IS NOT NULL;

CREATE TABLE reconciliations (
    id     INTEGER PRIMARY KEY,
    source TEXT NOT NULL,
    day    TEXT NOT NULL,
    lane   TEXT,
    due    INTEGER,
    body   BLOB NOT NULL
);
CREATE INDEX reconciliations_day ON reconciliations (source, day);
CREATE INDEX reconciliations_due ON reconciliations (lane, due) WHERE due IS NOT NULL;

CREATE TABLE breaks (
    id          INTEGER PRIMARY KEY,
    source      TEXT NOT NULL,
    ref         INTEGER NOT NULL,
    number      INTEGER NOT NULL,
    may_be_ours INTEGER NOT NULL,
    status      TEXT NOT NULL,
    body        BLOB NOT NULL
);
CREATE INDEX breaks_ref ON breaks (ref);
CREATE INDEX breaks_open ON breaks (number) WHERE status = 'open';

-- A file of payments that goes to a bank over a host-to-host link.
CREATE TABLE submissions (
    id   INTEGER PRIMARY KEY,
    lane TEXT,
    due  INTEGER,
    body BLOB NOT NULL
);
CREATE INDEX submissions_due ON submissions (lane, due) WHERE due IS NOT NULL;

-- A status report or a statement that came back over such a link.
CREATE TABLE bank_files (
    id      INTEGER PRIMARY KEY,
    version TEXT NOT NULL,
    lane    TEXT,
    due     INTEGER,
    body    BLOB NOT NULL
);
CREATE UNIQUE INDEX bank_files_version ON bank_files (version);
CREATE INDEX bank_files_due ON bank_files (lane, due) WHERE due IS NOT NULL;

CREATE TABLE requests (
    id   INTEGER PRIMARY KEY,
    stem INTEGER NOT NULL,
    body BLOB NOT NULL
);
CREATE INDEX requests_stem ON requests (stem);

CREATE TABLE ledger (
    id        INTEGER PRIMARY KEY,
    at        INTEGER NOT NULL,
    item_id   INTEGER NOT NULL,
    kind      TEXT NOT NULL,
    uid       TEXT NOT NULL,
    currency  TEXT NOT NULL,
    from_book TEXT NOT NULL,
    to_book   TEXT NOT NULL,
    amount    INTEGER NOT NULL CHECK (amount > 0),
    body      BLOB NOT NULL
);
CREATE INDEX ledger_item ON ledger (item_id);
-- A client's other entries and events are found through their transfers. An index that had them would cost each commit a page for each client.
CREATE INDEX ledger_client ON ledger (uid, currency) WHERE kind IN ('adjust', 'correction');

-- One row for each change to an item: its history and, if it has an audience, its event.
CREATE TABLE journal (
    id       INTEGER PRIMARY KEY,
    at       INTEGER NOT NULL,
    item_id  INTEGER NOT NULL,
    uid      TEXT NOT NULL,
    audience INTEGER NOT NULL,
    body     BLOB NOT NULL
);
CREATE INDEX journal_item ON journal (item_id);
CREATE INDEX journal_client ON journal (uid) WHERE audience = 2;

CREATE TABLE audit (
    id       INTEGER PRIMARY KEY,
    operator TEXT NOT NULL,
    body     BLOB NOT NULL
);
CREATE INDEX audit_operator ON audit (operator);

CREATE TABLE files (
    id   INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,
    body BLOB NOT NULL
);
CREATE INDEX files_kind ON files (kind);

-- A file too large for one message, as it arrives and until it has been read.
CREATE TABLE upload_parts (
    id     INTEGER PRIMARY KEY,
    upload TEXT NOT NULL,
    start  INTEGER NOT NULL,
    size   INTEGER NOT NULL,
    body   BLOB NOT NULL
);
CREATE UNIQUE INDEX upload_parts_place ON upload_parts (upload, start);

-- The statement of each source and day. An older copy goes once a newer one is whole.
CREATE TABLE statement_lines (
    id        INTEGER PRIMARY KEY,
    copy      INTEGER NOT NULL,
    source    TEXT NOT NULL,
    day       TEXT NOT NULL,
    ref       INTEGER NOT NULL,
    stem      INTEGER,
    direction TEXT NOT NULL,
    number    INTEGER NOT NULL,
    currency  TEXT NOT NULL,
    amount    INTEGER NOT NULL,
    status    TEXT NOT NULL,
    at        INTEGER NOT NULL,
    body      BLOB NOT NULL
);
CREATE INDEX statement_lines_day ON statement_lines (source, day, copy);
CREATE INDEX statement_lines_ref ON statement_lines (ref);
CREATE INDEX statement_lines_stem ON statement_lines (stem) WHERE stem IS NOT NULL;

-- When a transfer, a card or a proposal is to be looked at, should it still be waiting.
-- The id is the item's. Nothing here can move money, so it is not sealed.
CREATE TABLE deadlines (
    id   INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,
    lane TEXT NOT NULL,
    due  INTEGER NOT NULL
);
CREATE INDEX deadlines_due ON deadlines (lane, due);

-- These guard against a slip, as the seals do against an intruder. A change of key rewrites every row.
-- +goose StatementBegin
CREATE TRIGGER commits_no_update BEFORE UPDATE ON commits WHEN (SELECT old_key_id FROM meta) = '' BEGIN SELECT RAISE(ABORT, 'commits is append-only'); END;
-- +goose StatementEnd
-- +goose StatementBegin
CREATE TRIGGER commits_no_delete BEFORE DELETE ON commits WHEN (SELECT old_key_id FROM meta) = '' BEGIN SELECT RAISE(ABORT, 'commits is append-only'); END;
-- +goose StatementEnd
-- +goose StatementBegin
CREATE TRIGGER ledger_no_update BEFORE UPDATE ON ledger WHEN (SELECT old_key_id FROM meta) = '' BEGIN SELECT RAISE(ABORT, 'ledger is append-only'); END;
-- +goose StatementEnd
-- +goose StatementBegin
CREATE TRIGGER ledger_no_delete BEFORE DELETE ON ledger WHEN (SELECT old_key_id FROM meta) = '' BEGIN SELECT RAISE(ABORT, 'ledger is append-only'); END;
-- +goose StatementEnd
-- +goose StatementBegin
CREATE TRIGGER journal_no_update BEFORE UPDATE ON journal WHEN (SELECT old_key_id FROM meta) = '' BEGIN SELECT RAISE(ABORT, 'journal is append-only'); END;
-- +goose StatementEnd
-- +goose StatementBegin
CREATE TRIGGER journal_no_delete BEFORE DELETE ON journal WHEN (SELECT old_key_id FROM meta) = '' BEGIN SELECT RAISE(ABORT, 'journal is append-only'); END;
-- +goose StatementEnd
-- +goose StatementBegin
CREATE TRIGGER audit_no_update BEFORE UPDATE ON audit WHEN (SELECT old_key_id FROM meta) = '' BEGIN SELECT RAISE(ABORT, 'audit is append-only'); END;
-- +goose StatementEnd
-- +goose StatementBegin
CREATE TRIGGER audit_no_delete BEFORE DELETE ON audit WHEN (SELECT old_key_id FROM meta) = '' BEGIN SELECT RAISE(ABORT, 'audit is append-only'); END;
-- +goose StatementEnd
