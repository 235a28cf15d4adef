package web

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

var update = flag.Bool("update", false, "rewrite docs/openapi.json")

// The file is in the repository so that a change to the API shows in a diff.
func TestOpenAPIFileIsWhatIsServed(t *testing.T) {
	var served bytes.Buffer
	if err := json.Indent(&served, []byte(start(t, "").send(apiRoot+"openapi.json", "").body), "", " "); err != nil {
		t.Fatal(err)
	}
	name := filepath.Join(testenv.Root(), "docs", "openapi.json")
	if *update {
		if err := os.WriteFile(name, served.Bytes(), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if kept, err := os.ReadFile(name); err != nil || !bytes.Equal(kept, served.Bytes()) {
		t.Errorf("the routes or their types have changed (%v); if that is meant: go test ./internal/web -run OpenAPIFile -update", err)
	}
}

func TestEveryRouteAnswersAsDescribed(t *testing.T) {
	f := start(t, "")
	trend := trendAt(epoch, 20)
	f.commit(trend, tau1Alarm, record.Speed{Time: epoch, Shaft: "main"}, record.Passage{Time: epoch, Shaft: "main"},
		record.Fatigue{Time: epoch, Shaft: "main", Section: "intermediate"}, record.Jackup{Time: epoch, Shaft: "main", Bearing: "aft", Condition: "cold"})
	f.locked(func() {
		f.live.Shafts = []record.LiveShaft{{Sections: []record.LiveSection{{Window: &trend}, {}}, Bearings: []record.LiveBearing{{Last: &record.Jackup{}}}}}
	})
	values := map[string]string{
		"shaft": "main", "section": "intermediate", "bearing": "aft", "encoder": "free_end", "component": "gear", "quantity": "torque",
		"from": "2025-12-31", "to": "2026-01-02", "alarm": tau1Alarm.ID(), "since": "1767225600",
	}
	d := openAPI()
	for path, methods := range d.Paths {
		o, ok := methods["get"]
		if !ok {
			f.expect(400, "unknown field", path, `{"colour": 1}`)
			continue
		}
		path += "?"
		for _, p := range o.Parameters {
			if p.Required {
				path += p.Name + "=" + values[p.Name] + "&"
			}
		}
		got := f.send(path, "")
		mediaType, _, _ := strings.Cut(got.header.Get("Content-Type"), ";")
		content, described := o.Responses["200"].Content[mediaType]
		if got.status != 200 || !described {
			t.Errorf("%s: %d %s %.200s", path, got.status, mediaType, got.body)
		} else if content.Schema != nil {
			if err := d.Components.conforms(content.Schema, json.RawMessage(got.body)); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
	}
}

// conforms also refuses a key that the schema does not name.
func (c components) conforms(s *schema, value json.RawMessage) error {
	kind := map[byte]string{'{': "object", '[': "array", '"': "string", 't': "boolean", 'f': "boolean", 'n': "null"}[value[0]]
	switch {
	case s.Ref != "":
		return c.conforms(c.Schemas[filepath.Base(s.Ref)], value)
	case s.OneOf != nil && kind == "null":
		return c.conforms(s.OneOf[1], value)
	case s.OneOf != nil:
		return c.conforms(s.OneOf[0], value)
	case kind == "" && slices.Contains(s.Type, "number"), kind == "" && slices.Contains(s.Type, "integer") && !bytes.ContainsAny(value, ".e"):
		return nil
	case !slices.Contains(s.Type, kind):
		return fmt.Errorf("%.40s is not %v", value, s.Type)
	}
	var items []json.RawMessage
	if kind == "array" && json.Unmarshal(value, &items) == nil {
		for _, item := range items {
			if err := c.conforms(s.Items, item); err != nil {
				return err
			}
		}
	}
	var keys map[string]json.RawMessage
	if kind == "object" && json.Unmarshal(value, &keys) == nil {
		for _, key := range slices.Concat(s.Required, slices.Collect(maps.Keys(keys))) {
			if keys[key] == nil || s.Properties[key] == nil {
				return fmt.Errorf("%s is missing or not described", key)
			}
			if err := c.conforms(s.Properties[key], keys[key]); err != nil {
				return fmt.Errorf("%s: %w", key, err)
			}
		}
	}
	return nil
}

func TestPageNeverParsesTextAsHTML(t *testing.T) {
	sink := regexp.MustCompile(`innerHTML|outerHTML|insertAdjacentHTML|document\.write|eval\(`)
	scripts, _ := fs.Glob(pageFiles, "page/*.js")
	views, _ := fs.Glob(pageFiles, "page/views/*.js")
	if len(views) == 0 {
		t.Fatal("no scripts")
	}
	for _, name := range append(scripts, views...) {
		if text, _ := pageFiles.ReadFile(name); sink.Match(text) {
			t.Errorf("%s uses %s", name, sink.Find(text))
		}
	}
}
