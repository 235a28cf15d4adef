package web

import (
	"encoding/json"
	"net/http"
	"path"
	"reflect"
	"strings"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// The parts of OpenAPI 3.1 that the routes need.
type (
	document struct {
		OpenAPI    string                          `json:"openapi"`
		Info       json.RawMessage                 `json:"info"`
		Security   json.RawMessage                 `json:"security"`
		Paths      map[string]map[string]operation `json:"paths"`
		Components components                      `json:"components"`
	}
	components struct {
		Schemas         map[string]*schema `json:"schemas"`
		SecuritySchemes json.RawMessage    `json:"securitySchemes"`
	}
	operation struct {
		ID          string             `json:"operationId"`
		Summary     string             `json:"summary"`
		Parameters  []parameter        `json:"parameters,omitempty"`
		RequestBody *payload           `json:"requestBody,omitempty"`
		Responses   map[string]payload `json:"responses"`
	}
	parameter struct {
		Name        string  `json:"name"`
		In          string  `json:"in"`
		Description string  `json:"description"`
		Required    bool    `json:"required,omitempty"`
		Schema      *schema `json:"schema"`
	}
	payload struct {
		Description string           `json:"description,omitempty"`
		Required    bool             `json:"required,omitempty"`
		Content     map[string]media `json:"content,omitempty"`
	}
	media struct {
		Schema *schema `json:"schema,omitempty"`
	}
	schema struct {
		Ref        string             `json:"$ref,omitempty"`
		OneOf      []*schema          `json:"oneOf,omitempty"`
		Type       types              `json:"type,omitempty"`
		Format     string             `json:"format,omitempty"`
		Enum       []string           `json:"enum,omitempty"`
		Minimum    int                `json:"minimum,omitempty"`
		Maximum    int                `json:"maximum,omitempty"`
		Default    int                `json:"default,omitempty"`
		Items      *schema            `json:"items,omitempty"`
		Properties map[string]*schema `json:"properties,omitempty"`
		Required   []string           `json:"required,omitempty"`
	}
)

// types is one JSON type, or one and null.
type types []string

func (t types) MarshalJSON() ([]byte, error) {
	if len(t) == 1 {
		return json.Marshal(t[0])
	}
	return json.Marshal([]string(t))
}

func serveOpenAPI(w http.ResponseWriter, _ *request) error {
	return writeJSON(w, http.StatusOK, openAPI())
}

// openAPI describes the routes from their own Go types, so that it cannot drift from them.
func openAPI() document {
	d := document{
		OpenAPI: "3.1.0",
		Info: json.RawMessage(`{"title": "shaftwatch", "version": "1", "description":
			"Keys carry their unit. Amplitudes are peak values. A value that does not exist is null or absent, never 0. Keys may be added."}`),
		Security: json.RawMessage(`[{}, {"login": []}]`),
		Paths:    map[string]map[string]operation{},
		Components: components{
			Schemas:         map[string]*schema{},
			SecuritySchemes: json.RawMessage(`{"login": {"type": "http", "scheme": "basic"}}`),
		},
	}
	for _, r := range routes() {
		d.Paths[apiRoot+r.path] = map[string]operation{strings.ToLower(r.method): d.Components.operation(r)}
	}
	return d
}

func (c components) operation(r route) operation {
	asJSON := func(t reflect.Type) map[string]media { return map[string]media{jsonType: {c.schema(t)}} }
	o := operation{
		ID: strings.NewReplacer("/", "_", ".", "_").Replace(r.path), Summary: r.summary,
		Responses: map[string]payload{"default": {Description: "Why the request was refused or failed.", Content: asJSON(reflect.TypeFor[problem]())}},
	}
	for _, p := range r.params {
		s := &schema{Type: types{"string"}, Enum: p.choices}
		if p.count != nil {
			s = &schema{Type: types{"integer"}, Minimum: p.count.least, Maximum: p.count.most, Default: p.count.usual}
		}
		o.Parameters = append(o.Parameters, parameter{p.name, "query", p.about, p.required, s})
	}
	if r.body != nil {
		o.RequestBody = &payload{Required: true, Content: asJSON(r.body)}
		o.Responses["204"] = payload{Description: "Done, and stored."}
		return o
	}
	content := map[string]media{}
	if r.answer != nil {
		content = asJSON(r.answer)
	}
	for _, mediaType := range r.files {
		content[mediaType] = media{}
	}
	o.Responses["200"] = payload{Description: "The answer.", Content: content}
	return o
}

func (c components) schema(t reflect.Type) *schema {
	if t == reflect.TypeFor[record.Time]() {
		return &schema{Type: types{"number"}, Format: "unix-seconds"}
	}
	switch t.Kind() {
	case reflect.Pointer:
		s := c.schema(t.Elem())
		if s.Ref != "" {
			return &schema{OneOf: []*schema{s, {Type: types{"null"}}}}
		}
		s.Type = append(s.Type, "null")
		return s
	case reflect.Slice:
		return &schema{Type: types{"array", "null"}, Items: c.schema(t.Elem())}
	case reflect.Struct:
		return c.object(t)
	case reflect.String:
		return &schema{Type: types{"string"}}
	case reflect.Bool:
		return &schema{Type: types{"boolean"}}
	case reflect.Float32, reflect.Float64:
		return &schema{Type: types{"number"}}
	case reflect.Int, reflect.Int64:
		return &schema{Type: types{"integer"}}
	}
	return &schema{}
}

// object files a named struct under the components, and writes a generic one in place.
func (c components) object(t reflect.Type) *schema {
	s := &schema{Type: types{"object"}, Properties: map[string]*schema{}}
	for _, field := range reflect.VisibleFields(t) {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		if name == "" || name == "-" {
			continue
		}
		s.Properties[name] = c.schema(field.Type)
		if options == "" {
			s.Required = append(s.Required, name)
		}
	}
	name := t.Name()
	if name == "" || strings.Contains(name, "[") {
		return s
	}
	name = capital(name)
	if from := path.Base(t.PkgPath()); from != "web" && from != "record" {
		name = capital(from) + name
	}
	c.Schemas[name] = s
	return &schema{Ref: "#/components/schemas/" + name}
}

func capital(name string) string { return strings.ToUpper(name[:1]) + name[1:] }
