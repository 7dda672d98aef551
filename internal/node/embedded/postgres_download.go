package embedded

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path"
	"runtime"
	"strings"
	"time"

	"github.com/xi2/xz"
)

// The build that is downloaded: Zonky's, which a Maven repository holds as a tar.xz within a jar.
const (
	downloadMajor   majorVersion = 18
	downloadVersion              = "18.3.0"
	downloadTime                 = 10 * time.Minute
	maxDownload                  = 256 << 20
)

// jarURL returns where a Maven repository keeps the build for this machine.
func jarURL(repository string) string {
	artifact := "embedded-postgres-binaries-" + runtime.GOOS + "-" + strings.Replace(runtime.GOARCH, "arm64", "arm64v8", 1)
	if _, err := os.Stat("/etc/alpine-release"); err == nil {
		artifact += "-alpine"
	}
	return fmt.Sprintf("%s/io/zonky/test/postgres/%s/%s/%[2]s-%[3]s.jar", strings.TrimSuffix(repository, "/"), artifact, downloadVersion)
}

// download unpacks the jar at url into dir, if it has the checksum that is published beside it. It runs nothing.
func download(ctx context.Context, url, dir string) error {
	published, err := get(ctx, url+".sha256")
	if err != nil {
		return err
	}
	jar, err := get(ctx, url)
	if err != nil {
		return err
	}
	// The name of the file may follow the checksum, as sha256sum writes it.
	if sum := sha256.Sum256(jar); !bytes.HasPrefix(bytes.ToLower(published), hex.AppendEncode(nil, sum[:])) {
		return fmt.Errorf("%s does not have its published checksum", url)
	}
	archive, err := openArchive(jar)
	if err != nil {
		return fmt.Errorf("%s: %w", url, err)
	}
	return unpack(archive, dir)
}

func get(ctx context.Context, url string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, err
	}
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	switch {
	case response.StatusCode != http.StatusOK:
		return nil, fmt.Errorf("%s: status %d", url, response.StatusCode)
	case request.URL.Scheme == "https" && response.TLS == nil:
		return nil, fmt.Errorf("%s: redirected to an address without TLS", url)
	}
	return io.ReadAll(http.MaxBytesReader(nil, response.Body, maxDownload))
}

func openArchive(jar []byte) (*tar.Reader, error) {
	members, err := zip.NewReader(bytes.NewReader(jar), int64(len(jar)))
	if err != nil {
		return nil, err
	}
	names, _ := fs.Glob(members, "*.txz") // fails only on a malformed pattern
	if len(names) != 1 {
		return nil, fmt.Errorf("it holds %d .txz archives, not one", len(names))
	}
	packed, err := fs.ReadFile(members, names[0])
	if err != nil {
		return nil, err
	}
	archive, err := xz.NewReader(bytes.NewReader(packed), 0)
	return tar.NewReader(archive), err
}

// unpack writes through an os.Root, so that no name or link in the archive leads outside dir.
// It takes no modes from the archive, which could make a program setuid.
func unpack(archive *tar.Reader, dir string) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	for {
		entry, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = unpackEntry(root, entry, archive)
		}
		if err != nil {
			return fmt.Errorf("unpacking Postgres: %w", err)
		}
	}
}

func unpackEntry(root *os.Root, entry *tar.Header, content io.Reader) error {
	if err := root.MkdirAll(path.Dir(entry.Name), programMode); err != nil {
		return err
	}
	switch entry.Typeflag {
	case tar.TypeSymlink:
		return root.Symlink(entry.Linkname, entry.Name)
	case tar.TypeReg:
		data, err := io.ReadAll(content)
		if err != nil {
			return err
		}
		return root.WriteFile(entry.Name, data, programMode)
	}
	return nil
}
