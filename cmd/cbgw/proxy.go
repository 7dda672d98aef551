package main

import (
	"errors"
	"fmt"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"cbgw/internal/config"
	"cbgw/internal/node/telemetry"
	"cbgw/internal/proxy"
	"cbgw/internal/wire/transport"
)

func newProxyCommand() *cobra.Command {
	protocols := map[string]*proxy.Protocol{"s1ap": proxy.S1AP, "ngap": proxy.NGAP}
	command := &cobra.Command{
		Use:   "proxy s1ap|ngap",
		Short: "Bring warnings to sites that take only one MME or AMF",
		Long: `Stand between sites and their real MME or AMF, and add the gateways' warnings.

Point the sites at --listen in place of their core. Everything else passes to
and from the core unchanged, whatever happens to the gateways.

Every flag is also an environment variable (--core is CBGW_CORE) and a key in
the YAML file that --config names.`,
		Example:   "  cbgw proxy ngap --listen 192.0.2.1:38412 --allow 192.0.2.0/24 --core amf:38412 --gateway cbgw-0:38412,cbgw-1:38412",
		ValidArgs: []string{"s1ap", "ngap"},
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 || protocols[args[0]] == nil {
				return errors.New("name one protocol: `cbgw proxy s1ap` for eNodeBs, or `cbgw proxy ngap` for gNodeBs")
			}
			return nil
		},
	}
	loader := config.BindProxy(command.Flags())
	check := command.Flags().Bool("check", false, "Check the settings and exit. Do so before a restart, which drops every site.")
	command.RunE = func(cmd *cobra.Command, args []string) error {
		settings, err := loader.Load()
		switch {
		case err != nil:
			return err
		case *check:
			_, err := fmt.Fprintln(cmd.OutOrStdout(), "The configuration is valid.")
			return err
		case !transport.KernelAvailable():
			return errors.New("the proxy needs Linux's SCTP, and this kernel has none: load it with `modprobe sctp`")
		}
		// A SIGHUP that was meant to reload a gateway must not drop every site.
		signal.Ignore(syscall.SIGHUP)
		logger := telemetry.NewLogger(cmd.ErrOrStderr(), config.Config{LogLevel: settings.LogLevel, LogFormat: settings.LogFormat})
		defer telemetry.Flush(logger)
		p, err := proxy.Listen(protocols[args[0]], settings, logger)
		if err != nil {
			return err
		}
		return p.Run(cmd.Context())
	}
	return command
}
