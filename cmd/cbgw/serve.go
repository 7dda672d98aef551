package main

import (
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"cbgw/internal/config"
	"cbgw/internal/node"
	"cbgw/internal/node/telemetry"
)

func newServeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "serve",
		Short: "Run the gateway",
		Long: `Run the gateway until it is interrupted.

Every flag is also an environment variable (--nats-url is CBGW_NATS_URL) and a
key in the YAML file that --config names.

SIGHUP, or a change to that file or to a secret's, reloads the allow-lists, the
token, the log level and the passwords of NATS and Postgres.`,
		Example: "  cbgw serve --plmn 001-01 --mme-group 2 --mme-code 1",
		Args:    cobra.NoArgs,
	}
	loader := config.Bind(command.Flags())
	command.RunE = func(cmd *cobra.Command, _ []string) error {
		hangups := make(chan os.Signal, 1)
		signal.Notify(hangups, syscall.SIGHUP)
		settings, err := loader.Load()
		if err != nil {
			return err
		}
		logger := telemetry.NewLogger(cmd.ErrOrStderr(), settings)
		defer telemetry.Flush(logger)
		gateway, err := node.Start(cmd.Context(), settings, node.Options{Logger: logger, Loader: loader, Reload: hangups})
		if err != nil {
			return err
		}
		return gateway.Wait()
	}
	return command
}
