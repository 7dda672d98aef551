package config

import (
	"math"
	"slices"
	"strings"

	"cbgw/ran"
)

const (
	envPrefix = "CBGW_"
	loopback  = "127.0.0.0/8,::1/128"
)

// A setting is one flag, environment variable and YAML key.
type setting struct {
	name     string
	value    value
	secret   *Secret // the field, where value does not show it
	initial  string  // the default, as a user would write it
	derived  string  // describes a default that depends on the machine or on another setting
	required requirement
	help     string
}

// A requirement says when a setting that has no default must be given.
type requirement string

const (
	always requirement = "required"
	forS1  requirement = "required for S1"
)

type section struct {
	title    string
	settings []setting
}

func (s setting) variable() string {
	return envPrefix + strings.ToUpper(strings.ReplaceAll(s.name, "-", "_"))
}

// settings returns the table, bound to the fields of c.
func settings(c *Config) []setting {
	var all []setting
	for _, s := range sections(c) {
		all = slices.Concat(all, s.settings)
	}
	return all
}

func sections(c *Config) []section {
	return []section{
		{"Identity", identitySettings(c)},
		{"SCTP", sctpSettings(c)},
		{"HTTP", httpSettings(c)},
		{"Storage", storageSettings(c)},
		{"Warnings", warningSettings(c)},
		{"Probes", probeSettings(c)},
		{"Limits", limitSettings(c)},
		{"Logging", logSettings(c)},
	}
}

func identitySettings(c *Config) []setting {
	return []setting{
		{
			name: "plmn", value: list(&c.PLMNs, "MCC-MNC", parsePLMN), required: always,
			help: "The networks served: 32 at most, or 12 with NG.",
		},
		{
			name: "mme-group", value: number(&c.MMEGroup, 0, math.MaxUint16), required: forS1,
			help: "MME group ID.",
		},
		{
			name: "mme-code", value: number(&c.MMECode, 0, math.MaxUint8), required: forS1,
			help: "MME code. No real MME or other replica may have it.",
		},
		{
			name: "mme-name", value: matching(&c.MMEName, mmeNamePattern, "1 to 150 letters, digits, spaces or '()+,-./:=?"), derived: "the node ID",
			help: "MME and AMF name announced to sites.",
		},
		{
			name: "mme-capacity", value: number(&c.MMECapacity, 0, math.MaxUint8), initial: "0",
			help: "Relative MME and AMF capacity. Keep it 0: cbgw serves no subscribers.",
		},
		{
			name: "amf-set", value: number(&c.AMFSet, 0, 1<<10-1),
			help: "AMF set ID, which turns NG on. No real AMF may have it.",
		},
		{name: "amf-region", value: number(&c.AMFRegion, 0, math.MaxUint8), initial: "0", help: "AMF region ID."},
		{name: "amf-pointer", value: number(&c.AMFPointer, 0, maxAMFPointer), initial: "0", help: "AMF pointer. Each replica needs its own."},
		{
			name: "amf-slice", value: scalar(&c.AMFSlice, "SST[:SD]", parseSlice, Slice.String), initial: "255:0xfffffe",
			help: "The slice announced over NG. No subscriber may have it.",
		},
		{
			name: "replica-index", value: number(&c.replicaIndex, 0, math.MaxUint8), initial: "0",
			help: "Added to mme-code and amf-pointer, so that all replicas can be given the same ones.",
		},
		{
			name: "node-id", value: matching(&c.NodeID, nodeIDPattern, nodeIDSyntax), derived: "the host name",
			help: "This replica's name: its own among the replicas, and the same after a restart.",
		},
	}
}

func sctpSettings(c *Config) []setting {
	return []setting{
		{
			name: "sbcap-listen", value: list(&c.SBcAPListen, "ADDRESS", parseListener), initial: ":29168",
			help: "Where CBCs connect: HOST:PORT, HOST/HOST:PORT for multihoming, or udp://HOST:PORT for SCTP over UDP.",
		},
		{
			name: "s1ap-listen", value: optionalListeners(&c.S1APListen), initial: ":36412",
			help: "Where eNodeBs connect.",
		},
		{
			name: "ngap-listen", value: optionalListeners(&c.NGAPListen), initial: ":38412",
			help: "Where gNodeBs and ng-eNBs connect. It needs amf-set.",
		},
		{
			name: "cbc-allow", value: cbcList(&c.CBCAllow, &c.CBCNames), initial: loopback,
			help: "Addresses that may connect as a CBC. Any of them can broadcast a warning. Required once enb-allow goes beyond loopback.",
		},
		{
			name: "enb-allow", value: list(&c.ENBAllow, "CIDR", parsePrefix), initial: loopback,
			help: "Addresses that may connect as a site, over S1 or NG.",
		},
		{
			name: "standing-cbc", value: boolean(&c.StandingCBC), initial: "true",
			help: "Whether a CBC should be connected at all times. Set it to false where only cbgw send is used.",
		},
	}
}

func httpSettings(c *Config) []setting {
	return []setting{
		{
			name: "http-listen", value: hostPort(&c.HTTPListen), initial: "127.0.0.1:8080",
			help: "Where the probes, metrics, API and console are served.",
		},
		{name: "http-tls-cert", value: file(&c.HTTPTLSCert), help: "PEM certificate chain that turns on HTTPS."},
		{name: "http-tls-key", value: file(&c.HTTPTLSKey), help: "PEM key of that certificate."},
		{name: "http-token", value: token(&c.HTTPToken), secret: &c.HTTPToken, help: "Token that readers of the API and console must present."},
		{name: "http-token-file", value: file(&c.httpTokenFile), help: "File that holds the token, in place of http-token."},
		{name: "trace-url", value: traceURL(&c.TraceURL), help: "Address of a trace in your viewer, with {id} for its ID. The console links to it."},
	}
}

func storageSettings(c *Config) []setting {
	return []setting{
		{
			name: "data-dir", value: directory(&c.DataDir), derived: "/var/lib/cbgw for root, else ~/.local/state/cbgw",
			help: "Where the journal, the local socket and embedded NATS and Postgres are kept.",
		},
		{
			name: "nats-url", value: natsURL(&c.NATSURL), secret: &c.NATSURL, initial: Embedded,
			help: "The NATS servers that all replicas share, or embedded for a single replica.",
		},
		{name: "nats-url-file", value: file(&c.natsURLFile), help: "File that holds the URLs, in place of nats-url."},
		{
			name: "nats-replicas", value: number(&c.NATSReplicas, 0, 5), initial: "0",
			help: "Copies of each stream. 0 means three on a cluster, else one.",
		},
		{name: "nats-creds", value: file(&c.NATSCreds), help: "NATS credentials file."},
		{name: "nats-tls-ca", value: file(&c.NATSTLSCA), help: "PEM authorities that sign the NATS servers' certificates."},
		{name: "nats-tls-cert", value: file(&c.NATSTLSCert), help: "PEM client certificate for NATS."},
		{name: "nats-tls-key", value: file(&c.NATSTLSKey), help: "PEM key of that certificate."},
		{
			name: "nats-events-max-bytes", value: size(&c.NATSEventsMaxBytes, 1<<20), initial: "1GiB",
			help: "Most that the stream of sites' answers and events may hold.",
		},
		{
			name: "database-url", value: databaseURL(&c.DatabaseURL), secret: &c.DatabaseURL, initial: Embedded,
			help: "Postgres for the history: a URL, embedded or none.",
		},
		{name: "database-url-file", value: file(&c.databaseURLFile), help: "File that holds the URL, in place of database-url."},
		{
			name: "postgres-download", value: repository(&c.PostgresDownload), initial: "https://repo1.maven.org/maven2",
			help: "Maven repository that the embedded Postgres is downloaded from, if none is installed.",
		},
		{
			name: "history-retention", value: duration(&c.HistoryRetention, 100*365*day), initial: "365d",
			help: "How long the history is kept. 0 keeps all of it.",
		},
		{name: "cells", value: path(&c.Cells), help: "The inventory: a CSV list of cells, which coverage is measured against."},
		{
			name: "cells-columns", value: namedColumns(&c.CellsColumns),
			help: "What the inventory's columns hold, where their headings do not say, as in enb=Site ID,cell=3,tac=TAC:hex,ignore=Status.",
		},
		{
			name: "cells-encoding", value: codePage(&c.CellsEncoding),
			help: "The inventory's code page, such as windows-1252 or gbk, if it is not in UTF-8.",
		},
	}
}

func warningSettings(c *Config) []setting {
	return []setting{
		{
			name: "catch-up-window", value: duration(&c.CatchUpWindow, 7*day), initial: "1h",
			help: "How long a live warning is still sent to sites that missed it. 0 turns that off.",
		},
		{
			name: "trim-cell-lists", value: boolean(&c.TrimCellLists), initial: "true",
			help: "Send each site only its own cells from a cell list above 1 KB.",
		},
		{
			name: "copy-to-nr", value: copyToNR(&c.CopyToNR), initial: None,
			help: "Also carry out an LTE request that has no area for gNodeBs. Every replica must have the same value.",
		},
		{
			name: "indication-size", value: number(&c.IndicationSize, 256, 1<<20), initial: "1400",
			help: "Most octets in an Indication that merges sites' answers.",
		},
	}
}

func probeSettings(c *Config) []setting {
	return []setting{
		{
			name: "probe-interval", value: duration(&c.ProbeInterval, 7*day), initial: "0",
			help: "How often the sites are probed, as by cbgw probe: 10s or more. 0 turns that off.",
		},
		{name: "probe-exempt", value: list(&c.ProbeExempt, "SITE", ran.ParseSiteID), help: "Sites that never answer a Kill, and are not probed."},
	}
}

func limitSettings(c *Config) []setting {
	const most = 10_000_000
	return []setting{
		{name: "max-enodebs", value: number(&c.MaxENodeBs, 1, most), initial: "200000", help: "Most sites known at once, on all replicas. One more fails its Setup."},
		{
			name: "max-pending-enodebs", value: number(&c.MaxPendingENodeBs, 1, most), initial: "10000",
			help: "Most associations that have not yet completed S1 or NG Setup.",
		},
		{name: "max-cbcs", value: number(&c.MaxCBCs, 1, most), initial: "64", help: "Most SBc-AP associations on this replica."},
		{
			name: "max-request-rate", value: number(&c.MaxRequestRate, 1, most), initial: "1000",
			help: "Most Write-Replace requests a second, in bursts of ten times that. A Stop is never refused for load.",
		},
		{name: "max-live-warnings", value: number(&c.MaxLiveWarnings, 1, most), initial: "1000", help: "Most warnings live at once."},
	}
}

func logSettings(c *Config) []setting {
	return []setting{
		{name: "log-level", value: logLevel(&c.LogLevel), initial: "info", help: "Least severe level that is logged."},
		{name: "log-format", value: logFormat(&c.LogFormat), initial: "text", help: "How records are written to standard error."},
	}
}
