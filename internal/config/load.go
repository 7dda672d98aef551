package config

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

const (
	configFlag     = "config"
	configVariable = envPrefix + "CONFIG"
)

// serviceLink matches what Kubernetes puts in a pod's environment for every
// Service whose name starts with cbgw. No setting has such a name.
var serviceLink = regexp.MustCompile(`_(SERVICE_HOST|SERVICE_PORT(_\w+)?|PORT(_\d+_\w+)?)$`)

// A source is a flag, a variable or a line of a file.
type source struct {
	name string
	line int // 0 unless name is a file
}

func (s source) String() string {
	if s.line == 0 {
		return s.name
	}
	return fmt.Sprintf("%s:%d", s.name, s.line)
}

// fault places an error. A flag or a variable names its own setting.
func (s source) fault(setting string, err error) error {
	if s.line == 0 {
		return fmt.Errorf("%s: %w", s, err)
	}
	return fmt.Errorf("%s: %s: %w", s, setting, err)
}

// An item is a value as it was written.
type item struct {
	text string
	line int // in a file, the item's own
}

// assign replaces the setting's value with what one source says.
func (s setting) assign(from source, items []item) error {
	isList := s.value.clear != nil
	if isList {
		s.value.clear()
	}
	var faults []error
	count := 0
	for _, it := range items {
		texts := []string{it.text}
		if isList {
			texts = strings.Split(it.text, ",")
		}
		for _, text := range texts {
			if text = strings.TrimSpace(text); text == "" {
				continue
			}
			if count++; count > maxListItems {
				return from.fault(s.name, fmt.Errorf("a list may have %d items at most", maxListItems))
			}
			if err := s.value.set(text); err != nil {
				faults = append(faults, source{from.name, it.line}.fault(s.name, err))
			}
		}
	}
	if count == 0 {
		// Falling back to the default would let an unset shell variable turn
		// off the token or open an allow-list.
		return from.fault(s.name, errors.New("the value is empty; give one, or leave the setting out"))
	}
	return joinFaults(faults)
}

// A Loader gathers the settings from flags, the environment and a YAML file.
type Loader struct {
	path  string
	flags map[string]*flagValue
}

// Bind adds --config and a flag for each setting to flags.
func Bind(flags *pflag.FlagSet) *Loader { return bind(flags, settings(new(Config))) }

func bind(flags *pflag.FlagSet, settings []setting) *Loader {
	l := &Loader{flags: map[string]*flagValue{}}
	flags.SortFlags = false
	flags.StringVar(&l.path, configFlag, "", "YAML `FILE` whose keys are these flags' names. Flags override "+envPrefix+" variables, which override it.")
	for _, s := range settings {
		l.flags[s.name] = &flagValue{setting: s}
		flag := flags.VarPF(l.flags[s.name], s.name, "", s.usage())
		if s.value.syntax == boolSyntax {
			flag.NoOptDefVal = "true"
		}
	}
	return l
}

// flagValue only records, since pflag would quote a bad secret in its error.
type flagValue struct {
	setting setting
	items   []item
}

func (f *flagValue) String() string { return "" }

func (f *flagValue) Type() string {
	if f.setting.value.syntax == boolSyntax {
		return "bool"
	}
	return f.setting.value.syntax
}

func (f *flagValue) Set(text string) error {
	if f.setting.value.clear == nil {
		f.items = nil
	}
	f.items = append(f.items, item{text: text})
	return nil
}

// Load returns the validated configuration, or the faults in it, one a line.
// Call it once the flags are parsed.
func (l *Loader) Load() (Config, error) {
	r, err := l.read()
	if err != nil {
		return Config{}, err
	}
	return r.config, nil
}

// A reading is a configuration with the source of each setting that was given.
type reading struct {
	config   Config
	settings []setting // bound to config
	sources  map[string]source
	ignored  []string // variables that have the prefix and mean nothing here
	faults   []error
}

func (l *Loader) read() (*reading, error) {
	r := &reading{config: initial(), sources: map[string]source{}}
	r.settings = settings(&r.config)
	if err := l.gather(r); err != nil {
		return nil, err
	}
	r.complete()
	return r, joinFaults(r.faults)
}

// gather reads the file, the environment and the flags into r's settings. It
// returns an error only if the file cannot be read at all.
func (l *Loader) gather(r *reading) error {
	if r.config.file = cmp.Or(l.path, os.Getenv(configVariable)); r.config.file != "" {
		if err := r.readFile(r.config.file); err != nil {
			return err
		}
	}
	r.readEnvironment()
	for _, s := range r.settings {
		if items := l.flags[s.name].items; items != nil {
			r.assign(s, source{name: "--" + s.name}, items)
		}
	}
	return nil
}

func (r *reading) assign(s setting, from source, items []item) {
	r.sources[s.name] = from
	if err := s.assign(from, items); err != nil {
		r.faults = append(r.faults, err)
	}
}

func (r *reading) readEnvironment() {
	for _, entry := range slices.Sorted(slices.Values(os.Environ())) {
		name, text, _ := strings.Cut(entry, "=")
		rest, ours := strings.CutPrefix(name, envPrefix)
		if !ours || name == configVariable || serviceLink.MatchString(name) {
			continue
		}
		if i := slices.IndexFunc(r.settings, func(s setting) bool { return s.variable() == name }); i >= 0 {
			r.assign(r.settings[i], source{name: name}, []item{{text: text}})
		} else if meant, ok := misspelling(rest, r.settings); ok {
			r.faults = append(r.faults, fmt.Errorf("%s: unknown variable; did you mean %s?", name, meant.variable()))
		} else {
			// Other commands and scripts share the prefix.
			r.ignored = append(r.ignored, name)
		}
	}
}
