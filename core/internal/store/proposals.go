package store

import "github.com/bankgate/bankgate/bus"

// Proposal is a decision that takes two operators.
type Proposal struct {
	bus.Proposal
	Log
}

// Item returns the proposal as the API shows it.
func (p *Proposal) Item() bus.Proposal { return p.Proposal }

func (p *Proposal) headline() headline { return headline{"proposals", string(p.Status), p.UID, ""} }

var proposals = &table[Proposal]{
	schema:   proposalRows,
	fields:   func(p *Proposal) fields { return fields{&p.ID, kindProposal, &p.Proposal, &struct{}{}} },
	searched: func(p *Proposal) row { return row{p.Status} },
}

// Proposal returns a proposal, or nil.
func (r *Reader) Proposal(id bus.ID) *Proposal { return proposals.get(r, id) }

// SaveProposal creates or updates a proposal.
func (tx *Tx) SaveProposal(proposal *Proposal) {
	if keeper := tx.batch.hooks.Timekeeper; keeper != nil {
		proposals.identify(tx, proposal)
		keeper.Proposal(tx, proposal)
	}
	proposals.save(tx, proposal, proposal)
}

// Proposals returns the proposals that a list asks for.
func (r *Reader) Proposals(list bus.ListProposals) ([]*Proposal, bus.More) {
	var f filter
	equal(&f, "status", list.Status)
	return proposals.page(r, f, list.Page, newestFirst)
}
