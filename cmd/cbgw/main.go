// Command cbgw is a cell broadcast gateway: it takes public warnings from a
// Cell Broadcast Centre over SBc-AP and delivers them to LTE eNodeBs over S1AP.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A later signal ends the process at once. Some supervisors send the first one twice.
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, stop) })
	if err := newRootCommand().ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "cbgw:", err)
		os.Exit(1)
	}
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "cbgw",
		Short:         "A cell broadcast gateway: SBc-AP from a CBC in, S1AP to LTE eNodeBs out",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		newServeCommand(),
		newConfigCommand(),
		newWarningsCommand(),
		newENBsCommand(),
		newDecodeCommand(),
		newTranslateCommand(),
		newDemoCommand(),
		newEmulateCommand(),
		newSendCommand(),
		newStopCommand(),
		newBenchCommand(),
		newVersionCommand(),
	)
	return root
}
