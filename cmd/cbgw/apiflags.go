package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"cbgw/internal/api"
	"cbgw/internal/cli/apiclient"
	"cbgw/internal/text/printable"
	"cbgw/internal/text/textfile"
	"cbgw/persistence"
)

const defaultAPIURL = "http://127.0.0.1:8080"

// apiFlags are shared by the commands that read a gateway's API.
type apiFlags struct {
	dataDir                   string
	url, token, tokenFile, ca string
	limit                     uint
	json                      bool
}

// bindList is bind for a command that prints a list.
func (f *apiFlags) bindList(cmd *cobra.Command) {
	cmd.Flags().UintVar(&f.limit, "limit", 0, "Print at most `N` rows; 0 prints all.")
	cmd.Flags().BoolVar(&f.json, "json", false, "Print JSON in the API's form.")
	f.bind(cmd)
}

// bind leaves the variables out of the defaults, where --help would print the token.
func (f *apiFlags) bind(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.SortFlags = false
	bindDataDir(cmd, &f.dataDir)
	flags.StringVar(&f.url, "url", "", "The gateway's `URL` (CBGW_URL). Without it or a local socket, "+defaultAPIURL+".")
	flags.StringVar(&f.token, "token", "", "The gateway's `TOKEN` (CBGW_TOKEN, or CBGW_HTTP_TOKEN). Other users can see a flag.")
	flags.StringVar(&f.tokenFile, "token-file", "", "`FILE` that holds the token (CBGW_TOKEN_FILE, or CBGW_HTTP_TOKEN_FILE).")
	flags.StringVar(&f.ca, "ca", "", "PEM `FILE` of the certificates to trust for https (CBGW_CA).")
	cmd.MarkFlagsMutuallyExclusive("token", "token-file")
	cmd.MarkFlagsMutuallyExclusive("data-dir", "url")
}

// readToken falls back on the gateway's own variables, so that the commands
// work as they are inside its container.
func (f *apiFlags) readToken() (string, error) {
	for _, source := range []struct{ token, file string }{
		{f.token, f.tokenFile},
		{os.Getenv("CBGW_TOKEN"), os.Getenv("CBGW_TOKEN_FILE")},
		{os.Getenv("CBGW_HTTP_TOKEN"), os.Getenv("CBGW_HTTP_TOKEN_FILE")},
	} {
		if source.token != "" {
			return source.token, nil
		}
		if source.file != "" {
			return textfile.Read(source.file)
		}
	}
	return "", nil
}

func (f *apiFlags) selection(filter url.Values) apiclient.Selection {
	return apiclient.Selection{Filter: filter, Limit: int(f.limit)}
}

// connect prefers what was asked for, then a local socket in a default place, and then the default URL.
func (f *apiFlags) connect(ctx context.Context) (*apiclient.Client, error) {
	address := cmp.Or(f.url, os.Getenv("CBGW_URL"))
	if f.dataDir != "" || address == "" {
		if client, err := connectLocally(ctx, f.dataDir); err == nil || f.dataDir != "" {
			return client, err
		}
	}
	token, err := f.readToken()
	if err != nil {
		return nil, fmt.Errorf("reading the token: %w", err)
	}
	return apiclient.New(apiclient.Options{
		URL:    cmp.Or(address, defaultAPIURL),
		Token:  strings.TrimSpace(token),
		CAFile: cmp.Or(f.ca, os.Getenv("CBGW_CA")),
	})
}

// withClient calls use with a client of the gateway, and with the gateway's status.
func (f *apiFlags) withClient(ctx context.Context, use func(*apiclient.Client, api.Status) error) error {
	client, err := f.connect(ctx)
	if err != nil {
		return err
	}
	defer client.Close()

	status, err := client.Status(ctx)
	if problem, ok := errors.AsType[*api.Error](err); ok && problem.Status == http.StatusUnauthorized && !client.HasToken() {
		return errors.New("the gateway requires a token: give --token-file, --token or CBGW_TOKEN")
	}
	if err != nil {
		return err
	}
	return inFlagTerms(use(client, status))
}

// inFlagTerms names the flag where the gateway names its parameter.
func inFlagTerms(err error) error {
	problem, ok := errors.AsType[*api.Error](err)
	if !ok || problem.Parameter == "" {
		return err
	}
	reason := strings.TrimPrefix(problem.Message, fmt.Sprintf("parameter %q: ", problem.Parameter))
	reason = strings.TrimPrefix(reason, persistence.ErrInvalid.Error()+": ")
	if problem.Parameter == "id" {
		return errors.New(reason)
	}
	return fmt.Errorf("--%s: %s", printable.Line(strings.ReplaceAll(problem.Parameter, "_", "-")), reason)
}

// showFromAPI prints what fetch returns, and then any reason to doubt that it is complete.
func showFromAPI[T any](cmd *cobra.Command, f *apiFlags, fetch func(*apiclient.Client) (T, error), table func(io.Writer, T) error) error {
	return f.withClient(cmd.Context(), func(client *apiclient.Client, status api.Status) error {
		answer, err := fetch(client)
		if err != nil {
			return err
		}
		defer fmt.Fprint(cmd.ErrOrStderr(), apiclient.Notes(status))
		return printAnswer(cmd, f, answer, table)
	})
}

func printAnswer[T any](cmd *cobra.Command, f *apiFlags, answer T, table func(io.Writer, T) error) error {
	if f.json {
		return apiclient.PrintJSON(cmd.OutOrStdout(), answer)
	}
	return table(cmd.OutOrStdout(), answer)
}

// checkWarningID refuses what, as a path, would name the list of warnings.
func checkWarningID(id string) error {
	if strings.Trim(id, ".") == "" {
		return fmt.Errorf("%q is not a warning's ID", id)
	}
	return nil
}

// apiFilter turns those of the named flags that were given into the API's parameters of the same names.
func apiFilter(cmd *cobra.Command, names ...string) url.Values {
	filter := url.Values{}
	for _, name := range names {
		if flag := cmd.Flag(name); flag.Changed {
			filter.Set(strings.ReplaceAll(name, "-", "_"), flag.Value.String())
		}
	}
	return filter
}
