package api

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"time"

	"cbgw/persistence"
)

// downloadTimeout lets a million rows through a slow link.
const downloadTimeout = 10 * time.Minute

const (
	csvType  = "text/csv; charset=utf-8"
	htmlType = "text/html; charset=utf-8"
)

// A document is a file to save. What it needs has been gathered, so that an error could still be the answer.
type document struct {
	name, mediaType string
	write           func(io.Writer) error
}

// download serves a route as a file.
func (s *server) download(route func(*params) query[document]) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, err := consult(s, r, func(p *params) query[struct{}] {
			draft := route(p)
			return func(ctx context.Context, store *persistence.Store) (done struct{}, err error) {
				// Each download keeps its own count in memory.
				if err := s.downloads.take(ctx); err != nil {
					return done, err
				}
				defer s.downloads.release()
				file, err := draft(ctx, store)
				if err == nil {
					file.serve(w, r)
				}
				return done, err
			}
		})
		if err != nil {
			s.fail(w, r, err)
		}
	})
}

func (d document) serve(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", d.mediaType)
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="%s"`, d.name))
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(downloadTimeout)) // The usual one holds otherwise.
	if r.Method != http.MethodHead && d.write(w) != nil {
		panic(http.ErrAbortHandler) // Half a file must not pass for a whole one.
	}
}
