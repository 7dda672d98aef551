package embedded

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// majorVersion is a major version of Postgres. Data can be opened only by the one that wrote it.
type majorVersion int

const oldestMajor majorVersion = 14

// programMode lets the account that runs Postgres read and run a download, and not change it.
const programMode = 0o755

var firstNumber = regexp.MustCompile(`\d+`)

// parseMajor reads "15" and "postgres (PostgreSQL) 15.4" alike.
func parseMajor(text string) (majorVersion, bool) {
	n, err := strconv.Atoi(firstNumber.FindString(text))
	return majorVersion(n), err == nil && n > 0
}

// installation is a directory of Postgres's programs.
type installation struct {
	bin   string
	major majorVersion
}

func (i installation) program(name string) string { return filepath.Join(i.bin, name+executableSuffix) }

// inspect reports what bin holds, if it has a server that the account can run.
func inspect(bin string, as account) (installation, error) {
	found := installation{bin: bin}
	if _, err := os.Stat(found.program("initdb")); err != nil {
		return found, err
	}
	banner, err := as.command(found.program("postgres"), "--version").Output()
	if err != nil {
		return found, err
	}
	var ok bool
	if found.major, ok = parseMajor(string(banner)); !ok {
		return found, fmt.Errorf("%s gives no version", found.program("postgres"))
	}
	return found, nil
}

// sources is where Postgres's programs may come from.
type sources struct {
	bins  []string
	cache string
	// repository is the URL of a Maven repository to download from, or empty for no download.
	repository string
	patience   time.Duration // for the download
}

func defaultSources(dir, repository string) sources {
	from := sources{repository: repository, patience: downloadTime, cache: filepath.Join(dir, "download")}
	from.bins = slices.DeleteFunc(filepath.SplitList(os.Getenv("PATH")), func(bin string) bool { return !filepath.IsAbs(bin) })
	for _, pattern := range installPatterns() {
		matches, _ := filepath.Glob(pattern) // fails only on a malformed pattern
		from.bins = append(from.bins, matches...)
	}
	if os.Geteuid() == 0 {
		from.cache = "/var/cache/cbgw" // root's own cache is closed to the account that runs Postgres
	} else if cache, err := os.UserCacheDir(); err == nil {
		from.cache = filepath.Join(cache, "cbgw")
	}
	return from
}

// find returns the installation of the wanted version, or the newest where want is 0.
func (s sources) find(ctx context.Context, as account, want majorVersion, logger *slog.Logger) (installation, error) {
	var usable []installation
	var majors []majorVersion
	for _, bin := range s.bins {
		found, err := inspect(bin, as)
		switch {
		case errors.Is(err, os.ErrNotExist):
		case err != nil:
			logger.Warn("passing over a Postgres that cannot be run", "dir", bin, "error", err)
		case found.major < oldestMajor:
			logger.Warn("passing over a Postgres that is too old", "dir", bin, "version", found.major, "oldest", oldestMajor)
		case want == 0 || found.major == want:
			usable = append(usable, found)
		default:
			majors = append(majors, found.major)
		}
	}
	if len(usable) > 0 {
		return slices.MaxFunc(usable, func(a, b installation) int { return cmp.Compare(a.major, b.major) }), nil
	}

	err := errors.New("that version is not one that cbgw downloads")
	if want == 0 || want == downloadMajor {
		var found installation
		if found, err = s.fetch(ctx, as, logger); err == nil {
			return found, nil
		}
	}
	switch {
	case ctx.Err() != nil:
		return installation{}, ctx.Err()
	case want == 0:
		return installation{}, fmt.Errorf("%w: %w", ErrNoPostgres, err)
	}
	slices.Sort(majors)
	return installation{}, fmt.Errorf("the data was written by Postgres %d, and the versions installed are %v (%w): "+
		"install Postgres %d, convert the data with pg_upgrade, or move the directory away to start a new history",
		want, slices.Compact(majors), err, want)
}

// fetch returns a downloaded installation, from the cache if it is there.
func (s sources) fetch(ctx context.Context, as account, logger *slog.Logger) (installation, error) {
	target := filepath.Join(s.cache, "postgres-"+downloadVersion)
	if found, err := inspect(filepath.Join(target, "bin"), as); !errors.Is(err, os.ErrNotExist) && !errors.Is(err, syscall.ENOEXEC) {
		return found, err
	}
	if s.repository == "" {
		return installation{}, errors.New("postgres-download is none")
	}
	// A power cut or a cache cleaner may have left a part of one.
	if err := errors.Join(os.RemoveAll(target), os.MkdirAll(s.cache, programMode)); err != nil {
		return installation{}, err
	}
	s.sweep()
	staging, err := os.MkdirTemp(s.cache, stagingPrefix)
	if err != nil {
		return installation{}, err
	}
	defer os.RemoveAll(staging)

	url := jarURL(s.repository)
	logger.WarnContext(ctx, "no Postgres is installed, so a third party's build is being downloaded",
		"from", url, "to", target, "setting", "postgres-download")
	ctx, cancel := context.WithTimeout(ctx, s.patience)
	defer cancel()
	if err := errors.Join(download(ctx, url, staging), os.Chmod(staging, programMode)); err != nil {
		return installation{}, err
	}
	if err := os.Rename(staging, target); err != nil && !errors.Is(err, os.ErrExist) { // another gateway may have been quicker
		return installation{}, err
	}
	return inspect(filepath.Join(target, "bin"), as)
}

const stagingPrefix = "staging-"

// sweep removes what killed downloads have left. A recent one may be another gateway's.
func (s sources) sweep() {
	entries, _ := os.ReadDir(s.cache)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && strings.HasPrefix(entry.Name(), stagingPrefix) && time.Since(info.ModTime()) > time.Hour {
			_ = os.RemoveAll(filepath.Join(s.cache, entry.Name()))
		}
	}
}
