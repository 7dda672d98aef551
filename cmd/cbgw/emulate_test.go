package main

import (
	"strings"
	"testing"
)

func TestEmulateGNBRefusesWhatCannotWork(t *testing.T) {
	for flags, want := range map[string]string{
		"--gnb 001-01:macro:1":             "an eNodeB's ID",
		"--gnb 001-01:gnb21:1":             "gnb22 to gnb32",
		"--gnb 001-01:gnb22:4194304":       "0 to 4194303",
		"--gnb 001-01:gnb32:1 --cells 16":  "room for 15",
		"--gnb 001-01:gnb24:1 --ng-enb":    "a gNodeB's ID",
		"--gnb 001-01:ng-home:1":           "28 bits",
		"--ng-enb --cells 256":             "001-01:ng-macro:1, which has room for 255",
		"--tai 001-01:16777216":            "0 to 16777215",
		"--tai 310-410:5gs:7 --cells 4096": "310-410:gnb24:1, which has room for 4095",
		"--si-bits 0":                      "--si-bits",
	} {
		if _, err := runWithInput(t, "", strings.Fields("emulate gnb --gateway mem://a "+flags)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", flags, err, want)
		}
	}
}
