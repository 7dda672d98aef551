package api

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"time"
)

//go:embed console
var consoleFiles embed.FS

//go:embed openapi.yaml
var openAPI []byte

// mediaTypes stands in for the machine's own table, which may be wrong about
// scripts; a browser refuses a module of the wrong type.
var mediaTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
	".yaml": "application/yaml",
}

// assets serves the files that are built into the binary.
func assets() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("/", notFound)
	mux.Handle(Prefix+"/openapi.yaml", asset("openapi.yaml", openAPI))
	err := fs.WalkDir(consoleFiles, "console", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := consoleFiles.ReadFile(name)
		pattern := "/" + name
		if path.Base(name) == "index.html" {
			pattern = "/{$}"
		}
		mux.Handle(pattern, asset(name, content))
		return err
	})
	if err != nil {
		panic(err) // Embedded files cannot fail to read.
	}
	return mux
}

// asset has the browser ask each time whether its copy is current, so that an
// upgrade never leaves it with modules of two versions.
func asset(name string, content []byte) http.Handler {
	tag := fmt.Sprintf(`"%.12x"`, sha256.Sum256(content))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", mediaTypes[path.Ext(name)])
		w.Header().Set("Cache-Control", "no-cache")
		w.Header().Set("ETag", tag)
		http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
	})
}
