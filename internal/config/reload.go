package config

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"slices"
	"strings"
)

// ErrReadOnce means that some settings came through a pipe, which is no fault.
var ErrReadOnce = errors.New("it is not a regular file, and cannot be read again")

// Files returns the files that the settings were read from.
func (c Config) Files() []string {
	files := []string{c.file, c.httpTokenFile, c.natsURLFile, c.databaseURLFile}
	return slices.DeleteFunc(files, func(path string) bool { return path == "" })
}

// Reload reads the settings again for a gateway that runs with c, and returns c with those
// that it can change as it runs. It names these, and the ones that need a restart.
func (l *Loader) Reload(c Config) (_ Config, changed, needRestart []string, _ error) {
	for _, path := range c.Files() {
		// A pipe would now read as empty, and so put every allow-list back to its default.
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
			return c, nil, nil, fmt.Errorf("%s: %w", path, ErrReadOnce)
		}
	}
	wanted, err := l.Load()
	if err != nil {
		return c, nil, nil, err
	}

	next := c
	next.CBCAllow, next.CBCNames, next.ENBAllow = wanted.CBCAllow, wanted.CBCNames, wanted.ENBAllow
	next.StandingCBC, next.ProbeExempt, next.LogLevel = wanted.StandingCBC, wanted.ProbeExempt, wanted.LogLevel
	// A line that is deleted by mistake must not open the API.
	if wanted.HTTPToken != "" {
		next.HTTPToken, next.httpTokenFile = wanted.HTTPToken, wanted.httpTokenFile
	}
	servers, _ := c.NATSLogin()
	if wantedServers, _ := wanted.NATSLogin(); wantedServers == servers {
		next.NATSURL, next.natsURLFile = wanted.NATSURL, wanted.natsURLFile
	}
	if withoutLogin(c.DatabaseURL) == withoutLogin(wanted.DatabaseURL) {
		next.DatabaseURL, next.databaseURLFile = wanted.DatabaseURL, wanted.databaseURLFile
	}
	return next, differences(c, next), differences(next, wanted), nil
}

// differences names the settings whose values differ.
func differences(a, b Config) (names []string) {
	others := settings(&b)
	for i, s := range settings(&a) {
		if !slices.Equal(s.value.show(), others[i].value.show()) || s.secret != nil && *s.secret != *others[i].secret {
			names = append(names, s.name)
		}
	}
	return names
}

// NATSLogin splits nats-url into the servers and the user or token that they share.
// If each has its own, these stay in servers, and login is nil.
func (c Config) NATSLogin() (servers Secret, login *url.Userinfo) {
	var bare []string
	for i, text := range strings.Split(c.NATSURL.Reveal(), ",") {
		u, err := url.Parse(text)
		if err != nil || i > 0 && u.User.String() != login.String() {
			return c.NATSURL, nil
		}
		login, u.User = u.User, nil
		bare = append(bare, u.String())
	}
	return Secret(strings.Join(bare, ",")), login
}

// withoutLogin returns a database's URL without the user and password, wherever it has them.
func withoutLogin(database Secret) Secret {
	u, err := url.Parse(database.Reveal())
	if err != nil {
		return database
	}
	query := u.Query()
	query.Del("user")
	query.Del("password")
	u.User, u.RawQuery = nil, query.Encode()
	return Secret(u.String())
}
