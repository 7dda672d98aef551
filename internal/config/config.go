// Package config reads the gateway's settings. One table, in settings.go,
// defines each as a flag, an environment variable and a YAML key.
package config

import (
	"fmt"
	"log/slog"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/encoding"

	"cbgw/internal/config/columns"
	"cbgw/internal/wire/transport"
	"cbgw/ran"
)

// Values that stand in place of a URL or an address.
const (
	Embedded = "embedded" // the gateway runs the server itself
	None     = "none"     // the gateway does without
)

const systemDataDir = "/var/lib/cbgw"

// LogFormat is how log records are written.
type LogFormat string

// The log formats.
const (
	LogText LogFormat = "text"
	LogJSON LogFormat = "json"
)

// Config is everything that `cbgw serve` can be told. The table in settings.go
// describes each field.
type Config struct {
	PLMNs       []ran.PLMN
	MMEGroup    uint16
	MMECode     uint8
	MMEName     string
	MMECapacity uint8
	NodeID      string

	AMFRegion  uint8
	AMFSet     uint16
	AMFPointer uint8
	AMFSlice   Slice

	SBcAPListen []transport.Address
	S1APListen  []transport.Address // empty when S1 is off
	NGAPListen  []transport.Address // empty when NG is off
	CBCAllow    []netip.Prefix
	CBCNames    CBCNames
	ENBAllow    []netip.Prefix
	StandingCBC bool // a CBC should be connected at all times

	HTTPListen  string
	HTTPTLSCert string
	HTTPTLSKey  string
	HTTPToken   Secret // from http-token or http-token-file
	TraceURL    string // holds {id}, unless it is empty

	DataDir            string
	NATSURL            Secret
	NATSReplicas       int // 0 means three on a cluster, else one
	NATSCreds          string
	NATSTLSCA          string
	NATSTLSCert        string
	NATSTLSKey         string
	NATSEventsMaxBytes int64
	DatabaseURL        Secret
	PostgresDownload   string        // the URL of a Maven repository, or empty for none
	HistoryRetention   time.Duration // 0 keeps everything
	Cells              string        // the inventory's path, if there is one
	CellsColumns       []columns.Choice
	CellsEncoding      encoding.Encoding // nil stands for UTF-8

	CatchUpWindow  time.Duration
	TrimCellLists  bool
	CopyToNR       bool // an LTE request that has no area goes to gNodeBs too
	IndicationSize int

	ProbeInterval time.Duration // 0 probes only when asked
	ProbeExempt   []ran.SiteID

	MaxENodeBs        int
	MaxPendingENodeBs int
	MaxCBCs           int
	MaxRequestRate    int
	MaxLiveWarnings   int

	LogLevel  slog.Level
	LogFormat LogFormat

	replicaIndex uint8 // already added to MMECode and AMFPointer

	file, httpTokenFile, natsURLFile, databaseURLFile string
}

// S1AP reports whether the gateway serves eNodeBs.
func (c Config) S1AP() bool { return len(c.S1APListen) > 0 }

// NGAP reports whether the gateway serves gNodeBs and ng-eNBs.
func (c Config) NGAP() bool { return len(c.NGAPListen) > 0 }

// Default returns the defaults. The PLMNs, MME group, MME code and AMF set have
// none, and are left zero; without a set, NG is off.
//
// It heeds one variable, so that a machine that forbids the download of Postgres forbids it to the demo too.
func Default() Config {
	c := initial()
	c.NGAPListen = nil
	if text, set := os.LookupEnv(envPrefix + "POSTGRES_DOWNLOAD"); set && repository(&c.PostgresDownload).set(text) != nil {
		c.PostgresDownload = ""
	}
	return c
}

// initial returns what holds before any source is read.
func initial() Config {
	c := Config{NodeID: defaultNodeID(), DataDir: defaultDataDir()}
	c.MMEName = nameFromNodeID(c.NodeID)
	assignDefaults(settings(&c))
	return c
}

func assignDefaults(settings []setting) {
	for _, s := range settings {
		if s.initial == "" {
			continue
		}
		if err := s.assign(source{}, []item{{text: s.initial}}); err != nil {
			panic(fmt.Sprintf("config: the default of %s: %v", s.name, err))
		}
	}
}

// DataDirs returns where to look for a gateway that runs on this machine: the place that
// the environment names, or else this user's default place and a service's.
func DataDirs() []string {
	if named := os.Getenv(envPrefix + "DATA_DIR"); named != "" {
		return []string{named}
	}
	return slices.Compact([]string{defaultDataDir(), systemDataDir})
}

func defaultNodeID() string {
	if host, err := os.Hostname(); err == nil && nodeIDPattern.MatchString(host) {
		return host
	}
	return "cbgw"
}

// defaultDataDir does not depend on the working directory: a gateway that was
// started from elsewhere would forget which warnings are live.
func defaultDataDir() string {
	if os.Geteuid() != 0 {
		if state := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(state) {
			return filepath.Join(state, "cbgw")
		}
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, ".local", "state", "cbgw")
		}
	}
	return systemDataDir
}

// nameFromNodeID replaces the one character of a node ID that a
// PrintableString lacks.
func nameFromNodeID(id string) string {
	return strings.ReplaceAll(id, "_", "-")
}
