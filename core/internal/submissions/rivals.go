package submissions

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// awaitRivals keeps a file back while the bank may have, and not have answered, another with some of its payments.
// The waiting files are those that lie in the upload folder.
func awaitRivals(v work.View, link *work.Link, s *store.Submission, waiting []string) error {
	if len(toLeave(v, s)) == 0 {
		return nil
	}
	for _, name := range waiting {
		if isRival(v, s, name) {
			s.RivalSeenAt = v.Now
			return fmt.Errorf("%.60s may hold the same payments, and still lies in the upload folder; have the bank read it or remove it", name)
		}
	}
	for _, doubt := range []struct {
		since time.Time
		file  string
	}{{s.RivalSeenAt, "an earlier file that lay in the upload folder"}, {v.RestoredAt(), "any file that the restore of the store has lost"}} {
		if until := doubt.since.Add(link.Config.AnswerWithin.Std()); v.Now.Before(until) {
			return fmt.Errorf("the bank has until %s to answer %s", until.In(protocol.HongKong()).Format(time.DateTime), doubt.file)
		}
	}
	return nil
}

// isRival reports whether a file is a submission's earlier copy, one that an earlier order of its payments went in, or one that a restore has lost.
func isRival(v work.View, s *store.Submission, name string) bool {
	id := store.SubmissionID(strings.TrimSuffix(name, fileSuffix))
	other := v.Submission(id)
	switch {
	case other == nil:
		return id != "" && v.LastRestore() != 0
	case other.Acknowledged:
		return false // Some banks leave a file where it is.
	}
	return slices.ContainsFunc(other.Payments, func(payment bus.ID) bool { return slices.Contains(s.Payments, payment) })
}
