package judge

import "github.com/bankgate/bankgate/bus"

type passing struct {
	operator string
	at       Tick
}

// Passed says that an operator's approval of a withdrawal's step was accepted.
func (j *Judge) Passed(key Key, step bus.Step, operator string) {
	r := j.requests[key]
	if operator == r.Maker {
		j.Find(OnePerson, r.UID, "%s made %s, and passed its %s", operator, key, step)
	}
	for _, earlier := range []bus.Step{bus.StepAudit, bus.StepConfirm} {
		if step == bus.StepRemittance && operator == r.passedBy[earlier].operator {
			j.Find(OnePerson, r.UID, "%s passed both the %s and the remittance of %s", operator, earlier, key)
		}
	}
	if r.passedBy == nil {
		r.passedBy = map[bus.Step]passing{}
	}
	r.passedBy[step] = passing{operator, j.Now()}
}

// ShownPaid says that the gateway has found a withdrawal's payment on a statement. If a restore has taken its
// Confirm back, none stands, and the operator who once gave it may record what the bank has done.
func (j *Judge) ShownPaid(key Key) {
	if r := j.requests[key]; r.passedBy[bus.StepConfirm].at < j.restored {
		delete(r.passedBy, bus.StepConfirm)
	}
}

// Exported says that an operator has been given a payment in a file.
func (j *Judge) Exported(key Key, operator string) {
	if r := j.requests[key]; r != nil && j.secondPerson && operator == r.passedBy[bus.StepConfirm].operator {
		j.Find(OnePerson, r.UID, "%s confirmed %s, and exported it", operator, key)
	}
}

// Proposed says that an operator's proposal was accepted.
func (j *Judge) Proposed(id bus.ID, operator string) { j.proposers[id] = operator }

// Seconded says that an operator's approval of a proposal was accepted.
func (j *Judge) Seconded(id bus.ID, uid bus.UID, operator string) {
	if operator == j.proposers[id] {
		j.Find(OnePerson, uid, "%s approved a proposal of their own", operator)
	}
}

// ChangedCard says that an operator has corrected a card to another account.
func (j *Judge) ChangedCard(id bus.ID, operator string) { j.changers[id] = operator }

// VerifiedCard says that an operator has verified a card.
func (j *Judge) VerifiedCard(id bus.ID, uid bus.UID, operator string) {
	if j.secondPerson && operator == j.changers[id] {
		j.Find(OnePerson, uid, "%s changed a card's account, and verified it", operator)
	}
	delete(j.changers, id)
}

// upload is what the judge knows of one payment file.
type upload struct {
	// sent counts the times that it may have reached the bank, and resends those that operators have allowed besides the first.
	sent, resends int
	proposer      string
}

func (j *Judge) upload(file string) *upload {
	if j.uploads[file] == nil {
		j.uploads[file] = &upload{}
	}
	return j.uploads[file]
}

// Uploaded says that a payment file may have reached the bank.
func (j *Judge) Uploaded(file string) {
	u := j.upload(file)
	if u.sent++; u.sent > 1+u.resends {
		j.Find(OnePerson, "", "%s was sent again, and no two operators had said so", file)
	}
}

// ProposedResend says that an operator's proposal to send a file again was accepted.
func (j *Judge) ProposedResend(file, operator string) { j.upload(file).proposer = operator }

// Resending comes before an approval to send a file again. If the approval is refused, undo takes it back.
func (j *Judge) Resending(file string) (undo func()) {
	u := j.upload(file)
	u.resends++
	return func() { u.resends-- }
}

// SecondedResend says that such an approval was accepted.
func (j *Judge) SecondedResend(file, operator string) {
	u := j.upload(file)
	if u.proposer == operator || u.proposer == "" {
		j.Find(OnePerson, "", "%s alone had %s sent again", operator, file)
	}
	u.proposer = ""
}
