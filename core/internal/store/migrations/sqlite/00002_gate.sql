-- +goose Up
-- Format 2 gives a withdrawal a stage, and a manual payment an order. Rows of
-- format 1 are converted as they are read, by format1.go.

CREATE INDEX transfers_queue ON transfers (uid, id) WHERE attention IS NOT NULL;
