package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"cbgw/internal/cli/apiclient"
	"cbgw/internal/config"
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
