// Command cbgw is a cell broadcast gateway: it takes public warnings from a
// Cell Broadcast Centre over SBc-AP and delivers them to 4G and 5G base
// stations over S1AP and NGAP.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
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
		Short:         "A cell broadcast gateway: SBc-AP from a CBC in, S1AP and NGAP to base stations out",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	// pflag quotes a mistyped flag whole, and its value may be a secret.
	root.SetFlagErrorFunc(func(_ *cobra.Command, err error) error {
		if _, unknown := errors.AsType[*pflag.NotExistError](err); unknown {
			name, _, _ := strings.Cut(err.Error(), "=")
			return errors.New(name)
		}
		return err
	})
	root.AddCommand(
		newServeCommand(),
		newProxyCommand(),
		newConfigCommand(),
		newStatusCommand(),
		newWarningsCommand(),
		newReportCommand(),
		newENBsCommand(),
		newDecodeCommand(),
		newTranslateCommand(),
		newDemoCommand(),
		newEmulateCommand(),
		newSendCommand(),
		newStopCommand(),
		newProbeCommand(),
		newBenchCommand(),
		newChartHookCommand(),
		newVersionCommand(),
	)
	return root
}
