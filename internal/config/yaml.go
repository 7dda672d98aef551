package config

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"cbgw/internal/text/textfile"
)

// These keep a file that holds no settings from costing much time, or filling the terminal.
const (
	maxFileSize  = 1 << 20
	maxListItems = 10_000
	maxFaults    = 20
)

// readFile walks the YAML's nodes and never lets the parser choose a type, so
// that 001-01 and 010 reach their settings as they were written. It returns
// an error only when no key can be read.
func (r *reading) readFile(path string) error {
	text, err := textfile.Read(path)
	if err != nil {
		return err
	}
	if len(text) > maxFileSize {
		return fmt.Errorf("%s: larger than %d MiB, which no file of settings is", path, maxFileSize>>20)
	}
	pairs, err := parseMapping(path, text)
	if err != nil {
		return err
	}
	for pair := range slices.Chunk(pairs, 2) {
		if err := r.readKey(path, pair[0], pair[1]); err != nil {
			r.faults = append(r.faults, err)
		}
		if len(r.faults) > maxFaults {
			return joinFaults(r.faults)
		}
	}
	return nil
}

func (r *reading) readKey(path string, key, value *yaml.Node) error {
	from := source{path, key.Line}
	i := slices.IndexFunc(r.settings, func(s setting) bool { return s.name == key.Value })
	if i < 0 {
		return fmt.Errorf("%s: %w", from, unknownKey(key.Value, r.settings))
	}
	s := r.settings[i]
	if first, again := r.sources[s.name]; again {
		return from.fault(s.name, fmt.Errorf("already set on line %d", first.line))
	}
	r.sources[s.name] = from

	nodes := []*yaml.Node{value}
	if nodes[0].Kind == yaml.SequenceNode && s.value.clear != nil {
		nodes = nodes[0].Content
	}
	var items []item
	for _, node := range nodes {
		switch {
		case node.Kind == yaml.AliasNode:
			// Each use of an alias would cost as much as its value, so a small file could fill the memory.
			return source{path, node.Line}.fault(s.name, errors.New("aliases are not read: write the value out"))
		case node.Kind != yaml.ScalarNode:
			return source{path, node.Line}.fault(s.name, fmt.Errorf("want %s, not a nested list or mapping", s.value.syntax))
		case !strings.HasPrefix(node.Tag, "!!"), node.Anchor != "" && node.Value == "":
			return source{path, node.Line}.fault(s.name, errors.New("quote a value that starts with ! or &"))
		case node.Tag != "!!null":
			items = append(items, item{node.Value, node.Line})
		}
	}
	r.assign(s, from, items)
	return nil
}

// joinFaults is errors.Join for the first few.
func joinFaults(faults []error) error {
	if len(faults) > maxFaults {
		faults = append(faults[:maxFaults:maxFaults], errors.New("there are more faults: mend these first"))
	}
	return errors.Join(faults...)
}

// parseMapping returns the keys and values of the file's one document.
func parseMapping(path, text string) ([]*yaml.Node, error) {
	var pairs []*yaml.Node
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for {
		var document yaml.Node
		err := decoder.Decode(&document)
		if failed, ok := errors.AsType[*yaml.LoadError](err); ok {
			return nil, syntaxError(path, text, failed.Mark.Line, parserProblem(failed))
		} else if errors.Is(err, io.EOF) {
			return pairs, nil
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		switch root := document.Content[0]; {
		case root.Tag == "!!null":
		case pairs != nil:
			return nil, fmt.Errorf("%s: a second YAML document; remove the --- before it", source{path, root.Line})
		case root.Kind != yaml.MappingNode:
			return nil, syntaxError(path, text, root.Line, `want lines of the form "key: value"`)
		default:
			pairs = root.Content
		}
	}
}

// slips are what people do to YAML by copying or typing it, each with a pattern
// for its line. The parser's own words for them do not say what to change.
var slips = []struct {
	line   *regexp.Regexp
	advice string
}{
	{regexp.MustCompile(`^ *\t`), "indent with spaces, not tabs"},
	{regexp.MustCompile("^```"), "remove the Markdown fence (```) around the YAML"},
	{regexp.MustCompile(`^[^#]*\x{a0}`), "a no-break space (U+00A0), as copied from a web page; type a plain space"},
	{regexp.MustCompile(`^[^#"']*\]:`), `quote an IPv6 address, as in "[::1]:36412"`},
}

// syntaxError names the first slip up to the line on which the parser gave up,
// which may be well past the cause. With no slip, it names the parser's problem.
func syntaxError(path, text string, last int, problem string) error {
	number := 0
	for line := range strings.Lines(text) {
		if number++; number > last {
			break
		}
		for _, slip := range slips {
			if slip.line.MatchString(line) {
				return fmt.Errorf("%s: %s", source{path, number}, slip.advice)
			}
		}
	}
	return fmt.Errorf("%s: %s", source{path, last}, problem)
}

// parserProblem words the parser's error, which must not quote what may be a secret.
func parserProblem(failed *yaml.LoadError) string {
	switch {
	case strings.HasPrefix(failed.Message, "unknown anchor"):
		return "quote a value that starts with *"
	case failed.ContextMsg != "" && failed.ContextMark.Line != failed.Mark.Line:
		return fmt.Sprintf("%s, %s that starts on line %d", failed.Message, failed.ContextMsg, failed.ContextMark.Line)
	}
	return failed.Message
}
