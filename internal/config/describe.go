package config

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"cbgw/internal/text/printable"
)

// Explain loads the configuration and writes each setting that has a value,
// with where the value came from. Secrets are redacted. The cautions follow.
func (l *Loader) Explain(w io.Writer) error {
	r, err := l.read()
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "SETTING\tVALUE\tFROM")
	for _, s := range r.settings {
		if r.given(s.name) || s.initial != "" || s.derived != "" {
			text := strings.Join(s.value.show(), ",")
			from := cmp.Or(r.sources[s.name].String(), "default")
			fmt.Fprintf(table, "%s\t%s\t%s\n", s.name, printable.Line(text), printable.Line(from))
		}
	}
	for _, name := range r.ignored {
		fmt.Fprintf(table, "%s is not a setting, and is ignored.\n", printable.Line(name))
	}
	for _, caution := range r.config.Cautions() {
		fmt.Fprintf(table, "Caution: %s.\n", caution)
	}
	return table.Flush()
}

// Show returns a setting's value as Explain writes it. It panics if there is no such setting.
func (c Config) Show(name string) string {
	all := settings(&c)
	return strings.Join(all[slices.IndexFunc(all, func(s setting) bool { return s.name == name })].value.show(), ",")
}

// usage is the setting's line in --help.
func (s setting) usage() string {
	if s.required != "" {
		return fmt.Sprintf("%s (%s)", s.help, s.required)
	}
	if initial := cmp.Or(s.initial, s.derived); initial != "" {
		return fmt.Sprintf("%s (default: %s)", s.help, initial)
	}
	return s.help
}

// Reference returns every setting as Markdown tables.
func Reference() string {
	var b strings.Builder
	for _, section := range sections(new(Config)) {
		fmt.Fprintf(&b, "### %s\n\n| Setting | Value | Default | Meaning |\n|---|---|---|---|\n", section.title)
		for _, s := range section.settings {
			syntax := cmp.Or(s.value.bounds, "`"+strings.ReplaceAll(s.value.syntax, "|", `\|`)+"`")
			initial := cmp.Or(string(s.required), s.derived)
			if s.initial != "" {
				initial = "`" + s.initial + "`"
			}
			fmt.Fprintf(&b, "| `%s` | %s | %s | %s |\n", s.name, syntax, initial, s.help)
		}
		b.WriteString("\n")
	}
	return b.String()
}
