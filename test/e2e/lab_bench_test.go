//go:build linux

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"cbgw/internal/testenv/pgtest"
)

// BenchmarkLab has one `emulate network` run 10,000 sites of three cells, half
// of them NR, and sends them a warning in each round. It fails unless every
// handset shows each warning, and the gateway measures full coverage against the same file.
func BenchmarkLab(b *testing.B) {
	const sites, cellsPerSite = 10_000, 3
	const cells = sites * cellsPerSite
	list := []byte("radio,cell,tac,lat,lon\n")
	for site := range sites {
		radio, first := "lte", (100_000+site)<<8
		if site%2 == 1 {
			radio, first = "nr", (100_000+site)<<12
		}
		for cell := range cellsPerSite {
			list = fmt.Appendf(list, "%s,%d,%d,%.2f,%.2f\n", radio, first+10*cell, 1+site/100, 35+float64(site/100)/100, 139+float64(site%100)/100)
		}
	}
	path := filepath.Join(b.TempDir(), "cells.csv")
	if err := os.WriteFile(path, list, 0o600); err != nil {
		b.Fatal(err)
	}

	g := startGateway(b, gatewayOptions{ng: true, env: []string{"CBGW_CELLS=" + path, "CBGW_DATABASE_URL=" + pgtest.URL(b)}})
	began := time.Now()
	network := start(b, command(b, "emulate", "network", "--cells", path, "--s1ap", g.s1ap.String(), "--ngap", g.ngap.String(), "--json"))
	awaitEvents := func(kind string, want int) {
		var read, seen int
		network.await(fmt.Sprint(want, " events are ", kind), func() bool {
			fresh := network.stdout.linesFrom(read)
			read, seen = read+len(fresh), seen+strings.Count(fresh, `"event":"`+kind+`"`)
			return seen >= want
		})
	}
	awaitEvents("connected", sites)
	connecting := time.Since(began)

	var rounds int
	var showing time.Duration
	for b.Loop() {
		rounds++
		sent := time.Now()
		send := start(b, command(b, "send", "--gateway", g.sbcap.String(), "--radio", "lte,nr", "--serial", fmt.Sprint(rounds<<4), "--period", "60", "--text", "This is a test."))
		awaitEvents("shown", rounds*cells)
		showing += time.Since(sent)
		send.succeeds()
		g.await("coverage is full", func() bool {
			type count struct{ Targeted, Confirmed int }
			page, _ := getJSON[struct{ Warnings []struct{ Cells count } }](g.url + "/api/v1/warnings")
			return len(page.Warnings) == rounds && page.Warnings[0].Cells == count{cells, cells}
		})
	}

	network.interrupt()
	b.ReportMetric(connecting.Seconds(), "s-to-connect")
	b.ReportMetric(showing.Seconds()/float64(rounds), "s-to-show")
	b.ReportMetric(float64(network.cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)*1024/1e6, "MB-resident")
}

// linesFrom returns the whole lines that follow an offset.
func (o *output) linesFrom(offset int) string {
	o.mu.Lock()
	defer o.mu.Unlock()
	rest := string(o.buf.Bytes()[offset:])
	return rest[:strings.LastIndexByte(rest, '\n')+1]
}
