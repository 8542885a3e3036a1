package main

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol"
)

const statusWait = 10 * time.Second

type statusCommand struct{ configFlag }

func (statusCommand) Help() string {
	return `It asks the running daemon. For JSON, use "bankgate call channels.list".

Example:

	bankgate status --config .sandbox`
}

func (c *statusCommand) Run(ctx context.Context, term terminal) error {
	cfg, err := c.load()
	if err != nil {
		return err
	}
	nc, err := connect(cfg)
	if err != nil {
		return err
	}
	defer nc.Close()
	ctx, cancel := context.WithTimeout(ctx, statusWait)
	defer cancel()
	client := bus.NewClient(nc).WithoutRetries()
	list, err := bus.ChannelsList.Do(ctx, client, bus.Empty{})
	var files bus.LinkStatuses
	if err == nil && len(cfg.EnabledLinks()) > 0 {
		files, err = bus.LinksList.Do(ctx, client, bus.Empty{})
	}
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(term.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "CHANNEL\tLINK\tSERVER\tFAILOVERS\tQUEUED\tAT BANK\tCLOCK\tNOTE")
	for _, channel := range list.Channels {
		fmt.Fprintf(table, "%s\t%s\t%s\t%d\t%d\t%d\t%s\t%s\n", channel.Channel, upOrDown(channel.Up),
			cmp.Or(channel.Server, "-"), channel.Failovers, channel.Queued, channel.AtBank, describeClock(channel.ClockAheadMillis), channelNote(channel))
	}
	for _, link := range files.Links {
		fmt.Fprintf(table, "h2h.%s\t%s\t%s\t-\t-\t%d\t-\t%s\n", link.Link, upOrDown(link.Up), cmp.Or(link.Server, "-"), link.Open, printable(link.Problem))
	}
	return table.Flush()
}

func upOrDown(up bool) string {
	if up {
		return "up"
	}
	return "down"
}

// describeClock says how a bank's clock stands to ours.
func describeClock(aheadMillis *int) string {
	if aheadMillis == nil {
		return "-"
	}
	switch ahead := (time.Duration(*aheadMillis) * time.Millisecond).Round(100 * time.Millisecond); {
	case ahead > 0:
		return ahead.String() + " ahead"
	case ahead < 0:
		return ahead.Abs().String() + " behind"
	}
	return "in step"
}

func channelNote(channel bus.ChannelStatus) string {
	var notes []string
	if channel.Problem != "" {
		notes = append(notes, printable(channel.Problem))
	}
	if channel.ClockProblem != "" {
		notes = append(notes, channel.ClockProblem)
	}
	if channel.Paused {
		notes = append(notes, "paused by an operator")
	}
	if channel.Held {
		notes = append(notes, "held until the restore is reconciled")
	}
	if !channel.OpensAt.IsZero() {
		notes = append(notes, channel.OpensAt.In(protocol.HongKong()).Format("opens Mon 2 Jan 15:04 HKT"))
	}
	return strings.Join(notes, "; ")
}
