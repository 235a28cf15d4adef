package config

import (
	"fmt"
	"sort"
	"strings"
)

// maxProblems is more than anyone reads; a file with more is not a vessel file.
const maxProblems = 500

// problem is one mistake in a vessel file.
type problem struct {
	line int
	key  string
	text string
}

// problems is the error that lists them, one to a line.
type problems struct {
	file string
	list []problem
}

func (p *problems) Error() string {
	list := append([]problem(nil), p.list...)
	sort.SliceStable(list, func(i, j int) bool { return list[i].line < list[j].line })
	lines := make([]string, len(list))
	for i, each := range list {
		lines[i] = strings.TrimLeft(each.key+" "+each.text, " ")
		if p.file != "" {
			lines[i] = fmt.Sprintf("%s:%d: %s", p.file, max(each.line, 1), lines[i])
		}
	}
	return strings.Join(lines, "\n")
}

// source remembers where each key stood.
type source struct {
	file  string
	text  []byte
	lines map[string]int // by key path, such as shafts[0].rated_rpm
}

// lineOf returns the line of a key, or of the nearest enclosing one that was written.
func (s *source) lineOf(path string) int {
	for path != "" {
		if line, ok := s.lines[path]; ok {
			return line
		}
		path = path[:max(strings.LastIndexAny(path, ".["), 0)]
	}
	return 1
}

// place is the position of a mapping in the vessel file.
type place struct {
	src  *source
	path string
}

func (p place) join(key string) string {
	if p.path == "" || key == "" {
		return p.path + key
	}
	return p.path + "." + key
}

// Errorf returns an error that points at one of this mapping's keys, with file and line.
// It serves a command that needs a key which the file as such may leave out.
func (p place) Errorf(key, format string, args ...any) error {
	found := problems{list: []problem{{key: p.join(key), text: fmt.Sprintf(format, args...)}}}
	if p.src != nil {
		found.file = p.src.file
		found.list[0].line = p.src.lineOf(p.join(key))
	}
	return &found
}
