package config

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// A value connects a setting's text to its field. Its errors never quote the
// text of a secret.
type value struct {
	syntax string // a word for help, such as FILE
	bounds string // the range, where the word does not say it
	// clear is set for lists only. It empties the field, and set then appends.
	clear func()
	set   func(text string) error
	show  func() []string
}

const (
	boolSyntax   = "true|false"
	nodeIDSyntax = "1 to 128 letters, digits, dots, hyphens or underscores"
)

var (
	nodeIDPattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$`)
	// An ASN.1 PrintableString of the size that TS 36.413 gives MMEname.
	mmeNamePattern = regexp.MustCompile(`^[A-Za-z0-9 '()+,./:=?-]{1,150}$`)
)

func scalar[T any](field *T, syntax string, parse func(string) (T, error), format func(T) string) value {
	return value{
		syntax: syntax,
		set: func(text string) error {
			parsed, err := parse(text)
			if err == nil {
				*field = parsed
			}
			return err
		},
		show: func() []string { return []string{format(*field)} },
	}
}

// checked is a scalar that is kept as it was written.
func checked[T ~string](field *T, syntax string, check func(string) error) value {
	parse := func(text string) (T, error) { return T(text), check(text) }
	return scalar(field, syntax, parse, func(v T) string { return fmt.Sprint(v) })
}

func list[T fmt.Stringer](field *[]T, syntax string, parse func(string) (T, error)) value {
	return value{
		syntax: syntax + ",...",
		clear:  func() { *field = nil },
		set: func(text string) error {
			element, err := parse(text)
			if err == nil {
				*field = append(*field, element)
			}
			return err
		},
		show: func() (texts []string) {
			for _, element := range *field {
				texts = append(texts, element.String())
			}
			return texts
		},
	}
}

func boolean(field *bool) value {
	parse := func(text string) (bool, error) {
		switch strings.ToLower(text) {
		case "true", "yes", "on", "1":
			return true, nil
		case "false", "no", "off", "0":
			return false, nil
		}
		return false, fmt.Errorf("%q is neither true nor false", text)
	}
	return scalar(field, boolSyntax, parse, strconv.FormatBool)
}

func copyToNR(field *bool) value {
	const everywhere = "everywhere"
	parse := func(text string) (bool, error) {
		if !strings.EqualFold(text, everywhere) && !strings.EqualFold(text, None) {
			return false, fmt.Errorf("%q is neither none nor everywhere", text)
		}
		return strings.EqualFold(text, everywhere), nil
	}
	return scalar(field, "none|everywhere", parse, func(on bool) string { return map[bool]string{false: None, true: everywhere}[on] })
}

func logLevel(field *slog.Level) value {
	parse := func(text string) (level slog.Level, err error) {
		if strings.EqualFold(text, "warning") {
			return slog.LevelWarn, nil
		}
		if level.UnmarshalText([]byte(text)) != nil {
			return 0, fmt.Errorf("%q is not debug, info, warn or error", text)
		}
		return level, nil
	}
	return scalar(field, "debug|info|warn|error", parse, func(l slog.Level) string { return strings.ToLower(l.String()) })
}

func logFormat(field *LogFormat) value {
	parse := func(text string) (LogFormat, error) {
		format := LogFormat(strings.ToLower(text))
		if format != LogText && format != LogJSON {
			return "", fmt.Errorf("%q is neither text nor json", text)
		}
		return format, nil
	}
	return scalar(field, "text|json", parse, func(f LogFormat) string { return string(f) })
}

func matching(field *string, pattern *regexp.Regexp, want string) value {
	return checked(field, "NAME", func(text string) error {
		if !pattern.MatchString(text) {
			return fmt.Errorf("%q is not %s", text, want)
		}
		return nil
	})
}

func hostPort(field *string) value {
	return checked(field, "HOST:PORT", func(text string) error {
		host, port, err := net.SplitHostPort(text)
		if err == nil {
			_, err = strconv.ParseUint(port, 10, 16)
		}
		if err != nil || strings.ContainsAny(host, "/ ") {
			return fmt.Errorf("%q is not HOST:PORT, such as 127.0.0.1:8080, [::1]:8080 or :8080", text)
		}
		return nil
	})
}

func file(field *string) value {
	return checked(field, "FILE", func(path string) error {
		f, err := os.Open(path)
		if pathErr, ok := errors.AsType[*os.PathError](err); ok {
			// The path is left out: it may be the key itself, pasted in by mistake.
			return fmt.Errorf("cannot open the file: %w", pathErr.Err)
		}
		defer f.Close()
		if info, err := f.Stat(); err == nil && info.IsDir() {
			return fmt.Errorf("%q is a directory, not a file", path)
		}
		return nil
	})
}

// path names a file that the gateway can start without.
func path(field *string) value { return checked(field, "FILE", checkExpanded) }

func directory(field *string) value {
	return checked(field, "DIR", func(path string) error {
		if info, err := os.Stat(path); err == nil && !info.IsDir() {
			return fmt.Errorf("%q is not a directory", path)
		}
		return checkExpanded(path)
	})
}

func checkExpanded(path string) error {
	if strings.HasPrefix(path, "~") {
		return fmt.Errorf("%q: only a shell expands ~; write the whole path", path)
	}
	return nil
}

func token(field *Secret) value { return checked(field, "TOKEN", checkToken) }

func checkToken(text string) error {
	if text == "" || strings.ContainsFunc(text, func(r rune) bool { return r <= ' ' || r >= unicode.MaxASCII }) {
		return errors.New("a token is one word of printable ASCII")
	}
	return nil
}
