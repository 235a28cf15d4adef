package released_test

import (
	"encoding/json"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// The parts of an OpenAPI document that a client depends on.
type (
	openAPI struct {
		Paths      map[string]map[string]operation
		Components struct{ Schemas map[string]*schema }
	}
	operation struct {
		Parameters []struct {
			Name     string
			Required bool
			Schema   struct{ Enum []string }
		}
		RequestBody payload
		Responses   map[string]payload
	}
	payload struct {
		Content map[string]struct{ Schema *schema }
	}
	schema struct {
		Ref        string `json:"$ref"`
		OneOf      []*schema
		Type       any // a name, or a list of a name and "null"
		Items      *schema
		Properties map[string]*schema
	}
)

// routes lists the routes of docs/openapi.json with their parameters and JSON keys. The web
// package's own tests prove that this file is what the daemon serves.
func routes(t *testing.T) names {
	var api openAPI
	must(t, json.Unmarshal(read(t, filepath.Join(testenv.Root(), "docs", "openapi.json")), &api))
	found := names{}
	for route, methods := range api.Paths {
		for method, o := range methods {
			name := strings.ToUpper(method) + " " + route
			var required []string
			for _, p := range o.Parameters {
				found.add(name, "parameter", p.Name)
				for _, choice := range p.Schema.Enum {
					found.add(name, "parameter", p.Name+"="+choice)
				}
				if p.Required {
					required = append(required, p.Name)
				}
			}
			slices.Sort(required)
			found.add(name, "requires", "["+strings.Join(required, " ")+"]")
			api.addPayload(found, name+" body", o.RequestBody)
			for status, response := range o.Responses {
				found.add(name, status)
				api.addPayload(found, name+" "+status, response)
			}
		}
	}
	return found
}

// offersRoute accepts a route that now requires fewer parameters than it did.
func offersRoute(now names, line string) bool {
	route, released, ok := strings.Cut(line, " requires ")
	if !ok {
		return false
	}
	for have := range now {
		if required, same := strings.CutPrefix(have, route+" requires "); same {
			return containsAll(strings.Fields(strings.Trim(released, "[]")), strings.Fields(strings.Trim(required, "[]")))
		}
	}
	return false
}

func (api openAPI) addPayload(found names, source string, p payload) {
	for mediaType, content := range p.Content {
		found.add(source, mediaType)
		if content.Schema != nil {
			api.addSchema(found, source+" ", content.Schema)
		}
	}
}

// addSchema follows references, so that the names of the Go types behind them are free to change.
func (api openAPI) addSchema(found names, at string, s *schema) {
	switch {
	case s.Ref != "":
		api.addSchema(found, at, api.Components.Schemas[path.Base(s.Ref)])
	case s.OneOf != nil:
		api.addSchema(found, at, s.OneOf[0]) // the other one is null
	case s.Items != nil:
		api.addSchema(found, at+"[]", s.Items)
	case s.Properties != nil:
		for key, inner := range s.Properties {
			api.addSchema(found, at+"."+key, inner)
		}
	default:
		kind := s.Type
		if list, nullable := kind.([]any); nullable {
			kind = list[0]
		}
		if name, ok := kind.(string); ok {
			found.add(at, name)
		}
	}
}
