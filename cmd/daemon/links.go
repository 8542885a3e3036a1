package daemon

import (
	"context"
	"slices"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/server"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/h2h"
)

// H2H is the part that runs every host-to-host link.
const H2H = Part(server.H2H)

// hostedLink is a host-to-host link's connector, and the host that puts it on NATS.
type hostedLink struct {
	name  bus.Link
	host  *link.Host
	filer link.Filer
}

func newFiler(cfg *conf.Config, name bus.Link, gateway link.Gateway, log *zap.Logger) (link.Filer, error) {
	return h2h.New(name, cfg.H2H[string(name)], connectorEnv(cfg, link.FilesChannel(name), gateway, log))
}

// WriteLinkKeys is [WriteKeys] for the host-to-host links, which share their keys unless the config names others.
func WriteLinkKeys(dir string) error { return h2h.WriteKeys(dir) }

// ProbeLink signs on to the server of a host-to-host link, and looks at its folders.
func ProbeLink(ctx context.Context, cfg *conf.Config, name bus.Link, log *zap.Logger) (link.State, error) {
	filer, err := newFiler(cfg, name, noCore{}, log)
	if err != nil {
		return link.State{}, err
	}
	err = filer.Probe(ctx)
	return filer.State(), err
}

// wireNeedsWarning is for the safeguard that a config from before it leaves out.
func wireNeedsWarning(cfg *conf.Config) []string {
	wire := cfg.Withdrawals.Methods[string(bus.MethodTeleTransfer)]
	if sandbox := cfg.Fakes.Listen != ""; sandbox || !wire.Offered || slices.Contains(wire.Needs, conf.NeedAddress) {
		return nil
	}
	return []string{`withdrawals.methods.tele_transfer.needs: lacks "address", so a wire can be confirmed with no town and country, ` +
		"which Swift requires: add it"}
}
