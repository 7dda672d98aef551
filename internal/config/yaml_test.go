package config

import (
	"strings"
	"testing"
)

func TestAFileThatWouldCostMuchIsRefusedInAFewLines(t *testing.T) {
	for want, yaml := range map[string]string{
		"cbgw.yaml:5: enb-allow: aliases are not read":  "cbc-allow: &a " + strings.Repeat("::1,", 9000) + "\nenb-allow: [" + strings.Repeat("*a,", 10_000) + "]",
		"cbgw.yaml: larger than 1 MiB":                  "enb-allow: [" + strings.Repeat("x,", 1_000_000) + "]",
		"a list may have 10000 items at most":           "enb-allow: [" + strings.Repeat("x,", 10_001) + "]",
		"there are more faults":                         "enb-allow: [" + strings.Repeat("x,", 10_000) + "]",
		"mend these first":                              strings.Repeat("colour: blue\n", 30_000),
		"cbgw.yaml:4: quote a value that starts with *": "http-token: *secret\n" + strings.Repeat("log-level: info\n", 30_000),
		"exceeded max depth":                            "enb-allow: " + strings.Repeat("[", 100_000),
	} {
		t.Run(want, func(t *testing.T) {
			_, err := input{yaml: identity + yaml}.loader(t).Load()
			if err == nil || !strings.Contains(err.Error(), want) || len(err.Error()) > 4000 {
				t.Errorf("got %.300v", err)
			}
		})
	}
}
