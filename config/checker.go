package config

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// checker validates one mapping. Its range checks pass a key that was left out; required
// reports those. Only the first mistake at a key is kept, so that one slip gives one line.
type checker struct {
	place
	found *problems
	// unreadable holds the keys whose value had the wrong form or whose name was misspelt.
	unreadable map[string]bool
	// embeddedBroker is set if the vessel file uses that broker, which takes fewer topics than others do.
	embeddedBroker bool
}

func (c checker) at(key string) checker {
	c.path = c.join(key)
	return c
}

func (c checker) item(key string, index int) checker {
	c.path = fmt.Sprintf("%s[%d]", c.join(key), index)
	return c
}

func (c checker) has(key string) bool {
	_, ok := c.src.lines[c.join(key)]
	return ok && !c.unreadable[c.join(key)]
}

func (c checker) errorf(key, format string, args ...any) {
	path := c.join(key)
	for outer := path; outer != ""; outer = outer[:max(strings.LastIndexAny(outer, ".["), 0)] {
		if c.unreadable[outer] {
			return
		}
	}
	if len(c.found.list) < maxProblems && !slices.ContainsFunc(c.found.list, func(p problem) bool { return p.key == path }) {
		c.found.list = append(c.found.list, problem{c.src.lineOf(path), path, fmt.Sprintf(format, args...)})
	}
}

// required reports whether the key is there, and says what to write if it is not.
func (c checker) required(key, write string) bool {
	if !c.has(key) {
		c.errorf(key, "is missing; write %s", write)
	}
	return c.has(key)
}

func (c checker) positive(key string, value float64) {
	if c.has(key) && value <= 0 {
		c.errorf(key, "is %g; write a value above 0", value)
	}
}

func (c checker) between(key string, value, low, high float64) {
	if c.has(key) && (value < low || value > high) {
		c.errorf(key, "is %g; write a value from %g to %g", value, low, high)
	}
}

func oneOf[T ~string](c checker, key string, value T, choices ...T) {
	if !c.has(key) || slices.Contains(choices, value) {
		return
	}
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = string(choice)
	}
	c.errorf(key, "is %q; write one of %s", string(value), strings.Join(names, ", "))
}

// id checks the key "id". Ids become InfluxDB tags, MQTT topic levels and parts of URLs.
func (c checker) id(id string) {
	unusable := func(r rune) bool { return unicode.IsControl(r) || strings.ContainsRune(`/\+#`, r) }
	if !c.required("id", "a short name, such as main") {
		return
	}
	if strings.TrimSpace(id) == "" || len(id) > 64 || strings.ContainsFunc(id, unusable) {
		c.errorf("id", `is %q; write 1 to 64 characters without / \ + or #`, id)
	}
}

// ids checks that the items of one list have usable, distinct ids.
type ids map[string]bool

func (seen ids) add(c checker, id string) {
	c.id(id)
	if id == "speed" {
		c.errorf("id", `is "speed", which names a shaft's speed signal; write another`)
	} else if seen[id] {
		c.errorf("id", "%q is used twice; give each its own", id)
	}
	seen[id] = true
}

// unlessGiven sets a default for a key whose zero value means something.
func unlessGiven[T comparable](c checker, key string, field *T, value T) {
	if !c.has(key) {
		*field = value
	}
}

// orDefault sets a default for a key whose zero value means "left out".
func orDefault[T comparable](field *T, value T) {
	var zero T
	if *field == zero {
		*field = value
	}
}
