-- +goose Up
-- Amounts are cents and times are Unix microseconds. An id is the wall time of
-- its commit, in microseconds, made unique. "item" is the JSON that the API
-- shows and "state" is the JSON that it does not; the other columns repeat the
-- parts of them that are searched.

CREATE TABLE meta (
    last_id  BIGINT NOT NULL,
    identity BIGINT NOT NULL
);
INSERT INTO meta VALUES (0, 'meta'::regclass::oid::bigint);

CREATE TABLE settings (
    name  TEXT COLLATE "C" PRIMARY KEY,
    value TEXT NOT NULL
);

CREATE TABLE requests (
    id      BIGINT PRIMARY KEY,
    digest  TEXT COLLATE "C" NOT NULL,
    content TEXT NOT NULL,
    result  TEXT NOT NULL,
    refusal TEXT NOT NULL
);
CREATE UNIQUE INDEX requests_digest ON requests (digest);

CREATE TABLE accounts (
    uid   TEXT COLLATE "C" PRIMARY KEY,
    item  TEXT NOT NULL,
    state TEXT NOT NULL
);

CREATE TABLE balances (
    uid       TEXT COLLATE "C" NOT NULL,
    currency  TEXT COLLATE "C" NOT NULL,
    available BIGINT NOT NULL,
    frozen    BIGINT NOT NULL CHECK (frozen >= 0),
    drawn     BIGINT NOT NULL,
    day       TEXT COLLATE "C" NOT NULL,
    day_count BIGINT NOT NULL,
    PRIMARY KEY (uid, currency)
);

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
    memo      TEXT NOT NULL
);
CREATE INDEX ledger_item ON ledger (item_id, id);

-- One row for each change to an item: its history and, if it has a type, its event.
CREATE TABLE journal (
    id      BIGINT PRIMARY KEY,
    at      BIGINT NOT NULL,
    item_id BIGINT NOT NULL,
    status  TEXT COLLATE "C" NOT NULL,
    notes   TEXT NOT NULL,
    type    TEXT COLLATE "C" NOT NULL,
    uid     TEXT COLLATE "C" NOT NULL,
    data    TEXT NOT NULL
);
CREATE INDEX journal_item ON journal (item_id, id);

CREATE TABLE cards (
    id     BIGINT PRIMARY KEY,
    uid    TEXT COLLATE "C" NOT NULL,
    number TEXT COLLATE "C" NOT NULL,
    status TEXT COLLATE "C" NOT NULL,
    verify TEXT COLLATE "C" NOT NULL,
    item   TEXT NOT NULL,
    state  TEXT NOT NULL
);
CREATE INDEX cards_uid ON cards (uid, id);
CREATE INDEX cards_number ON cards (number);
CREATE UNIQUE INDEX cards_live ON cards (uid, number) WHERE status <> 'deleted';
CREATE INDEX cards_review ON cards (id) WHERE verify = 'verifying';

CREATE TABLE mandates (
    id      BIGINT PRIMARY KEY,
    uid     TEXT COLLATE "C" NOT NULL,
    card_id BIGINT NOT NULL,
    channel TEXT COLLATE "C" NOT NULL,
    bank_id TEXT COLLATE "C" NOT NULL,
    lane    TEXT COLLATE "C",
    due     BIGINT,
    item    TEXT NOT NULL,
    state   TEXT NOT NULL
);
CREATE INDEX mandates_uid ON mandates (uid, id);
CREATE INDEX mandates_card ON mandates (card_id, id);
CREATE INDEX mandates_bank ON mandates (bank_id);
CREATE INDEX mandates_due ON mandates (lane, due) WHERE due IS NOT NULL;

CREATE TABLE transfers (
    id         BIGINT PRIMARY KEY,
    direction  TEXT COLLATE "C" NOT NULL,
    uid        TEXT COLLATE "C" NOT NULL,
    card_id    BIGINT NOT NULL,
    currency   TEXT COLLATE "C" NOT NULL,
    amount     BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    status     TEXT COLLATE "C" NOT NULL,
    route      TEXT COLLATE "C" NOT NULL,
    attention  TEXT COLLATE "C",
    debit_day  TEXT COLLATE "C",
    manual_ref TEXT COLLATE "C",
    paid_at    BIGINT,
    lane       TEXT COLLATE "C",
    due        BIGINT,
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
    id     BIGINT PRIMARY KEY,
    status TEXT COLLATE "C" NOT NULL,
    item   TEXT NOT NULL,
    state  TEXT NOT NULL
);

CREATE TABLE alerts (
    id    BIGINT PRIMARY KEY,
    kind  TEXT COLLATE "C" NOT NULL,
    live  TEXT COLLATE "C",
    lane  TEXT COLLATE "C",
    due   BIGINT,
    item  TEXT NOT NULL,
    state TEXT NOT NULL
);
CREATE UNIQUE INDEX alerts_live ON alerts (live) WHERE live IS NOT NULL;
CREATE INDEX alerts_due ON alerts (lane, due) WHERE due IS NOT NULL;

CREATE TABLE reconciliations (
    id     BIGINT PRIMARY KEY,
    source TEXT COLLATE "C" NOT NULL,
    day    TEXT COLLATE "C" NOT NULL,
    lane   TEXT COLLATE "C",
    due    BIGINT,
    item   TEXT NOT NULL,
    state  TEXT NOT NULL
);
CREATE INDEX reconciliations_day ON reconciliations (source, day);
CREATE INDEX reconciliations_due ON reconciliations (lane, due) WHERE due IS NOT NULL;

-- The statement of each source and day. An older copy goes once a newer one is whole.
CREATE TABLE statement_lines (
    id        BIGINT PRIMARY KEY,
    copy      BIGINT NOT NULL,
    source    TEXT COLLATE "C" NOT NULL,
    day       TEXT COLLATE "C" NOT NULL,
    ref       TEXT COLLATE "C" NOT NULL,
    direction TEXT COLLATE "C" NOT NULL,
    number    TEXT COLLATE "C" NOT NULL,
    currency  TEXT COLLATE "C" NOT NULL,
    amount    BIGINT NOT NULL,
    status    TEXT COLLATE "C" NOT NULL,
    at        BIGINT NOT NULL
);
CREATE INDEX statement_lines_day ON statement_lines (source, day, copy, id);
CREATE INDEX statement_lines_ref ON statement_lines (ref);

CREATE TABLE breaks (
    id     BIGINT PRIMARY KEY,
    source TEXT COLLATE "C" NOT NULL,
    ref    TEXT COLLATE "C" NOT NULL,
    number TEXT COLLATE "C" NOT NULL,
    status TEXT COLLATE "C" NOT NULL,
    item   TEXT NOT NULL,
    state  TEXT NOT NULL
);
CREATE INDEX breaks_ref ON breaks (ref);
CREATE INDEX breaks_open ON breaks (number) WHERE status = 'open';

CREATE TABLE files (
    id      BIGINT PRIMARY KEY,
    kind    TEXT COLLATE "C" NOT NULL,
    item    TEXT NOT NULL,
    content BYTEA NOT NULL
);
CREATE INDEX files_kind ON files (kind, id);

CREATE TABLE operators (
    name  TEXT COLLATE "C" PRIMARY KEY,
    state TEXT NOT NULL
);

-- API tokens and console sessions, by the SHA-256 of their secret.
CREATE TABLE tokens (
    digest   TEXT COLLATE "C" PRIMARY KEY,
    operator TEXT COLLATE "C" NOT NULL,
    state    TEXT NOT NULL
);

CREATE TABLE audit (
    id       BIGINT PRIMARY KEY,
    operator TEXT COLLATE "C" NOT NULL,
    item     TEXT NOT NULL
);
CREATE INDEX audit_operator ON audit (operator, id);

CREATE UNLOGGED TABLE leases (
    name   TEXT PRIMARY KEY,
    holder TEXT NOT NULL,
    until  TIMESTAMPTZ NOT NULL
);

-- +goose StatementBegin
CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;
END $$;
-- +goose StatementEnd
CREATE TRIGGER ledger_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON ledger EXECUTE FUNCTION refuse_change();
CREATE TRIGGER journal_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON journal EXECUTE FUNCTION refuse_change();
CREATE TRIGGER audit_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON audit EXECUTE FUNCTION refuse_change();
