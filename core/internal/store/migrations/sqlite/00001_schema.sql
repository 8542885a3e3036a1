-- +goose Up
-- Amounts are cents and times are Unix microseconds. An id is the wall time of
-- its commit, in microseconds, made unique. "item" is the JSON that the API
-- shows and "state" is the JSON that it does not; the other columns repeat the
-- parts of them that are searched.

CREATE TABLE meta (
    last_id  INTEGER NOT NULL,
    identity INTEGER NOT NULL
);
INSERT INTO meta VALUES (0, 0);

CREATE TABLE settings (
    name  TEXT PRIMARY KEY,
    value TEXT NOT NULL
);

CREATE TABLE requests (
    id      INTEGER PRIMARY KEY,
    digest  TEXT NOT NULL,
    content TEXT NOT NULL,
    result  TEXT NOT NULL,
    refusal TEXT NOT NULL
);
CREATE UNIQUE INDEX requests_digest ON requests (digest);

CREATE TABLE accounts (
    uid   TEXT PRIMARY KEY,
    item  TEXT NOT NULL,
    state TEXT NOT NULL
);

CREATE TABLE balances (
    uid       TEXT NOT NULL,
    currency  TEXT NOT NULL,
    available INTEGER NOT NULL,
    frozen    INTEGER NOT NULL CHECK (frozen >= 0),
    drawn     INTEGER NOT NULL,
    day       TEXT NOT NULL,
    day_count INTEGER NOT NULL,
    PRIMARY KEY (uid, currency)
) WITHOUT ROWID;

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
    memo      TEXT NOT NULL
);
CREATE INDEX ledger_item ON ledger (item_id, id);

-- One row for each change to an item: its history and, if it has a type, its event.
CREATE TABLE journal (
    id      INTEGER PRIMARY KEY,
    at      INTEGER NOT NULL,
    item_id INTEGER NOT NULL,
    status  TEXT NOT NULL,
    notes   TEXT NOT NULL,
    type    TEXT NOT NULL,
    uid     TEXT NOT NULL,
    data    TEXT NOT NULL
);
CREATE INDEX journal_item ON journal (item_id, id);

CREATE TABLE cards (
    id     INTEGER PRIMARY KEY,
    uid    TEXT NOT NULL,
    number TEXT NOT NULL,
    status TEXT NOT NULL,
    verify TEXT NOT NULL,
    item   TEXT NOT NULL,
    state  TEXT NOT NULL
);
CREATE INDEX cards_uid ON cards (uid, id);
CREATE INDEX cards_number ON cards (number);
CREATE UNIQUE INDEX cards_live ON cards (uid, number) WHERE status <> 'deleted';
CREATE INDEX cards_review ON cards (id) WHERE verify = 'verifying';

CREATE TABLE mandates (
    id      INTEGER PRIMARY KEY,
    uid     TEXT NOT NULL,
    card_id INTEGER NOT NULL,
    channel TEXT NOT NULL,
    bank_id TEXT NOT NULL,
    lane    TEXT,
    due     INTEGER,
    item    TEXT NOT NULL,
    state   TEXT NOT NULL
);
CREATE INDEX mandates_uid ON mandates (uid, id);
CREATE INDEX mandates_card ON mandates (card_id, id);
CREATE INDEX mandates_bank ON mandates (bank_id);
CREATE INDEX mandates_due ON mandates (lane, due) WHERE due IS NOT NULL;

CREATE TABLE transfers (
    id         INTEGER PRIMARY KEY,
    direction  TEXT NOT NULL,
    uid        TEXT NOT NULL,
    card_id    INTEGER NOT NULL,
    currency   TEXT NOT NULL,
    amount     INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    status     TEXT NOT NULL,
    route      TEXT NOT NULL,
    attention  TEXT,
    debit_day  TEXT,
    manual_ref TEXT,
    paid_at    INTEGER,
    lane       TEXT,
    due        INTEGER,
    item       TEXT NOT NULL,
    state      TEXT NOT NULL
);
CREATE INDEX transfers_uid ON transfers (uid, id);
CREATE INDEX transfers_status ON transfers (status, id) WHERE status NOT IN ('done', 'finished');
-- A filter that few transfers meet reads through this, and not through the wide rows.
CREATE INDEX transfers_list ON transfers (id, direction, route, currency, created_at);
CREATE INDEX transfers_due ON transfers (lane, due) WHERE due IS NOT NULL;
CREATE INDEX transfers_attention ON transfers (id) WHERE attention IS NOT NULL;
CREATE INDEX transfers_manual_ref ON transfers (manual_ref) WHERE manual_ref IS NOT NULL;
CREATE INDEX transfers_paid ON transfers (route, paid_at, id) WHERE paid_at IS NOT NULL;

CREATE TABLE proposals (
    id     INTEGER PRIMARY KEY,
    status TEXT NOT NULL,
    item   TEXT NOT NULL,
    state  TEXT NOT NULL
);

CREATE TABLE alerts (
    id    INTEGER PRIMARY KEY,
    kind  TEXT NOT NULL,
    live  TEXT,
    lane  TEXT,
    due   INTEGER,
    item  TEXT NOT NULL,
    state TEXT NOT NULL
);
CREATE UNIQUE INDEX alerts_live ON alerts (live) WHERE live IS NOT NULL;
CREATE INDEX alerts_due ON alerts (lane, due) WHERE due IS NOT NULL;

CREATE TABLE reconciliations (
    id     INTEGER PRIMARY KEY,
    source TEXT NOT NULL,
    day    TEXT NOT NULL,
    lane   TEXT,
    due    INTEGER,
    item   TEXT NOT NULL,
    state  TEXT NOT NULL
);
CREATE INDEX reconciliations_day ON reconciliations (source, day);
CREATE INDEX reconciliations_due ON reconciliations (lane, due) WHERE due IS NOT NULL;

-- The statement of each source and day. An older copy goes once a newer one is whole.
CREATE TABLE statement_lines (
    id        INTEGER PRIMARY KEY,
    copy      INTEGER NOT NULL,
    source    TEXT NOT NULL,
    day       TEXT NOT NULL,
    ref       TEXT NOT NULL,
    direction TEXT NOT NULL,
    number    TEXT NOT NULL,
    currency  TEXT NOT NULL,
    amount    INTEGER NOT NULL,
    status    TEXT NOT NULL,
    at        INTEGER NOT NULL
);
CREATE INDEX statement_lines_day ON statement_lines (source, day, copy, id);
CREATE INDEX statement_lines_ref ON statement_lines (ref);

CREATE TABLE breaks (
    id     INTEGER PRIMARY KEY,
    source TEXT NOT NULL,
    ref    TEXT NOT NULL,
    number TEXT NOT NULL,
    status TEXT NOT NULL,
    item   TEXT NOT NULL,
    state  TEXT NOT NULL
);
CREATE INDEX breaks_ref ON breaks (ref);
CREATE INDEX breaks_open ON breaks (number) WHERE status = 'open';

CREATE TABLE files (
    id      INTEGER PRIMARY KEY,
    kind    TEXT NOT NULL,
    item    TEXT NOT NULL,
    content BLOB NOT NULL
);
CREATE INDEX files_kind ON files (kind, id);

CREATE TABLE operators (
    name  TEXT PRIMARY KEY,
    state TEXT NOT NULL
);

-- API tokens and console sessions, by the SHA-256 of their secret.
CREATE TABLE tokens (
    digest   TEXT PRIMARY KEY,
    operator TEXT NOT NULL,
    state    TEXT NOT NULL
);

CREATE TABLE audit (
    id       INTEGER PRIMARY KEY,
    operator TEXT NOT NULL,
    item     TEXT NOT NULL
);
CREATE INDEX audit_operator ON audit (operator, id);

-- +goose StatementBegin
CREATE TRIGGER ledger_no_update BEFORE UPDATE ON ledger BEGIN SELECT RAISE(ABORT, 'ledger is append-only'); END;
-- +goose StatementEnd
-- +goose StatementBegin
CREATE TRIGGER ledger_no_delete BEFORE DELETE ON ledger BEGIN SELECT RAISE(ABORT, 'ledger is append-only'); END;
-- +goose StatementEnd
-- +goose StatementBegin
CREATE TRIGGER journal_no_update BEFORE UPDATE ON journal BEGIN SELECT RAISE(ABORT, 'journal is append-only'); END;
-- +goose StatementEnd
-- +goose StatementBegin
CREATE TRIGGER journal_no_delete BEFORE DELETE ON journal BEGIN SELECT RAISE(ABORT, 'journal is append-only'); END;
-- +goose StatementEnd
-- +goose StatementBegin
CREATE TRIGGER audit_no_update BEFORE UPDATE ON audit BEGIN SELECT RAISE(ABORT, 'audit is append-only'); END;
-- +goose StatementEnd
-- +goose StatementBegin
CREATE TRIGGER audit_no_delete BEFORE DELETE ON audit BEGIN SELECT RAISE(ABORT, 'audit is append-only'); END;
-- +goose StatementEnd
