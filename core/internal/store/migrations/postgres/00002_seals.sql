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
DROP TRIGGER IF EXISTS ledger_append_only ON ledger;
DROP TRIGGER IF EXISTS journal_append_only ON journal;
DROP TRIGGER IF EXISTS audit_append_only ON audit;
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
ALTER TABLE meta ADD COLUMN upgrading BIGINT NOT NULL DEFAULT 1;
ALTER TABLE meta ADD COLUMN key_id TEXT NOT NULL DEFAULT 'none';
ALTER TABLE meta ADD COLUMN old_key_id TEXT NOT NULL DEFAULT '';
ALTER TABLE meta ADD COLUMN touches BIGINT NOT NULL DEFAULT 0;
-- Without a key or this, a table that is published for logical replication refuses updates.
ALTER TABLE meta REPLICA IDENTITY FULL;

-- Its one row tells the store from a restored copy of it: postgres.go says how.
CREATE TABLE origin (database BIGINT PRIMARY KEY, written_by BIGINT NOT NULL);
INSERT INTO origin SELECT oid::bigint, txid_current() % 4294967296 FROM pg_database WHERE datname = current_database();

-- Each transaction's last row: what it wrote, and the hash of the one before. See chain.go.
CREATE TABLE commits (
    id   BIGINT PRIMARY KEY,
    body BYTEA NOT NULL
);

CREATE TABLE settings (
    name TEXT COLLATE "C" PRIMARY KEY,
    body BYTEA NOT NULL
);

CREATE TABLE operators (
    name TEXT COLLATE "C" PRIMARY KEY,
    body BYTEA NOT NULL
);

-- API tokens and console sessions, by the SHA-256 of their secret.
CREATE TABLE tokens (
    digest   TEXT COLLATE "C" PRIMARY KEY,
    operator TEXT COLLATE "C" NOT NULL,
    body     BYTEA NOT NULL
);

CREATE TABLE accounts (
    uid  TEXT COLLATE "C" PRIMARY KEY,
    body BYTEA NOT NULL
);

CREATE TABLE balances (
    uid       TEXT COLLATE "C" NOT NULL,
    currency  TEXT COLLATE "C" NOT NULL,
    available BIGINT NOT NULL,
    frozen    BIGINT NOT NULL CHECK (frozen >= 0),
    drawn     BIGINT NOT NULL,
    day       TEXT COLLATE "C" NOT NULL,
    day_count BIGINT NOT NULL,
    body      BYTEA NOT NULL,
    PRIMARY KEY (uid, currency)
);

CREATE TABLE cards (
    id            BIGINT PRIMARY KEY,
    uid           TEXT COLLATE "C" NOT NULL,
    number        BIGINT NOT NULL,
    status        TEXT COLLATE "C" NOT NULL,
    verify        TEXT COLLATE "C" NOT NULL,
    clearing_code TEXT COLLATE "C" NOT NULL,
    body          BYTEA NOT NULL
);
CREATE INDEX cards_uid ON cards (uid, id);
CREATE INDEX cards_number ON cards (number);
CREATE UNIQUE INDEX cards_live ON cards (uid, number) WHERE status <> 'deleted';
CREATE INDEX cards_review ON cards (id) WHERE verify = 'verifying';
CREATE INDEX cards_status ON cards (status, id);

CREATE TABLE mandates (
    id      BIGINT PRIMARY KEY,
    uid     TEXT COLLATE "C" NOT NULL,
    card_id BIGINT NOT NULL,
    channel TEXT COLLATE "C" NOT NULL,
    status  TEXT COLLATE "C" NOT NULL,
    code    TEXT COLLATE "C" NOT NULL,
    bank_id BIGINT NOT NULL,
    lane    TEXT COLLATE "C",
    due     BIGINT,
    body    BYTEA NOT NULL
);
CREATE INDEX mandates_uid ON mandates (uid, id);
CREATE INDEX mandates_card ON mandates (card_id, id);
CREATE INDEX mandates_bank ON mandates (bank_id);
CREATE INDEX mandates_status ON mandates (status, id);
CREATE INDEX mandates_due ON mandates (lane, due) WHERE due IS NOT NULL;

-- Every transfer is pinned, but for the version in which it is first done or finished.
CREATE TABLE transfers (
    id         BIGINT PRIMARY KEY,
    direction  TEXT COLLATE "C" NOT NULL,
    uid        TEXT COLLATE "C" NOT NULL,
    card_id    BIGINT NOT NULL,
    currency   TEXT COLLATE "C" NOT NULL,
    created_at BIGINT NOT NULL,
    amount     BIGINT NOT NULL,
    status     TEXT COLLATE "C" NOT NULL,
    route      TEXT COLLATE "C" NOT NULL,
    attention  TEXT COLLATE "C",
    debit_day  TEXT COLLATE "C",
    manual_ref BIGINT,
    paid_at    BIGINT,
    in_doubt   BIGINT NOT NULL,
    resending  BIGINT NOT NULL,
    lane       TEXT COLLATE "C",
    due        BIGINT,
    pinned     BIGINT NOT NULL,
    body       BYTEA NOT NULL
);
CREATE INDEX transfers_uid ON transfers (uid, id);
CREATE INDEX transfers_pinned ON transfers (status, id) WHERE pinned = 1;
-- A filter that few transfers meet reads through this, and not through the wide rows.
CREATE INDEX transfers_list ON transfers (id, direction, route, currency, created_at);
CREATE INDEX transfers_due ON transfers (lane, due) WHERE due IS NOT NULL;
CREATE INDEX transfers_attention ON transfers (id) WHERE attention IS NOT NULL;
CREATE INDEX transfers_queue ON transfers (uid, id) WHERE attention IS NOT NULL;
CREATE INDEX transfers_manual_ref ON transfers (manual_ref) WHERE manual_ref IS NOT NULL;
CREATE INDEX transfers_paid ON transfers (route, paid_at, id) WHERE paid_at IS NOT NULL;

CREATE TABLE proposals (
    id     BIGINT PRIMARY KEY,
    status TEXT COLLATE "C" NOT NULL,
    body   BYTEA NOT NULL
);

CREATE TABLE alerts (
    id   BIGINT PRIMARY KEY,
    kind TEXT COLLATE "C" NOT NULL,
    live BIGINT,
    lane TEXT COLLATE "C",
    due  BIGINT,
    body BYTEA NOT NULL
);
CREATE UNIQUE INDEX alerts_live ON alerts (live) WHERE live IS NOT NULL;
CREATE INDEX alerts_due ON alerts (lane, due) WHERE due IS NOT NULL;

CREATE TABLE reconciliations (
    id     BIGINT PRIMARY KEY,
    source TEXT COLLATE "C" NOT NULL,
    day    TEXT COLLATE "C" NOT NULL,
    lane   TEXT COLLATE "C",
    due    BIGINT,
    body   BYTEA NOT NULL
);
CREATE INDEX reconciliations_day ON reconciliations (source, day);
CREATE INDEX reconciliations_due ON reconciliations (lane, due) WHERE due IS NOT NULL;

CREATE TABLE breaks (
    id          BIGINT PRIMARY KEY,
    source      TEXT COLLATE "C" NOT NULL,
    ref         BIGINT NOT NULL,
    number      BIGINT NOT NULL,
    may_be_ours BIGINT NOT NULL,
    status      TEXT COLLATE "C" NOT NULL,
    body        BYTEA NOT NULL
);
CREATE INDEX breaks_ref ON breaks (ref);
CREATE INDEX breaks_open ON breaks (number) WHERE status = 'open';

-- A file of payments that goes to a bank over a host-to-host link.
CREATE TABLE submissions (
    id   BIGINT PRIMARY KEY,
    lane TEXT COLLATE "C",
    due  BIGINT,
    body BYTEA NOT NULL
);
CREATE INDEX submissions_due ON submissions (lane, due) WHERE due IS NOT NULL;

-- A status report or a statement that came back over such a link.
CREATE TABLE bank_files (
    id      BIGINT PRIMARY KEY,
    version TEXT COLLATE "C" NOT NULL,
    lane    TEXT COLLATE "C",
    due     BIGINT,
    body    BYTEA NOT NULL
);
CREATE UNIQUE INDEX bank_files_version ON bank_files (version);
CREATE INDEX bank_files_due ON bank_files (lane, due) WHERE due IS NOT NULL;

CREATE TABLE requests (
    id   BIGINT PRIMARY KEY,
    stem BIGINT NOT NULL,
    body BYTEA NOT NULL
);
CREATE INDEX requests_stem ON requests (stem);

CREATE TABLE ledger (
    id        BIGINT PRIMARY KEY,
    at        BIGINT NOT NULL,
    item_id   BIGINT NOT NULL,
    kind      TEXT COLLATE "C" NOT NULL,
    uid       TEXT COLLATE "C" NOT NULL,
    currency  TEXT COLLATE "C" NOT NULL,
    from_book TEXT COLLATE "C" NOT NULL,
    to_book   TEXT COLLATE "C" NOT NULL,
    amount    BIGINT NOT NULL CHECK (amount > 0),
    body      BYTEA NOT NULL
);
CREATE INDEX ledger_item ON ledger (item_id, id);
-- A client's other entries and events are found through their transfers. An index that had them would cost each commit a page for each client.
CREATE INDEX ledger_client ON ledger (uid, currency, id) WHERE kind IN ('adjust', 'correction');

-- One row for each change to an item: its history and, if it has an audience, its event.
CREATE TABLE journal (
    id       BIGINT PRIMARY KEY,
    at       BIGINT NOT NULL,
    item_id  BIGINT NOT NULL,
    uid      TEXT COLLATE "C" NOT NULL,
    audience BIGINT NOT NULL,
    body     BYTEA NOT NULL
);
CREATE INDEX journal_item ON journal (item_id, id);
CREATE INDEX journal_client ON journal (uid, id) WHERE audience = 2;

CREATE TABLE audit (
    id       BIGINT PRIMARY KEY,
    operator TEXT COLLATE "C" NOT NULL,
    body     BYTEA NOT NULL
);
CREATE INDEX audit_operator ON audit (operator, id);

CREATE TABLE files (
    id   BIGINT PRIMARY KEY,
    kind TEXT COLLATE "C" NOT NULL,
    body BYTEA NOT NULL
);
CREATE INDEX files_kind ON files (kind, id);

-- A file too large for one message, as it arrives and until it has been read.
CREATE TABLE upload_parts (
    id     BIGINT PRIMARY KEY,
    upload TEXT COLLATE "C" NOT NULL,
    start  BIGINT NOT NULL,
    size   BIGINT NOT NULL,
    body   BYTEA NOT NULL
);
CREATE UNIQUE INDEX upload_parts_place ON upload_parts (upload, start);

-- The statement of each source and day. An older copy goes once a newer one is whole.
CREATE TABLE statement_lines (
    id        BIGINT PRIMARY KEY,
    copy      BIGINT NOT NULL,
    source    TEXT COLLATE "C" NOT NULL,
    day       TEXT COLLATE "C" NOT NULL,
    ref       BIGINT NOT NULL,
    stem      BIGINT,
    direction TEXT COLLATE "C" NOT NULL,
    number    BIGINT NOT NULL,
    currency  TEXT COLLATE "C" NOT NULL,
    amount    BIGINT NOT NULL,
    status    TEXT COLLATE "C" NOT NULL,
    at        BIGINT NOT NULL,
    body      BYTEA NOT NULL
);
CREATE INDEX statement_lines_day ON statement_lines (source, day, copy, id);
CREATE INDEX statement_lines_ref ON statement_lines (ref);
CREATE INDEX statement_lines_stem ON statement_lines (stem) WHERE stem IS NOT NULL;

-- When a transfer, a card or a proposal is to be looked at, should it still be waiting.
-- The id is the item's. Nothing here can move money, so it is not sealed.
CREATE TABLE deadlines (
    id   BIGINT PRIMARY KEY,
    kind TEXT NOT NULL,
    lane TEXT COLLATE "C" NOT NULL,
    due  BIGINT NOT NULL
);
CREATE INDEX deadlines_due ON deadlines (lane, due);

-- These guard against a slip, as the seals do against an intruder. A change of key rewrites every row.
-- +goose StatementBegin
CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM meta WHERE old_key_id <> '') THEN
        RETURN NULL;
    END IF;
    RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;
END $$;
-- +goose StatementEnd
CREATE TRIGGER commits_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON commits EXECUTE FUNCTION refuse_change();
CREATE TRIGGER ledger_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON ledger EXECUTE FUNCTION refuse_change();
CREATE TRIGGER journal_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON journal EXECUTE FUNCTION refuse_change();
CREATE TRIGGER audit_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON audit EXECUTE FUNCTION refuse_change();
