package main

import (
	"errors"
	"fmt"
	"sync"
	"syscall"

	"github.com/spf13/cobra"

	"cbgw/internal/cli/bench"
	"cbgw/internal/wire/transport"
	"cbgw/ran"
)

// maxBenchSites keeps the sites' numbers within a macro eNB ID.
const maxBenchSites = 1_000_000

func newBenchCommand() *cobra.Command {
	var (
		options bench.Options
		network string
		gnbs    int
		asJSON  bool
	)
	command := &cobra.Command{
		Use:   "bench",
		Short: "Time a nationwide warning on this machine",
		Long: `Time a nationwide warning on this machine, against a bare write loop.

It runs a gateway of its own, a CBC and the sites in this process, on loopback.
Nothing reaches a real network. The OTEL_* variables turn tracing on.`,
		Example: "  cbgw bench --enbs 10000 --history",
		Args:    cobra.NoArgs,
	}
	flags := command.Flags()
	flags.IntVar(&options.Sites, "enbs", 1000, "how many eNodeBs")
	flags.IntVar(&gnbs, "gnbs", 0, "how many gNodeBs, in place of the eNodeBs")
	flags.IntVar(&options.Rounds, "rounds", 11, "how many warnings to time")
	flags.StringVar(&network, "transport", "auto", "sctp, udp, memory, or auto for sctp where the kernel has it")
	flags.BoolVar(&options.History, "history", false, "write the history to an embedded Postgres")
	flags.BoolVar(&options.AnswerAtOnce, "answer-at-once", false, "have sites answer during the fan-out, not after it")
	flags.StringVar(&options.DataDir, "data-dir", "", "a folder on the disk to test (default: the temporary folder)")
	flags.BoolVar(&asJSON, "json", false, "print the result as JSON")
	command.MarkFlagsMutuallyExclusive("enbs", "gnbs")

	command.RunE = func(cmd *cobra.Command, _ []string) error {
		if network == "auto" {
			network = map[bool]string{true: "sctp", false: "udp"}[transport.KernelAvailable()]
		}
		options.Network = map[string]transport.Network{"sctp": transport.Kernel, "udp": transport.UDP, "memory": transport.Memory}[network]
		flag, sites := "--enbs", "eNodeBs"
		if flags.Changed("gnbs") {
			flag, sites, options.Kind, options.Sites = "--gnbs", "gNodeBs", ran.GNodeB, gnbs
		}
		switch {
		case options.Network == 0:
			return fmt.Errorf("--transport %q: want sctp, udp, memory or auto", network)
		case options.Sites < 1 || options.Sites > maxBenchSites:
			return fmt.Errorf("%s %d: want 1 to %d", flag, options.Sites, maxBenchSites)
		case options.Rounds < 1 || options.Rounds > 1000:
			return fmt.Errorf("--rounds %d: want 1 to 1000", options.Rounds)
		}
		var printing sync.Mutex
		options.Progress = func(line string) {
			printing.Lock()
			defer printing.Unlock()
			cmd.PrintErrln(line)
		}
		options.Progress(fmt.Sprintf("%d %s over %s", options.Sites, sites, network))

		result, err := bench.Run(cmd.Context(), options)
		switch {
		case errors.Is(err, syscall.EMFILE):
			return fmt.Errorf("%w; each site takes one descriptor over udp and two over sctp, so raise `ulimit -n`", err)
		case err != nil:
			return err
		case asJSON:
			return result.WriteJSON(cmd.OutOrStdout())
		default:
			return result.WriteTable(cmd.OutOrStdout())
		}
	}
	return command
}
