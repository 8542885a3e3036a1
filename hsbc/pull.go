package hsbc

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/hsbc/wire"
	"github.com/bankgate/bankgate/internal/sftplink"
)

const (
	// maxReportAge leaves older reports unread. Mandate polls find what they said.
	maxReportAge = 7 * 24 * time.Hour
	// maxReports bounds the reports that are followed, newest first.
	maxReports    = 10_000
	noticesAtOnce = 16
)

// reports follows the bank's folder of mandate reports. It remembers only to
// save work: core takes a row any number of times.
type reports struct {
	dir     string
	codes   edda.Codes
	gateway link.Gateway
	log     *zap.Logger
	// seen is nil until the first pull.
	seen map[string]*progress
}

// progress is how far one version of a report has been dealt with.
type progress struct {
	size     int64
	modified time.Time
	// fetched is set once this version has been read, so that finding it again shows that nobody is still writing it.
	fetched bool
	// answers holds core's refusal, or nil, for each line that it has taken.
	answers map[int]*bus.Error
	done    bool
	// troubled is set while core may have an alert about the file.
	troubled bool
}

// Pull hands core the rows of each report that is new or has changed.
func (c *connector) Pull(ctx context.Context) error {
	if c.reports == nil {
		return nil
	}
	return c.keys.Load().reports.Visit(ctx, func(s *sftplink.Session) error { return c.reports.pull(ctx, s) })
}

func (r *reports) pull(ctx context.Context, s *sftplink.Session) error {
	files, err := s.List(r.dir)
	if err != nil {
		return err
	}
	files = slices.DeleteFunc(files, func(f fs.FileInfo) bool {
		return f.IsDir() || !strings.EqualFold(path.Ext(f.Name()), ".csv") || strings.HasPrefix(f.Name(), ".") || time.Since(f.ModTime()) > maxReportAge
	})
	slices.SortFunc(files, func(a, b fs.FileInfo) int {
		return cmp.Or(a.ModTime().Compare(b.ModTime()), cmp.Compare(a.Name(), b.Name()))
	})

	var firstErr error
	before := r.seen
	r.seen = make(map[string]*progress, len(before))
	for _, file := range files[max(len(files)-maxReports, 0):] {
		p := before[file.Name()]
		if p == nil || p.size != file.Size() || !p.modified.Equal(file.ModTime()) {
			// Before the first pull, an earlier connector may have raised an alert.
			p = &progress{size: file.Size(), modified: file.ModTime(), answers: map[int]*bus.Error{}, troubled: before == nil || p != nil && p.troubled}
		}
		if r.seen[file.Name()] = p; !p.done {
			if err := r.follow(ctx, s, file.Name(), p); err != nil {
				firstErr = cmp.Or(firstErr, fmt.Errorf("the report %.100q: %w", file.Name(), err))
			}
		}
	}
	for name, p := range before {
		if r.seen[name] == nil && r.tell(ctx, name, p, "") != nil {
			r.seen[name] = p
		}
	}
	return firstErr
}

// follow deals with one report, or with as much of it as has been written.
func (r *reports) follow(ctx context.Context, s *sftplink.Session, name string, p *progress) error {
	var report wire.Report
	unreadable := fmt.Errorf("it is larger than %d bytes", wire.MaxReportBytes)
	if p.size <= wire.MaxReportBytes {
		var fetched bytes.Buffer
		if err := s.Fetch(&fetched, path.Join(r.dir, name), wire.MaxReportBytes+1); err != nil {
			return err
		}
		data := fetched.Bytes()
		// The file may have grown since it was listed.
		complete := p.fetched && int64(len(data)) == p.size
		p.fetched = true
		var unfinished bool
		report, unfinished, unreadable = wire.ParseReport(data, complete)
		if err := r.apply(ctx, &report, p); err != nil {
			return err
		}
		if unfinished || unreadable != nil && !complete {
			return nil
		}
	}
	var problem string
	switch {
	case unreadable != nil:
		problem = fmt.Sprintf("%.100s cannot be read: %v", name, unreadable)
	case report.BadRows > 0:
		problem = fmt.Sprintf("%.100s has rows that were not applied (%d): %s", name, report.BadRows, strings.Join(report.Bad, "; "))
	}
	if err := r.tell(ctx, name, p, problem); err != nil {
		return err
	}
	p.done, p.answers = true, nil
	return nil
}

// apply gives core each mandate's last row, and marks those that name no mandate of ours.
func (r *reports) apply(ctx context.Context, report *wire.Report, p *progress) error {
	rows := lastOfEach(report.Rows)
	due := slices.DeleteFunc(slices.Clone(rows), func(row wire.ReportRow) bool {
		_, answered := p.answers[row.Line]
		return answered
	})
	answers := make([]*link.Answer, len(due))
	var notices errgroup.Group
	notices.SetLimit(noticesAtOnce)
	for i := 0; i < len(due) && ctx.Err() == nil; i++ {
		notices.Go(func() error {
			row := due[i]
			result := link.MandateResult{Ref: row.Ref, BankID: row.MandateID, Code: row.Code, Limit: row.Limit, WrittenAt: p.modified}
			result = mandateStatuses.Read(row.Status, r.codes, result)
			answer, err := r.gateway.Notify(ctx, link.Notice{Mandate: &result})
			if err == nil {
				answers[i] = &answer
			}
			return err
		})
	}
	err := cmp.Or(notices.Wait(), ctx.Err())
	for i, answer := range answers {
		if answer != nil {
			p.answers[due[i].Line] = answer.Refusal
		}
	}
	for _, row := range rows {
		if refusal := p.answers[row.Line]; refusal != nil && refusal.Code == bus.ErrNotFound {
			report.Reject(row.Line, errors.New("we have no such mandate"))
		}
	}
	return err
}

// lastOfEach keeps each mandate's last row, and gives it the last limit that any of them named.
func lastOfEach(rows []wire.ReportRow) []wire.ReportRow {
	key := func(row wire.ReportRow) string { return cmp.Or(string(row.Ref), row.MandateID) }
	last := make(map[string]wire.ReportRow, len(rows))
	for i, row := range rows {
		rows[i].Limit = cmp.Or(row.Limit, last[key(row)].Limit)
		last[key(row)] = rows[i]
	}
	return slices.DeleteFunc(rows, func(row wire.ReportRow) bool { return last[key(row)].Line != row.Line })
}

// tell raises the trouble with a report or, if there is none now, ends any that there was.
func (r *reports) tell(ctx context.Context, name string, p *progress, problem string) error {
	if problem == "" && !p.troubled {
		return nil
	}
	if problem != "" {
		p.troubled = true
		r.log.Warn("bad mandate report", zap.String("problem", problem))
	}
	trouble := link.Trouble{Kind: link.BadReport, Subject: strings.ToValidUTF8(name, "?"), Detail: strings.ToValidUTF8(problem, "?")}
	if _, err := r.gateway.Notify(ctx, link.Notice{Trouble: &trouble}); err != nil {
		return err
	}
	p.troubled = problem != ""
	return nil
}
