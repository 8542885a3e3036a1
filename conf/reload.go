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
			needRestart = append(needRestart, reloadEntries(old, value, key)...)
		case !reflect.DeepEqual(old.Interface(), value.Interface()):
			needRestart = append(needRestart, key)
		}
	}
	return needRestart
}

// reloadEntries gives running a new map, since the old one is still being read.
func reloadEntries(running, next reflect.Value, key string) (needRestart []string) {
	merged := reflect.MakeMap(running.Type())
	for _, name := range append(running.MapKeys(), next.MapKeys()...) {
		before, after, entryKey := running.MapIndex(name), next.MapIndex(name), fmt.Sprintf("%s.%v", key, name)
		switch {
		case !before.IsValid() || !after.IsValid():
			needRestart = append(needRestart, entryKey)
		case before.Type() == reflect.TypeFor[H2H]():
			entry := reflect.New(before.Type()).Elem()
			entry.Set(before)
			needRestart, before = append(needRestart, reload(entry, after, entryKey)...), entry
		case !reflect.DeepEqual(before.Interface(), after.Interface()):
			needRestart = append(needRestart, entryKey)
		}
		merged.SetMapIndex(name, before)
	}
	if !running.IsNil() {
		running.Set(merged)
	}
	slices.Sort(needRestart)
	return slices.Compact(needRestart)
}
