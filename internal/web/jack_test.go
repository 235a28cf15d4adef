package web

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
)

func TestTheFittersActionsHaveTheGuardsOfAnAcknowledgement(t *testing.T) {
	f := start(t, "")
	for _, r := range slices.Concat(jackRoutes(), specimenRoutes()) {
		if r.method != http.MethodPost {
			continue
		}
		path, subject := apiRoot+r.path, `"shaft": "main"`
		if strings.HasPrefix(r.path, "specimens/") {
			subject = `"series": "a"`
		}
		signed := `{` + subject + `, "by": "fitter"}`
		f.expect(403, "", path, signed, "Origin: http://other.example")
		f.expect(403, "", path, signed, "Host: rebound.example")
		f.expect(415, "", path, signed, "Content-Type: text/plain")
		f.expect(405, "POST", path, "")
		f.expect(400, "by is missing", path, `{`+subject+`}`)
		f.expect(400, "characters", path, `{`+subject+`, "by": "`+strings.Repeat("x", 81)+`"}`)
		f.expect(400, "unknown field", path, `{"colour": 1}`)
	}
	const who = `"shaft": "main", "bearing": "aft", "by": "fit\nter\u202e"`
	f.expect(400, "reason", apiRoot+"jack/discard", `{`+who+`, "run": 1, "note": " "}`)
	f.expect(400, "lift is missing", apiRoot+"jack/type", `{`+who+`, "pressure": 0}`)
	f.expect(400, "-20 to 20", apiRoot+"campaign/shim", `{`+who+`, "raise_mm": 30}`)
	f.expect(400, "failed is missing", apiRoot+"specimens/enter", `{"series": "a", "by": "lab", "specimen": "1", "stress": 300}`)
	f.expect(400, "", apiRoot+"jack/upload", fmt.Sprintf(`{%s, "name": "a.csv", "content_base64": %q}`, who, base64.StdEncoding.EncodeToString([]byte("no log"))))
	if commands := f.taken(); len(commands) > 0 {
		t.Fatalf("applied: %v", commands)
	}
	f.expect(204, "", apiRoot+"jack/zero", `{`+who+`}`)
	if got := f.taken()[0].Jack.By; got != "fit ter" {
		t.Errorf("the name is stored as %q", got)
	}
}
