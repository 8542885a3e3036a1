package conf

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// Reloaded returns a copy of c with those settings of next that a running
// daemon can take: keys, certificates, the banks' secrets and the log level.
// It names each other setting that differs.
//
// A field is tagged reload:"yes" if it can be taken, or reload:"if-set" if it can be changed but not turned on or off.
func (c *Config) Reloaded(next *Config) (merged *Config, needRestart []string) {
	merged = new(*c)
	return merged, reload(reflect.ValueOf(merged).Elem(), reflect.ValueOf(next).Elem(), "")
}

func reload(running, next reflect.Value, section string) (needRestart []string) {
	// A bank that is switched on or off has no keys in common with what runs.
	if enabled := running.FieldByName("Enabled"); enabled.IsValid() && !enabled.Equal(next.FieldByName("Enabled")) {
		return []string{section + ".enabled"}
	}
	for field, old := range running.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
		key, value := strings.Trim(section+"."+name, "."), next.FieldByIndex(field.Index)
		switch when := field.Tag.Get("reload"); {
		case when == "yes", when == "if-set" && old.IsZero() == value.IsZero():
			old.Set(value)
		case old.Kind() == reflect.Struct:
			needRestart = append(needRestart, reload(old, value, key)...)
		case old.Kind() == reflect.Map:
			needRestart = append(needRestart, changedEntries(old, value, key)...)
		case !reflect.DeepEqual(old.Interface(), value.Interface()):
			needRestart = append(needRestart, key)
		}
	}
	return needRestart
}

func changedEntries(old, next reflect.Value, key string) (changed []string) {
	for _, name := range append(old.MapKeys(), next.MapKeys()...) {
		before, after := old.MapIndex(name), next.MapIndex(name)
		if !before.IsValid() || !after.IsValid() || !reflect.DeepEqual(before.Interface(), after.Interface()) {
			changed = append(changed, fmt.Sprintf("%s.%v", key, name))
		}
	}
	slices.Sort(changed)
	return slices.Compact(changed)
}
