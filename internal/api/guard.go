package api

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"strings"
)

// contentSecurityPolicy lets the console load its own files and nothing else.
// Trusted Types make the browser refuse to parse any string as markup.
const contentSecurityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; " +
	"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; " +
	"require-trusted-types-for 'script'; trusted-types 'none'"

func withSafeHeaders(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", contentSecurityPolicy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "no-referrer")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")
		next.ServeHTTP(w, r)
	})
}

// readOnly refuses every method but GET and HEAD, at the pace of refusals.
func readOnly(next http.Handler, refusals budget) http.Handler {
	refuse := refusals.slow(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Allow", "GET, HEAD")
		writeError(w, http.StatusMethodNotAllowed, "this interface is read-only: use GET or HEAD")
	}))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodGet && r.Method != http.MethodHead {
			refuse.ServeHTTP(w, r)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// authorize gives next the requests that carry the current token, and refuses the rest at the pace of refusals.
// An empty token admits everyone but a web page that has had its name rebound to loopback.
func authorize(current func() string, next http.Handler, refusals budget) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		token := current()
		// Digests are compared so that timing does not tell the token's length either.
		want := sha256.Sum256([]byte(token))
		switch got := sha256.Sum256([]byte(presentedToken(r))); {
		case token == "" && mayBeRebound(r):
			refusals.slow(http.HandlerFunc(refuseHost)).ServeHTTP(w, r)
		case token != "" && subtle.ConstantTimeCompare(got[:], want[:]) != 1:
			refusals.slow(http.HandlerFunc(challenge)).ServeHTTP(w, r)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// presentedToken returns the Bearer token, or else the Basic password, which is
// all that a browser can send from its address bar. A URL is never read: URLs
// end up in histories and in proxies' logs.
func presentedToken(r *http.Request) string {
	if _, password, ok := r.BasicAuth(); ok {
		return password
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

func challenge(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("WWW-Authenticate", `Bearer realm="cbgw"`)
	// Offered to the console's own requests, Basic would put the browser's dialog over its form.
	if strings.Contains(r.Header.Get("Accept"), "text/html") {
		w.Header().Add("WWW-Authenticate", `Basic realm="cbgw", charset="UTF-8"`)
	}
	message := "the token is wrong"
	if presentedToken(r) == "" {
		message = "a token is required, as \"Authorization: Bearer TOKEN\""
	}
	writeError(w, http.StatusUnauthorized, message)
}
