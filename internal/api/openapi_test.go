package api_test

import (
	"bytes"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"
	"github.com/google/go-cmp/cmp"

	"cbgw/internal/api"
)

func TestMain(m *testing.M) {
	openapi3filter.RegisterBodyDecoder("text/html", openapi3filter.PlainBodyDecoder)
	m.Run()
}

// A checked client holds every answer against the description that the server itself gives.
type checked struct {
	base   string
	spec   *openapi3.T
	router routers.Router
	// succeeded holds the operations that have answered 200.
	succeeded map[string]bool
}

func newChecked(t *testing.T, base string) *checked {
	t.Helper()
	location, err := url.Parse(base + api.Prefix + "/openapi.yaml")
	if err != nil {
		t.Fatal(err)
	}
	spec, err := openapi3.NewLoader().LoadFromURI(location)
	if err != nil {
		t.Fatal(err)
	}
	spec.Servers[0].URL = base + spec.Servers[0].URL
	router, err := legacy.NewRouter(spec) // It validates the description too.
	if err != nil {
		t.Fatal(err)
	}
	return &checked{base: base, spec: spec, router: router, succeeded: map[string]bool{}}
}

func get[T any](t *testing.T, c *checked, target string, wantStatus int) (answer T) {
	t.Helper()
	response, err := http.Get(c.base + api.Prefix + target)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != wantStatus {
		t.Fatalf("%s: %d %s, %v; want %d", target, response.StatusCode, body, err, wantStatus)
	}
	c.check(t, response, body)
	if text, ok := any(&answer).(*string); ok {
		*text = string(body)
	} else if err := json.Unmarshal(body, &answer); err != nil {
		t.Fatalf("%s: %v", target, err)
	}
	return answer
}

func (c *checked) check(t *testing.T, response *http.Response, body []byte) {
	t.Helper()
	target := response.Request.URL
	route, pathParams, err := c.router.FindRoute(response.Request)
	if err != nil {
		t.Fatalf("%s is not described: %v", target, err)
	}
	err = openapi3filter.ValidateResponse(t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: response.Request, PathParams: pathParams, Route: route},
		Status:                 response.StatusCode, Header: response.Header, Body: io.NopCloser(bytes.NewReader(body)),
	})
	if err != nil {
		t.Errorf("%s: %v", target, err)
	}
	if response.StatusCode != http.StatusOK {
		return
	}
	c.succeeded[route.Operation.OperationID] = true
	if response.Header.Get("Content-Type") != "application/json" {
		return
	}
	var value any
	if err := json.Unmarshal(body, &value); err != nil {
		t.Fatal(err)
	}
	schema := route.Operation.Responses.Status(http.StatusOK).Value.Content.Get("application/json").Schema.Value
	if fields := undescribed("", value, schema); len(fields) > 0 {
		t.Errorf("%s has fields that are not described: %v", target, fields)
	}
}

// undescribed finds what validation lets pass, since the schemas leave room for later fields.
func undescribed(path string, value any, schema *openapi3.Schema) (fields []string) {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			fields = append(fields, undescribed(path, item, schema.Items.Value)...)
		}
	case map[string]any:
		properties := propertiesOf(schema)
		for name, field := range value {
			if property, ok := properties[name]; ok {
				fields = append(fields, undescribed(path+"."+name, field, property.Value)...)
			} else if schema.AdditionalProperties.Schema == nil {
				fields = append(fields, path+"."+name)
			}
		}
	}
	return fields
}

func propertiesOf(schema *openapi3.Schema) openapi3.Schemas {
	properties := openapi3.Schemas{}
	maps.Copy(properties, schema.Properties)
	for _, part := range schema.AllOf {
		maps.Copy(properties, propertiesOf(part.Value))
	}
	return properties
}

// checkDescription compares the described routes and parameters with those that are served.
func checkDescription(t *testing.T, c *checked) {
	if diff := cmp.Diff(api.Routes(), slices.Sorted(maps.Keys(c.spec.Paths.Map()))); diff != "" {
		t.Errorf("routes (-served +described):\n%s", diff)
	}
	for path, item := range c.spec.Paths.Map() {
		var names []string
		for _, parameter := range item.Get.Parameters {
			if parameter.Value.In == openapi3.ParameterInQuery {
				names = append(names, parameter.Value.Name)
			}
		}
		want := "no parameters"
		if slices.Sort(names); len(names) > 0 {
			want = strings.Join(names, ", ")
		}
		problem := get[api.Error](t, c, strings.ReplaceAll(path, "{id}", "001-01:macro:1")+"?other=1", http.StatusBadRequest)
		_, takes, _ := strings.Cut(problem.Message, "takes ")
		if takes = strings.Join(slices.Sorted(strings.SplitSeq(takes, ", ")), ", "); takes != want {
			t.Errorf("%s takes %s, and is described as taking %s", path, takes, want)
		}
		if !c.succeeded[item.Get.OperationID] {
			t.Errorf("no answer from %s has been checked", path)
		}
	}
}
