package api

import (
	"io"
	"net/http"
	"testing"
)

func TestOnLoopbackWithNoTokenOnlyLocalNamesAreAnswered(t *testing.T) {
	open := serve(t, New(withoutHistory("")), TLS{}, io.Discard)
	guarded := serve(t, New(withoutHistory(secret)), TLS{}, io.Discard)
	ask := func(address, path, host string) int {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+address+path, nil)
		if err != nil {
			t.Fatal(err)
		}
		request.Host, request.Close = host, true
		request.Header.Set("Authorization", "Bearer "+secret)
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		return response.StatusCode
	}
	for host, want := range map[string]int{
		"localhost": 200, "LocalHost:8080": 200, "127.0.0.1:8080": 200, "[::1]:8080": 200, "[::1]": 200,
		"other.example": 403, "other.example:8080": 403, "localhost.other.example": 403, "127.0.0.1.other.example": 403,
	} {
		for _, path := range []string{Prefix + "/status", "/metrics"} {
			if got := ask(open, path, host); got != want {
				t.Errorf("%s as %s: %d, want %d", path, host, got, want)
			}
			if got := ask(guarded, path, host); got != http.StatusOK {
				t.Errorf("%s as %s, with a token: %d", path, host, got)
			}
		}
		if got := ask(open, "/readyz", host); got != http.StatusOK {
			t.Errorf("the probe as %s: %d", host, got)
		}
	}
}

func TestBeyondLoopbackAnyNameIsAnswered(t *testing.T) {
	if w := call(New(withoutHistory("")), "GET", "http://gateway.example"+Prefix+"/status"); w.Code != http.StatusOK {
		t.Errorf("%d %s", w.Code, w.Body)
	}
}
