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
	list, err := bus.ChannelsList.Do(ctx, bus.NewClient(nc).WithoutRetries(), bus.Empty{})
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(term.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "CHANNEL\tLINK\tSERVER\tFAILOVERS\tQUEUED\tAT BANK\tCLOCK\tNOTE")
	for _, channel := range list.Channels {
		state := "down"
		if channel.Up {
			state = "up"
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%d\t%d\t%d\t%s\t%s\n", channel.Channel, state,
			cmp.Or(channel.Server, "-"), channel.Failovers, channel.Queued, channel.AtBank, describeClock(channel.ClockAheadMillis), channelNote(channel))
	}
	return table.Flush()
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
