package web

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// param is a query parameter.
type param struct {
	name, about string
	required    bool
	choices     []string
	count       *bounds // set for a whole number
}

type bounds struct{ least, usual, most int }

func (p param) needed() param {
	p.required = true
	return p
}

var (
	shaftParam       = param{name: "shaft", about: "A shaft's id.", required: true}
	sectionParam     = param{name: "section", about: "A section's id.", required: true}
	fromParam        = param{name: "from", about: "The start, included: Unix seconds or RFC 3339."}
	toParam          = param{name: "to", about: "The end, not included: Unix seconds or RFC 3339."}
	limitParam       = param{name: "limit", about: "The most records to return.", count: &bounds{1, 100, 2000}}
	pointsParam      = param{name: "points", about: "The most points to return.", count: &bounds{2, 1000, 5000}}
	tableFormatParam = param{name: "format", about: "csv gives a file for a spreadsheet.", choices: []string{"json", "csv"}}
)

// request is an HTTP request whose parameters suit its route, with the vessel file then in force.
type request struct {
	*http.Request
	query  url.Values
	daemon Daemon
	vessel *config.Vessel
}

// newRequest refuses a parameter that the route does not know: ignoring a misspelt filter would
// answer another question than the one asked.
func newRequest(r *http.Request, d Daemon, params []param) (*request, error) {
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return nil, refuse(http.StatusBadRequest, "the query cannot be read: %v", err)
	}
	var names []string
	for _, p := range params {
		names = append(names, p.name)
	}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		if !slices.Contains(names, name) {
			return nil, refuse(http.StatusBadRequest, "%q is not a parameter here; this route takes [%s]", name, strings.Join(names, ", "))
		}
	}
	for _, p := range params {
		if err := p.check(query.Get(p.name)); err != nil {
			return nil, err
		}
	}
	return &request{r, query, d, d.Vessel()}, nil
}

func (p param) check(value string) error {
	switch {
	case value == "" && p.required:
		return refuse(http.StatusBadRequest, "%s is missing", p.name)
	case value == "":
	case p.choices != nil && !slices.Contains(p.choices, value):
		return refuse(http.StatusBadRequest, "%s is %q; write one of %s", p.name, value, strings.Join(p.choices, ", "))
	case p.count != nil:
		if n, err := strconv.Atoi(value); err != nil || n < p.count.least || n > p.count.most {
			return refuse(http.StatusBadRequest, "%s is %q; write a whole number from %d to %d", p.name, value, p.count.least, p.count.most)
		}
	}
	return nil
}

func (r *request) text(p param) string { return r.query.Get(p.name) }

func (r *request) number(p param) int {
	if n, err := strconv.Atoi(r.text(p)); err == nil {
		return n
	}
	return p.count.usual
}

// time returns 0 for a parameter that is not given, and never for one that is.
func (r *request) time(p param) (record.Time, error) {
	if r.text(p) == "" {
		return 0, nil
	}
	t, err := record.ParseTime(strings.ReplaceAll(r.text(p), " ", "+")) // an unescaped + before the zone arrives as a space
	if err != nil {
		return 0, refuse(http.StatusBadRequest, "%s %v", p.name, err)
	}
	return t, nil
}

func (r *request) period() (from, to record.Time, err error) {
	if from, err = r.time(fromParam); err != nil {
		return 0, 0, err
	}
	if to, err = r.time(toParam); err != nil {
		return 0, 0, err
	}
	if from != 0 && to != 0 && to <= from {
		return 0, 0, refuse(http.StatusBadRequest, "to is not after from")
	}
	return from, to, nil
}

func (r *request) shaft() (*config.Shaft, error) {
	id := r.text(shaftParam)
	i := slices.IndexFunc(r.vessel.Shafts, func(s config.Shaft) bool { return s.ID == id })
	if i < 0 {
		return nil, refuse(http.StatusNotFound, "the vessel file has no shaft %q", id)
	}
	return &r.vessel.Shafts[i], nil
}

func (r *request) section() (*config.Shaft, *config.Section, error) {
	shaft, err := r.shaft()
	if err != nil {
		return nil, nil, err
	}
	id := r.text(sectionParam)
	i := slices.IndexFunc(shaft.Sections, func(s config.Section) bool { return s.ID == id })
	if i < 0 {
		return nil, nil, refuse(http.StatusNotFound, "shaft %q has no section %q", shaft.ID, id)
	}
	return shaft, &shaft.Sections[i], nil
}

// subject joins the values of the parameters, as a record's Head does.
func (r *request) subject(params ...param) string {
	var parts []string
	for _, p := range params {
		parts = append(parts, r.text(p))
	}
	return strings.Join(parts, "/")
}

// fileName names a download, in characters that every file system takes.
func (r *request) fileName(what, extension string) string {
	name := r.vessel.Identity.ID + " " + what + " " + r.subject(shaftParam, sectionParam, alarmParam)
	for _, p := range []param{fromParam, sinceParam} {
		if t, err := r.time(p); err == nil && t != 0 {
			name += time.Unix(0, int64(t)).UTC().Format(" 20060102T150405Z")
		}
	}
	unsafe := func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) && c != '_' }
	return strings.Join(strings.FieldsFunc(name, unsafe), "-") + "." + extension
}
