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
