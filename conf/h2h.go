package conf

import (
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/bankgate/bankgate/internal/pain"
)

// H2H configures a host-to-host link: ISO 20022 files, under PGP, over SFTP, to one paying bank.
type H2H struct {
	Enabled bool `toml:"enabled"`
	// Format is the version of pain.001 that the bank takes.
	Format string `toml:"format"`
	// CustomerID is the bank's name for the broker, if its files must carry one.
	CustomerID string `toml:"customer_id"`
	// SettledIsPaid takes the status ACSC for paid. Set it only if the bank has agreed so.
	SettledIsPaid bool `toml:"settled_is_paid"`

	// Key is the broker's PGP secret key, and BankKeys are the bank's public ones.
	Key         Path   `toml:"key" reload:"yes"`
	KeyPassword Secret `toml:"key_password" reload:"yes"`
	Decryption
	BankKeys []Path `toml:"bank_keys" reload:"yes"`

	SFTPAddress     string `toml:"sftp_address"`
	SFTPUser        string `toml:"sftp_user" reload:"yes"`
	SFTPKey         Path   `toml:"sftp_key" reload:"yes"`
	SFTPKeyPassword Secret `toml:"sftp_key_password" reload:"yes"`
	// SFTPHostKeys are the only keys that the server may have.
	SFTPHostKeys []Path `toml:"sftp_host_keys" reload:"yes"`
	Proxy        Secret `toml:"proxy" reload:"yes"`
	// UploadDir and DownloadDir are the server's folders for our files and for the bank's.
	UploadDir   string `toml:"upload_dir"`
	DownloadDir string `toml:"download_dir"`
	// TemporarySuffix ends a file's name until it is whole. Empty is for a server that forbids renaming.
	TemporarySuffix string `toml:"temporary_suffix"`
	// Spool keeps each download on our disk until core has it, in a folder named for the link.
	Spool Path `toml:"spool"`

	// SendWithin is how long an upload may take. After it, the file is not given its final name.
	SendWithin   Duration `toml:"send_within"`
	PullInterval Duration `toml:"pull_interval"`
	// AnswerWithin is how long the bank may say nothing of a file, and SettleWithin how long a payment may stay open, before operators are asked.
	AnswerWithin Duration `toml:"answer_within"`
	SettleWithin Duration `toml:"settle_within"`
}

var linkNameForm = regexp.MustCompile(`^[a-z][a-z0-9_]{0,19}$`)

// DefaultH2H returns what a new section starts from.
func DefaultH2H() H2H {
	return H2H{
		Format: string(pain.V09), Key: "keys/h2h/broker.key.asc", SFTPKey: "keys/h2h/sftp.key",
		UploadDir: "/in", DownloadDir: "/out", TemporarySuffix: ".part", Spool: "data/h2h",
		SendWithin: Duration(2 * time.Minute), PullInterval: Duration(time.Minute),
		AnswerWithin: Duration(30 * time.Minute), SettleWithin: Duration(72 * time.Hour),
	}
}

// EnabledLinks returns the names of the host-to-host links that are switched on, in order.
func (c *Config) EnabledLinks() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(c.H2H)), func(name string) bool { return !c.H2H[name].Enabled })
}

func (c H2H) check(p *problems, name string) {
	key := "h2h." + name
	if !linkNameForm.MatchString(name) {
		p.add(key, "a link's name is up to 20 small letters, digits and underscores, as in [h2h.boc]")
	}
	if !c.Enabled {
		return
	}
	p.mustBeOneOf(key+".format", c.Format, string(pain.V09), string(pain.V03))
	p.fitsFile(key+".customer_id", c.CustomerID, 35)
	p.listenAddress(key+".sftp_address", c.SFTPAddress)
	p.proxy(key+".proxy", c.Proxy)
	for _, required := range [][2]string{
		{"key", string(c.Key)}, {"sftp_user", c.SFTPUser}, {"sftp_key", string(c.SFTPKey)},
		{"upload_dir", c.UploadDir}, {"download_dir", c.DownloadDir}, {"spool", string(c.Spool)},
	} {
		p.mustBeSet(key+"."+required[0], required[1])
	}
	if len(c.BankKeys) == 0 {
		p.add(key+".bank_keys", "must name the bank's PGP public key")
	}
	if len(c.SFTPHostKeys) == 0 {
		p.add(key+".sftp_host_keys", "must name the server's public key: no server is trusted on first sight")
	}
	if path.Clean(c.UploadDir) == path.Clean(c.DownloadDir) {
		p.add(key+".download_dir", "must be another folder than upload_dir")
	}
	if strings.ContainsAny(c.TemporarySuffix, "/\\") {
		p.add(key+".temporary_suffix", "may hold no slash")
	}
	p.aboveZero(key+".send_within", int64(c.SendWithin))
	p.aboveZero(key+".pull_interval", int64(c.PullInterval))
	if c.AnswerWithin <= c.SendWithin {
		p.add(key+".answer_within", "must be longer than send_within")
	}
	if c.SettleWithin < c.AnswerWithin {
		p.add(key+".settle_within", "must be at least answer_within")
	}
}
