package config

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// natsURL gathers a list into the comma-separated form that nats.go takes.
func natsURL(field *Secret) value {
	return value{
		syntax: "embedded|URL,...",
		clear:  func() { *field = "" },
		set: func(text string) error {
			if *field != "" && (text == Embedded || *field == Embedded) {
				return errors.New("embedded cannot be one of several servers")
			}
			if text != Embedded {
				if err := checkURL(text, "embedded or a URL", "nats", "tls", "ws", "wss"); err != nil {
					return err
				}
			}
			if *field != "" {
				*field += ","
			}
			*field += Secret(text)
			return nil
		},
		show: func() []string { return []string{showURL(*field)} },
	}
}

func databaseURL(field *Secret) value {
	parse := func(text string) (Secret, error) {
		if text == Embedded || text == None {
			return Secret(text), nil
		}
		return Secret(text), checkURL(text, "embedded, none or a URL", "postgres", "postgresql")
	}
	return scalar(field, "embedded|none|URL", parse, showURL)
}

func checkURL(text, want string, schemes ...string) error {
	if scheme, _, found := strings.Cut(text, "://"); !found || !slices.Contains(schemes, scheme) {
		return fmt.Errorf("want %s that starts with %s://", want, strings.Join(schemes, ":// or "))
	}
	// The parser's error is dropped because it quotes the password. An @ beyond
	// the host means that part of a password was taken for the host, which
	// would be looked up and logged.
	if u, err := url.Parse(text); err != nil || strings.Contains(u.Path+u.Fragment, "@") {
		return errors.New("not a valid URL; percent-encode any of % / ? # @ , or space in a password")
	}
	return nil
}

func showURL(s Secret) string {
	if s == Embedded || s == None {
		return s.Reveal()
	}
	return s.String()
}

// repository is where programs are downloaded from. Their checksum comes the same way, so the way must be safe.
func repository(field *string) value {
	parse := func(text string) (string, error) {
		if strings.EqualFold(text, None) {
			return "", nil
		}
		u, err := url.Parse(text)
		if err != nil || u.Host == "" || u.User != nil || u.RawQuery != "" {
			return "", errors.New("want none, or a URL with no password or query")
		}
		host, _ := netip.ParseAddr(u.Hostname())
		if local := host.IsLoopback() || u.Hostname() == "localhost"; u.Scheme != "https" && (u.Scheme != "http" || !local) {
			return "", errors.New("want a URL that starts with https://, since the gateway runs what it downloads")
		}
		return text, nil
	}
	return scalar(field, "none|URL", parse, func(text string) string { return cmp.Or(text, None) })
}

func traceURL(field *string) value {
	return checked(field, "URL", func(text string) error {
		if !strings.Contains(text, "{id}") {
			return errors.New("want {id} where the trace's ID goes, as in https://tempo.example/trace/{id}")
		}
		return checkURL(text, "a URL", "http", "https")
	})
}
