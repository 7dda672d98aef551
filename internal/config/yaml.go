package config

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"cbgw/internal/text/textfile"
)

// readFile walks the YAML's nodes and never lets the parser choose a type, so
// that 001-01 and 010 reach their settings as they were written. It returns
// an error only when no key can be read.
func (r *reading) readFile(path string) error {
	text, err := textfile.Read(path)
	if err != nil {
		return err
	}
	pairs, err := parseMapping(path, text)
	if err != nil {
		return err
	}
	for pair := range slices.Chunk(pairs, 2) {
		if err := r.readKey(path, pair[0], pair[1]); err != nil {
			r.faults = append(r.faults, err)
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

	nodes := []*yaml.Node{dealias(value)}
	if nodes[0].Kind == yaml.SequenceNode && s.value.clear != nil {
		nodes = nodes[0].Content
	}
	var items []item
	for _, node := range nodes {
		switch node = dealias(node); {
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

func dealias(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

// parseMapping returns the keys and values of the file's one document.
func parseMapping(path, text string) ([]*yaml.Node, error) {
	var pairs []*yaml.Node
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return pairs, nil
		} else if err != nil {
			return nil, syntaxError(path, text, err)
		}
		switch root := document.Content[0]; {
		case root.Tag == "!!null":
		case pairs != nil:
			return nil, fmt.Errorf("%s: a second YAML document; remove the --- before it", source{path, root.Line})
		case root.Kind != yaml.MappingNode:
			return nil, fmt.Errorf(`%s: want lines of the form "key: value"`, source{path, root.Line})
		default:
			pairs = root.Content
		}
	}
}

var parserMessage = regexp.MustCompile(`^yaml: (?:line (\d+): )?(.*)`)

// syntaxError words the parser's error. The parser gives the line on which the
// enclosing construct began, or none, so the line is found by reading ever
// less of the file: it is the one after the longest part that parses.
func syntaxError(path, text string, err error) error {
	lines := strings.SplitAfter(text, "\n")
	line, problem := len(lines), "not YAML"
	if match := parserMessage.FindStringSubmatch(err.Error()); match != nil {
		problem = match[2]
		if hint, err := strconv.Atoi(match[1]); err == nil {
			const reach = 200 // keeps the search short in a large file that is no configuration
			line = min(line, hint+reach)
		}
	}
	for line > 1 && !parses(strings.Join(lines[:line-1], "")) {
		line--
	}

	switch culprit := lines[line-1]; {
	case strings.HasPrefix(problem, "unknown anchor"): // which quotes what may be a secret
		problem = "quote a value that starts with *"
	case strings.HasPrefix(strings.TrimLeft(culprit, " "), "\t"):
		problem = "indent with spaces, not tabs"
	case strings.HasPrefix(culprit, "```"):
		problem = "remove the Markdown fence (```) around the YAML"
	case strings.ContainsRune(culprit, '\u00a0'):
		problem = "a no-break space (U+00A0), as copied from a web page; type a plain space"
	case strings.Contains(culprit, "]:"):
		problem += `; quote an IPv6 address, as in "[::1]:36412"`
	}
	return fmt.Errorf("%s: %s", source{path, line}, problem)
}

func parses(text string) bool {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for {
		if err := decoder.Decode(new(yaml.Node)); err != nil {
			return errors.Is(err, io.EOF)
		}
	}
}
