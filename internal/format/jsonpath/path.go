package jsonpath

import (
	"fmt"
	"strconv"
	"strings"
)

type stepKind uint8

const (
	byKey   stepKind = iota // name, or ["na.me"]
	byIndex                 // [2]
	byMatch                 // [name=stress]
	every                   // [*]
)

type step struct {
	kind      stepKind
	key, want string
	index     int
}

// Path leads to values in a message, as in data.channels[name=stress].samples[*].v.
// The path "$" is the whole message.
type Path struct {
	text  string
	steps []step
}

func (p Path) String() string { return p.text }

// Compile parses a path.
func Compile(text string) (Path, error) {
	p := Path{text: text}
	rest := text
	if rest == "$" || strings.HasPrefix(rest, "$.") || strings.HasPrefix(rest, "$[") {
		rest = strings.TrimPrefix(rest[1:], ".")
	}
	for rest != "" {
		s, after, ok := cutStep(rest)
		if !ok || after == "." {
			return Path{}, fmt.Errorf(`path %q is unreadable at %q: write it as a.b, a[0], a[*], a[name=x] or a["b.c"]`, text, rest)
		}
		p.steps, rest = append(p.steps, s), strings.TrimPrefix(after, ".")
	}
	return p, nil
}

func cutStep(text string) (s step, rest string, ok bool) {
	if text[0] != '[' {
		end := strings.IndexAny(text+".", ".[")
		return step{key: text[:end]}, text[end:], end > 0
	}
	if strings.HasPrefix(text, `["`) || strings.HasPrefix(text, `['`) {
		s.key, rest, ok = strings.Cut(text[2:], text[1:2]+"]")
		return s, rest, ok
	}
	inside, rest, ok := strings.Cut(text[1:], "]")
	if inside == "*" {
		return step{kind: every}, rest, ok
	}
	if key, want, found := strings.Cut(inside, "="); found {
		return step{kind: byMatch, key: key, want: strings.Trim(want, `"'`)}, rest, ok
	}
	index, err := strconv.Atoi(inside)
	return step{kind: byIndex, index: index}, rest, ok && err == nil && index >= 0
}

// Walk calls visit with each value that the path leads to, in order, until visit returns false.
// Where a member of a [*] list lacks the rest of the path, visit gets nil, so that two paths
// through one list stay in step.
func (p Path) Walk(v Value, visit func(Value) bool) { walk(v, p.steps, false, visit) }

func walk(v Value, steps []step, listed bool, visit func(Value) bool) bool {
	if len(steps) == 0 {
		return visit(v)
	}
	s, i, found := steps[0], 0, false
	for key, member := range v.Members {
		if s.selects(key, member, i) {
			found = true
			if !walk(member, steps[1:], listed || s.kind == every, visit) {
				return false
			}
			if s.kind == byKey || s.kind == byIndex {
				break
			}
		}
		i++
	}
	return found || !listed || visit(nil)
}

func (s step) selects(key, member Value, index int) bool {
	switch s.kind {
	case byKey:
		return key != nil && string(key.Text()) == s.key
	case byIndex:
		return key == nil && index == s.index
	case byMatch:
		for k, v := range member.Members {
			if k != nil && string(k.Text()) == s.key {
				return string(v.Text()) == s.want
			}
		}
		return false
	}
	return true
}

// First returns the first value that the path leads to, or nil.
func (p Path) First(v Value) (first Value) {
	p.Walk(v, func(found Value) bool { first = found; return false })
	return first
}
