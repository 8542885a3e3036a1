package api

import (
	"context"
	"fmt"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/reconciliation"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// statementTurns lets one statement be read at a time. That bounds the memory which reading takes,
// and a client that repeats a slow import waits for its first try instead of reading the file beside it.
type statementTurns chan struct{}

func (turns statementTurns) take(c *caller) error {
	select {
	case turns <- struct{}{}:
		return nil
	case <-c.stopping.Done():
		return bus.ErrUnavailable.At("", "another statement was being read; send the request again")
	}
}

func (turns statementTurns) give() { <-turns }

func (a *API) addStatements() {
	turns := make(statementTurns, 1)
	add(a, bus.OpsStatementsImport, func(ctx context.Context, c *caller, asked *bus.ImportStatement) (bus.Reconciliations, error) {
		if err := turns.take(c); err != nil {
			return bus.Reconciliations{}, err
		}
		defer turns.give()
		return a.importStatement(ctx, c, asked)
	})
	add(a, bus.OpsStatementsPreview, func(ctx context.Context, c *caller, asked *bus.PreviewStatement) (bus.StatementPreview, error) {
		if err := turns.take(c); err != nil {
			return bus.StatementPreview{}, err
		}
		defer turns.give()
		return reconciliation.Preview(ctx, a.env, asked)
	})
	add(a, bus.OpsStatementsUpload, a.uploadStatement)
	changeThen(a, bus.OpsMappingsSet, reconciliation.SetMapping, func(v work.View, _ *bus.SetMapping) bus.Mappings {
		return bus.Mappings{Mappings: v.Mappings()}
	})
	read(a, bus.OpsMappingsList, func(v work.View, _ *bus.Empty) (bus.Mappings, error) {
		return bus.Mappings{Mappings: v.Mappings()}, nil
	})
}

func (a *API) uploadStatement(ctx context.Context, c *caller, part *bus.UploadStatement) (reply bus.Upload, err error) {
	r := idempotent(c, bus.OpsStatementsUpload.Name(), part)
	if part.Upload != "" {
		r.Done = nil // The audit log has one entry for a file, not one for each part.
	}
	reply, err = a.upload(ctx, r, func(tx work.Tx) (string, error) { return reconciliation.AddPart(tx, part) })
	if err == nil && part.Upload == "" {
		reconciliation.Sweep(ctx, a.env)
	}
	return reply, err
}

func (a *API) importStatement(ctx context.Context, c *caller, asked *bus.ImportStatement) (reply bus.Reconciliations, err error) {
	r := idempotent(c, bus.OpsStatementsImport.Name(), asked)
	r.Again = func(tx work.Tx, result string) error {
		reply.Reconciliations = nil
		for id := range strings.FieldsSeq(strings.Trim(result, "[]")) {
			if run := tx.Run(bus.ID(id)); run != nil {
				reply.Reconciliations = append(reply.Reconciliations, run.Reconciliation)
			}
		}
		return nil
	}
	r.First = func(work.Tx) (string, error) {
		return "", bus.ErrForbidden.At("propose_remittances", "needs the role %s, which %s does not have", bus.RoleResolve, c.operator.Name)
	}
	// A repeat is answered without the file, whose upload is gone by then.
	repeat, err := store.Get(ctx, a.env.Store, func(reader *store.Reader) bool { return reader.Request(r.Digest) != nil })
	if err != nil {
		return reply, err
	}
	if repeat || asked.ProposeRemittances && !c.operator.Has(bus.RoleResolve) {
		err = r.Do(ctx, a.env)
		return reply, err
	}
	statement, err := reconciliation.ReadImport(ctx, a.env, asked)
	if err != nil {
		return reply, err
	}
	r.First = func(tx work.Tx) (string, error) {
		ids, err := statement.Store(tx)
		if err != nil {
			return "", err
		}
		result := fmt.Sprint(ids)
		return result, r.Again(tx, result)
	}
	err = r.Do(ctx, a.env)
	statement.Close(ctx, err == nil)
	return reply, err
}
