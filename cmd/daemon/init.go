package daemon

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/internal/storekey"
	"github.com/bankgate/bankgate/protocol/keys"
)

// ConfigName is the config file's name in a directory that [Init] wrote.
const ConfigName = "bankgate.toml"

// Init writes a commented config in dir, and generates the store's key, the NATS passwords
// and the operators' secrets that it names. The banks' keys are [WriteKeys]'s. If dir
// has a config already, nothing is written and the error matches [os.ErrExist].
func Init(dir string, options conf.ExampleOptions) (*conf.Config, error) {
	path := filepath.Join(dir, ConfigName)
	if _, err := os.Lstat(path); err == nil {
		return nil, fmt.Errorf("%s: %w", path, os.ErrExist)
	}
	text, err := conf.Example(options)
	if err != nil {
		return nil, err
	}
	// The config takes its name last, so that an interrupted Init can be run again.
	draft := filepath.Join(dir, ".bankgate-"+rand.Text())
	if err := keys.WriteFile(draft, []byte(text)); err != nil {
		return nil, err
	}
	cfg, err := conf.Load(draft)
	if err == nil {
		err = writeSecrets(cfg)
	}
	if err == nil {
		err = keys.WriteFile(path, []byte(text))
	}
	return cfg, errors.Join(err, os.Remove(draft))
}

func writeSecrets(cfg *conf.Config) error {
	var secrets []conf.Secret
	for _, login := range cfg.NATS.Logins {
		secrets = append(secrets, login.Password)
	}
	for _, service := range cfg.Services {
		secrets = append(secrets, service.Password)
	}
	for _, operator := range cfg.Operators {
		secrets = append(secrets, operator.Password, operator.Token)
	}
	for _, secret := range secrets {
		if err := keys.WriteFile(string(secret.File()), []byte(rand.Text()+"\n")); err != nil {
			return err
		}
	}
	return storekey.Create(string(cfg.Store.Key.File()))
}
