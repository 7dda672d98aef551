package main

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"cbgw/internal/cli/apiclient"
	"cbgw/internal/config"
	"cbgw/internal/gateway/health"
)

func bindDataDir(cmd *cobra.Command, dataDir *string) {
	cmd.Flags().StringVar(dataDir, "data-dir", "",
		"The data `DIR` of a gateway on this machine, whose socket needs no token (CBGW_DATA_DIR; default: as for serve, then /var/lib/cbgw).")
}

// connectLocally opens the socket in dataDir, or if that is empty the first that it finds in a default place.
func connectLocally(ctx context.Context, dataDir string) (*apiclient.Client, error) {
	if dataDir != "" {
		return apiclient.Local(ctx, dataDir)
	}
	var faults []error
	for _, dir := range config.DataDirs() {
		client, err := apiclient.Local(ctx, dir)
		if err == nil {
			return client, nil
		}
		faults = append(faults, err)
	}
	return nil, errors.Join(faults...)
}

// everySiteAnswered is the verdict on a probe or a Stop.
func everySiteAnswered(replicas []health.Answers) error {
	switch {
	case slices.ContainsFunc(replicas, func(a health.Answers) bool { return a.Fault != "" }):
		return errors.New("not every replica was reached")
	case slices.ContainsFunc(replicas, func(a health.Answers) bool { return !a.Complete() }):
		return errors.New("not every site answered")
	}
	return nil
}
