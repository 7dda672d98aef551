package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"cbgw/internal/api/local"
	"cbgw/internal/cli/apiclient"
	"cbgw/internal/gateway/health"
	"cbgw/optional"
)

// onlyAsCBC are the flags of stop that the local socket has no use for.
var onlyAsCBC = []string{"gateway", "all", "radio", "tai", "cell", "eai", "min-cells", "timeout", "wait"}

// localClient returns a client of the local socket, or nil if the Stop is to be sent as a CBC would.
func (f *stopFlags) localClient(cmd *cobra.Command, args []string) (*apiclient.Client, error) {
	needsSocket := len(args) > 0 || f.dataDir != ""
	if i := slices.IndexFunc(onlyAsCBC, cmd.Flags().Changed); i >= 0 {
		if needsSocket {
			return nil, fmt.Errorf("--%s is for a Stop that is sent as a CBC would: an ID or --data-dir stops all of one warning", onlyAsCBC[i])
		}
		return nil, nil
	}
	client, err := connectLocally(cmd.Context(), f.dataDir)
	if err != nil && !needsSocket {
		return nil, nil
	}
	return client, err
}

func (f *stopFlags) order(args []string) (local.StopOrder, error) {
	if len(args) == 0 {
		reference, err := f.reference()
		return local.StopOrder{Warning: optional.Of(reference), Live: f.live}, err
	}
	if f.namesWarning() || f.additionalLanguage || f.serial.Present() {
		return local.StopOrder{}, errors.New("name the warning by its ID or by its class and serial number, not both")
	}
	return local.StopOrder{ID: args[0], Live: f.live}, checkWarningID(args[0])
}

func (f *stopFlags) runLocally(cmd *cobra.Command, client *apiclient.Client, args []string) error {
	order, err := f.order(args)
	if err != nil {
		return err
	}
	report, err := client.Stop(cmd.Context(), order)
	if err != nil {
		return err
	}
	if err := printAnswer(cmd, &apiFlags{json: f.json}, report, apiclient.PrintStop); err != nil {
		return err
	}
	if err := everySiteAnswered(report.Replicas); err != nil {
		return fmt.Errorf("the warning may still be on air: %w", err)
	}
	if report.Unshared != "" {
		return errors.New("the warning may still be on air: the other replicas may not hear of the Stop")
	}
	// An ID names a warning that exists. Numbers may be mistyped, and the real warning is then still on air.
	if order.ID == "" && !slices.ContainsFunc(report.Replicas, func(a health.Answers) bool { return a.Stopped > 0 }) {
		return errors.New("no site had that warning on air: check its numbers with cbgw warnings --live")
	}
	return nil
}
